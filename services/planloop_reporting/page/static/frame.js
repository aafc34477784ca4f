// What surrounds every view: navigation, the plant switcher and the state of the plan.
import { link, openPlant, plant } from "./core/address.js";
import { remove } from "./core/api.js";
import { h, icon } from "./core/dom.js";
import { longDate, words } from "./core/format.js";
import { plan, watchAlways } from "./core/live.js";
import { badge } from "./parts/badge.js";
import { action } from "./parts/buttons.js";
import { VIEWS } from "./views/index.js";

export function brand() {
  const logo = h("img", { src: "static/icon.svg", alt: "", width: 26, height: 26 });
  return h("div", { class: "brand" }, logo, "planloop");
}

export function frame(session, plants) {
  const main = h("main", { tabIndex: -1 });
  const links = new Map(
    VIEWS.map((view) => [view, h("a", { href: link(view.path) }, icon(view.icon), view.title)]),
  );
  const skip = h("button", { class: "skip", onclick: () => main.focus() }, "Skip to the content");
  const nav = h("nav", { "aria-label": "Views" }, [...links.values()]);
  const side = h("aside", { class: "side" }, brand(), nav, account(session));
  const element = h("div", { class: "frame" }, skip, side, h("div", {}, topBar(plants), main));

  function show(view, content, takeFocus) {
    for (const [candidate, anchor] of links)
      anchor.ariaCurrent = candidate === view ? "page" : null;
    const tabWasFocused = document.activeElement.closest(".tabs");
    main.replaceChildren(content);
    const heading = main.querySelector("h1");
    document.title = [heading?.textContent, plant, "planloop"].filter(Boolean).join(" · ");
    if (!takeFocus) return;
    const tab = tabWasFocused && main.querySelector(".tabs [aria-current]");
    (tab || heading || main).focus({ preventScroll: true });
    scrollTo(0, 0);
  }
  return { element, show };
}

function account(session) {
  if (!session.keys_required) return null;
  const signOut = () => remove("v1/session").then(() => location.reload());
  return h(
    "footer",
    {},
    h("span", {}, `${session.name} · ${words(session.role)}`),
    action("Sign out", signOut, { small: true }),
  );
}

function topBar(plants) {
  const names = [...new Set([...plants, plant])].sort();
  const switcher = h(
    "select",
    { id: "plant", onchange: () => openPlant(switcher.value) },
    names.map((name) => h("option", { selected: name === plant }, name)),
  );
  const today = h("span", { class: "muted" });
  const settled = h("div", { id: "settled", role: "status" });
  watchAlways(() => {
    today.textContent = plan.status?.today ? longDate(plan.status.today) : "";
    const next = planBadge();
    if (next.textContent !== settled.textContent) settled.replaceChildren(next);
  });
  const label = h("label", { htmlFor: "plant" }, "Plant");
  return h("header", { class: "top" }, h("div", { class: "row" }, label, switcher), today, settled);
}

function planBadge() {
  if (!plan.connected) return badge("Offline, reconnecting", "bad");
  if (!plan.status) return badge("No data yet");
  return plan.status.settled ? badge("Plan settled", "good") : badge("Replanning", "info");
}
