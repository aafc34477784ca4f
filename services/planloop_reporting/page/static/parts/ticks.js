// Tick boxes on a listing's rows, and the buttons that act on the ticked ones.
import { h } from "../core/dom.js";
import { action } from "./buttons.js";

/** `actions` maps a label to a function of the ticked rows. Only rows in sight stay ticked. */
export function ticking(key, actions) {
  const ticked = new Map();
  let boxes = [];
  let all = null;

  const buttons = Object.entries(actions).map(([label, act]) => {
    const run = async () => {
      if (!ticked.size) return;
      await act([...ticked.values()]);
      tick(boxes, false);
    };
    return action(label, run, { role: "planner" });
  });

  function tick(which, checked) {
    for (const { box, row } of which) {
      box.checked = checked;
      if (checked) ticked.set(row[key], row);
      else ticked.delete(row[key]);
    }
    all.checked = ticked.size > 0 && ticked.size === boxes.length;
    for (const button of buttons) button.ariaDisabled = !ticked.size;
  }

  const checkbox = (label, onchange) =>
    h("input", { type: "checkbox", "aria-label": label, onchange });

  function column(rows) {
    all = checkbox("Tick all rows on this page", () => tick(boxes, all.checked));
    boxes = rows.map((row) => {
      const entry = {
        row,
        box: checkbox(`Tick ${row[key]}`, () => tick([entry], entry.box.checked)),
      };
      return entry;
    });
    const kept = boxes.filter(({ row }) => ticked.has(row[key]));
    ticked.clear();
    tick(kept, true);
    return { title: all, kind: "tick", show: (_, row) => boxes[rows.indexOf(row)].box };
  }

  return { buttons, column };
}
