// One planned or released order: who waits for it, and the hours that it takes.
import { link } from "../../core/address.js";
import * as column from "../../parts/columns.js";
import { card, view } from "../../parts/layout.js";
import { listing } from "../../parts/listing.js";
import { planTable, served } from "../../parts/sources.js";
import { peggingTree } from "./pegging.js";

export function supplyPage({ id = " " }) {
  const tree = peggingTree(served("v1/pegging/up", { supply_id: id }));
  const hours = listing({
    name: "Booked hours",
    source: planTable("bookings", { planned_order_id: id }),
    nothing: ["This order takes no hours"],
    columns: [
      column.whole("sequence", "Step"),
      column.date("date", "Date"),
      column.text("work_center_id", "Work centre", (name) => column.resourceLink(name)),
      column.text("tool_id", "Tool", (name) => column.resourceLink(name)),
      column.text("crew_id", "Crew", (name) => column.resourceLink(name)),
      column.hours("hours", "Hours"),
    ],
  });
  return view(
    { title: `Supply ${id}`, back: ["Planned orders", link("materials", { tab: "planned" })] },
    card({ title: "Pegging", about: "What waits for this order, up to the sales orders" }, tree),
    card({ title: "Booked hours" }, hours),
  );
}
