// The exception messages, of the whole plant or of one item.
import { choices } from "../../core/format.js";
import * as column from "../../parts/columns.js";
import { listing } from "../../parts/listing.js";
import { planTable } from "../../parts/sources.js";

export const SHORT = ["shortage", "customer_material_short", "below_safety_stock"];
const TYPES = [
  ...SHORT,
  "late",
  "overdue",
  "reschedule_in",
  "reschedule_out",
  "cancel",
  "overload",
];

const subject = (itemId, row) =>
  column.itemLink(itemId) ?? column.resourceLink(row.resource_id, row.date);

export function exceptions(itemId, type) {
  const types = { short: "Short, of any kind", ...choices(...TYPES) };
  const all = planTable("exceptions", { item_id: itemId });
  const spelt = (query) =>
    query.filters.type === "short" ? { ...query, filters: { type: SHORT } } : query;
  return listing({
    name: "Exceptions",
    source: { page: (query) => all.page(spelt(query)), save: (query) => all.save(spelt(query)) },
    filters: [{ key: "type", label: "Type", choices: types, value: type }],
    nothing: ["There are no exceptions", "Nothing here needs a planner's hand."],
    columns: [
      column.state("type", "Type"),
      !itemId && column.text("item_id", "About", subject),
      column.date("date", "Date"),
      column.quantity,
      column.prose("message", "Message"),
    ],
  });
}
