// Draws rows under headers that sort.
import { h } from "../core/dom.js";

export function table({ name, columns, rows, look, sort, onSort }) {
  const head = h(
    "tr",
    {},
    columns.map((column) => header(column, sort, onSort)),
  );
  const body = rows.map((row) =>
    h(
      "tr",
      {},
      columns.map((column) => cell(column, row)),
    ),
  );
  const parts = [h("thead", {}, head), h("tbody", {}, body)];
  return h("div", { class: "scroll" }, h("table", { class: look, "aria-label": name }, parts));
}

function header({ key, title, kind }, sort, onSort) {
  const direction = sort === key ? "ascending" : sort === `-${key}` ? "descending" : null;
  // A third click returns to the table's own order, which for a tree is the only readable one.
  const next = { ascending: `-${key}`, descending: "" }[direction] ?? key;
  const content = key
    ? h("button", { type: "button", onclick: () => onSort(next) }, title)
    : h("span", { class: kind === "actions" ? "unseen" : null }, title);
  return h("th", { class: kind, scope: "col", "aria-sort": direction }, content);
}

function cell({ key, kind, show }, row) {
  const element = h("td", { class: kind }, show(row[key], row));
  if (kind === "text" && element.textContent.length > 30) element.title = element.textContent;
  return element;
}
