// One item: its figures, its grid and its orders for supply.
import { link } from "../../core/address.js";
import { get } from "../../core/api.js";
import { h } from "../../core/dom.js";
import { count, number, words } from "../../core/format.js";
import { card, facts, tabs, view } from "../../parts/layout.js";
import { empty } from "../../parts/messages.js";
import { region } from "../../parts/region.js";
import { schedule, scheduleList } from "./grid.js";
import { supplyTabs } from "./page.js";

export function itemPage(params) {
  const { id = " " } = params;
  const read = async () => (await get("v1/plan/items", { item_id: id })).items[0];
  const sections = {
    grid: ["Grid", () => schedule(id, read, params)],
    days: ["Day by day", () => card({}, scheduleList(id))],
    ...supplyTabs(id),
  };
  const tools = h(
    "a",
    { class: "button", href: link("promise", { item_id: id }) },
    "Promise this item",
  );
  return view(
    { title: `Item ${id}`, back: ["Materials", link("materials")], tools },
    card({}, region(read, figuresOf)),
    tabs("materials/item", params, sections),
  );
}

function figuresOf(item) {
  if (!item) return empty("There is no such item");
  const days = (n) => n > 0 && count(n, "day");
  return facts({
    Name: item.name,
    Kind: words(item.kind === "make" ? item.production_type : item.kind),
    "On hand": number(item.on_hand),
    "Safety stock": number(item.safety_stock),
    "Lead time": count(item.lead_time_days, item.kind === "make" ? "working day" : "day"),
    "Lot rule": words(item.lot_sizing_rule),
    "Demand fence": days(item.demand_fence_days),
    "Planning fence": days(item.planning_fence_days),
  });
}
