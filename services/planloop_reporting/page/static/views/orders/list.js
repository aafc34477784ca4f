// Orders: requested against promised.
import { link } from "../../core/address.js";
import { h } from "../../core/dom.js";
import { choices, whole } from "../../core/format.js";
import * as column from "../../parts/columns.js";
import { card, view } from "../../parts/layout.js";
import { listing } from "../../parts/listing.js";
import { planTable } from "../../parts/sources.js";

const STATUSES = choices("on_time", "late", "unpromisable", "shipped", "cancelled");
const unlessZero = (value) => (value ? whole(value) : "");

export function orderList(params) {
  const orders = listing({
    name: "Orders",
    source: planTable("orders"),
    sort: "due_date",
    filters: [
      { key: "status", label: "Status", choices: STATUSES, value: params.status },
      { key: "due_date_from", label: "Requested from" },
      { key: "due_date_to", label: "to" },
    ],
    nothing: ["There are no orders yet", "Promise one, or import them under Data."],
    columns: [
      column.order,
      column.customer,
      column.item,
      column.quantity,
      column.whole("priority", "Priority"),
      column.date("due_date", "Requested"),
      column.date("promised_date", "Promised"),
      column.state("status", "Status"),
      column.whole("days_late", "Days late", unlessZero),
      column.cause("constraint", "Held by"),
      column.whole("times_moved", "Moves", unlessZero),
    ],
  });
  const tools = h("a", { class: "button primary", href: link("promise") }, "New order");
  const about = "What was requested, and what is promised.";
  return view({ title: "Orders", about, tools }, card({}, orders));
}
