// The kinds of column. Each has a `key`, a `title`, a `kind` for its look and a way to `show` a cell.
import { link } from "../core/address.js";
import { h } from "../core/dom.js";
import * as format from "../core/format.js";
import { stateBadge } from "./badge.js";

const column =
  (kind, usual) =>
  (key, title, show = usual) => ({ key, title, kind, show });

export const text = column("text", (value) => value);
export const prose = column("prose", format.message);
export const note = column("prose narrow", (value) => value);
export const number = column("number", (value) => format.number(value));
export const whole = column("number", format.whole);
export const hours = column("number", (value) => format.number(value, 1));
export const percent = column("number", format.percent);
export const utilization = column("number", format.utilization);
export const date = column("date", format.date);
export const shortDate = column("date", (day) => day && format.shortDate(day));
export const moment = column("text", format.moment);
export const code = column("text", format.words);
export const state = column("state", stateBadge);
export const flag = column("text", (value) => (value ? "Yes" : ""));
export const buttons = (draw) => ({
  title: "Actions",
  kind: "actions",
  show: (_, row) => draw(row),
});

const linkTo = (path) => (id) => (id == null ? null : h("a", { href: link(path, { id }) }, id));
export const orderLink = linkTo("orders/order");
export const itemLink = linkTo("materials/item");
export const supplyLink = linkTo("materials/supply");
export const resourceLink = (id, week) =>
  id && h("a", { href: link("capacity/resource", { id, date: week }) }, id);

const SUBJECTS = new Map([
  ...["capacity", "tool", "crew"].map((kind) => [kind, "capacity/resource"]),
  ...["material", "lead_time"].map((kind) => [kind, "materials/item"]),
  ["ramp", "ramp"],
  ["rush", "orders/order"],
]);

/** A cause in words, which lead to the resource, item, program or order that it names. */
export function causeLink(code) {
  const [kind, id] = format.causeParts(code);
  if (!id || !SUBJECTS.has(kind)) return format.cause(code);
  return h("a", { href: link(SUBJECTS.get(kind), { id }) }, format.cause(code));
}

export const cause = column("text", causeLink);
export const order = text("order_id", "Order", orderLink);
export const item = text("item_id", "Item", itemLink);
export const plannedOrder = text("planned_order_id", "Planned order", supplyLink);
export const customer = text("customer_id", "Customer");
export const quantity = number("quantity", "Quantity");

/** Columns for rows that the page knows nothing about, judged by their values. */
export function guessed(rows) {
  return Object.keys(rows[0] ?? {}).map((key) => {
    const sample = rows.find((row) => row[key] != null)?.[key];
    const title = format.words(key.replace(/_id$/, "").replace(/_pct$/, " %"));
    if (typeof sample === "number") return number(key, title, (value) => format.number(value, 6));
    if (typeof sample === "boolean") return flag(key, title);
    if (/(^|_)date$/.test(key)) return date(key, title);
    if (/^\d{4}-\d\d-\d\dT/.test(sample) && /(start|end|due)$/.test(key)) {
      return text(key, title, (at) => at && `${format.shortDate(at)}, ${at.slice(11, 16)}`);
    }
    return text(key, title, (value) => (value == null ? null : String(value)));
  });
}
