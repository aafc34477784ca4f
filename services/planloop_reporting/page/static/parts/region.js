// A part of a view that loads its own data and keeps up with the plan.
import { h, redraw } from "../core/dom.js";
import { watch } from "../core/live.js";
import { failure, loading } from "./messages.js";

const SHORTEST_REST_MS = 300;
// A slow table on a busy plant must not take all of the server's time.
const REST_PER_LOAD = 3;

/** The element has `reload()`, for when the user has changed what `load` asks for. */
export function region(load, draw) {
  const element = h("div", { class: "stack" }, loading());
  let turn = 0;
  let shown = null;
  let readyAt = 0;
  let busy = false;
  let wanted = false;

  async function reload({ onlyIfChanged } = {}) {
    const [mine, began] = [++turn, performance.now()];
    busy = true;
    element.ariaBusy = onlyIfChanged ? element.ariaBusy : "true";
    try {
      const data = await load();
      if (mine !== turn) return;
      const text = JSON.stringify(data);
      const editing = element.querySelector("[data-edited]");
      if (!onlyIfChanged || (text !== shown && !editing)) {
        shown = text;
        redraw(element, draw(data));
      }
    } catch (error) {
      if (mine !== turn) return;
      shown = null;
      redraw(
        element,
        failure(error, () => reload()),
      );
    }
    const now = performance.now();
    readyAt = now + Math.max(SHORTEST_REST_MS, REST_PER_LOAD * (now - began));
    [busy, element.ariaBusy] = [false, null];
    if (wanted) catchUp();
  }

  let timer = null;
  function catchUp() {
    if (!element.isConnected) return false;
    wanted = true;
    if (busy) return true;
    clearTimeout(timer);
    timer = setTimeout(() => {
      if (busy) return;
      wanted = false;
      reload({ onlyIfChanged: true });
    }, readyAt - performance.now());
    return true;
  }

  watch(catchUp);
  reload();
  return Object.assign(element, { reload });
}
