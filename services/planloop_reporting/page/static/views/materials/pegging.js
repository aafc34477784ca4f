// A pegging tree, as a table whose first column is indented.
import { h } from "../../core/dom.js";
import { words } from "../../core/format.js";
import * as column from "../../parts/columns.js";
import { listing } from "../../parts/listing.js";

const INDENT_PX = 16;
const DEEPEST_INDENT = 16;
const KINDS = new Map([
  ["order", "Sales order"],
  ["make", "Production"],
  ["buy", "Purchase"],
]);

function branch(itemId, { level }) {
  const element = h("span", { class: level ? "branch nested" : "branch" }, column.itemLink(itemId));
  element.style.marginLeft = `${Math.min(Math.max(level - 1, 0), DEEPEST_INDENT) * INDENT_PX}px`;
  return element;
}

function reference(id, { kind, state, repeated }) {
  if (kind === "order") return column.orderLink(id);
  return state && [column.supplyLink(id), repeated && " (see above)"];
}

export function peggingTree(source) {
  return listing({
    name: "Pegging",
    source,
    size: 50,
    nothing: ["Nothing is pegged"],
    columns: [
      column.text("item_id", "Item", branch),
      column.whole("level", "Level"),
      column.text("kind", "Kind", (kind) => KINDS.get(kind) ?? words(kind)),
      column.text("id", "Reference", reference),
      column.state("state", "State"),
      column.number("pegged_quantity", "Pegged"),
      column.number("quantity", "Whole lot"),
      column.date("release_date", "Release"),
      column.date("due_date", "Due"),
    ],
  });
}
