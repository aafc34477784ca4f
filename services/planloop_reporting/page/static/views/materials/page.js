// Master schedule and materials: the items, their orders for supply and the exceptions.
import { choices, whole } from "../../core/format.js";
import * as column from "../../parts/columns.js";
import { card, tabs, view } from "../../parts/layout.js";
import { listing } from "../../parts/listing.js";
import { planTable } from "../../parts/sources.js";
import { exceptions } from "./exceptions.js";
import { plannedOrders, proposals, releasedOrders } from "./orders.js";

/** The tabs that the plant and a single item have in common. */
export function supplyTabs(itemId) {
  return {
    planned: ["Planned orders", () => card({}, plannedOrders(itemId))],
    proposals: ["To approve", () => card({}, proposals(itemId))],
    released: ["Released", () => card({}, releasedOrders(itemId))],
    exceptions: ["Exceptions", ({ type }) => card({}, exceptions(itemId, type))],
  };
}

export function materialsPage(params) {
  const about = "Open an item for its grid and projected stock.";
  const sections = { items: ["Items", () => card({}, items())], ...supplyTabs() };
  return view(
    { title: "Master schedule and materials", about },
    tabs("materials", params, sections),
  );
}

function items() {
  const scheduled = { true: "Master scheduled", false: "Not master scheduled" };
  return listing({
    name: "Items",
    source: planTable("items"),
    sort: "-master_scheduled",
    filters: [
      { key: "kind", label: "Kind", choices: choices("make", "buy") },
      { key: "master_scheduled", label: "Items", choices: scheduled },
    ],
    nothing: ["There are no items"],
    columns: [
      column.item,
      column.text("name", "Name"),
      column.code("kind", "Kind"),
      column.flag("master_scheduled", "Master scheduled"),
      column.number("on_hand", "On hand"),
      column.number("safety_stock", "Safety stock"),
      column.whole("lead_time_days", "Lead time, days"),
      column.whole("exceptions", "Exceptions", (n) => (n ? whole(n) : "")),
    ],
  });
}
