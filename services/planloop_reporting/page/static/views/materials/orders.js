// Orders for supply on their way to the shop floor: approve, firm, release, report.
import { post } from "../../core/api.js";
import { choices, count } from "../../core/format.js";
import { action } from "../../parts/buttons.js";
import * as column from "../../parts/columns.js";
import { row } from "../../parts/layout.js";
import { listing } from "../../parts/listing.js";
import { toast } from "../../parts/messages.js";
import { planTable } from "../../parts/sources.js";
import { ticking } from "../../parts/ticks.js";
import { askForActual } from "../data/actuals.js";

const KIND = { key: "kind", label: "Kind", choices: choices("make", "buy") };

const deciding = (path, noun, done) => async (rows) => {
  await post(path, { planned_order_ids: rows.map((order) => order.planned_order_id) });
  toast(`${count(rows.length, noun)} ${done}.`);
};

const small = (label, name, work) =>
  action(label, work, { small: true, role: "planner", describe: `${label} ${name}` });

export function plannedOrders(itemId) {
  const release = ({ planned_order_id, item_id, quantity, due_date, customer_id }) => {
    const given = { planned_order_id, item_id, customer_id };
    const open = () => askForActual("order_released", given, { quantity, due_date });
    return small("Release", planned_order_id, open);
  };
  return listing({
    name: "Planned orders",
    source: planTable("planned_orders", { item_id: itemId }),
    sort: "release_date",
    filters: [
      { key: "state", label: "State", choices: choices("proposed", "booked", "firm") },
      KIND,
      { key: "release_date_to", label: "Release by" },
    ],
    ticks: ticking("planned_order_id", {
      Firm: deciding("v1/planned-orders/firm", "order", "firmed"),
      Unfirm: deciding("v1/planned-orders/unfirm", "order", "no longer firm"),
    }),
    nothing: ["There are no planned orders", "Stock and released orders cover all demand."],
    columns: [
      column.plannedOrder,
      !itemId && column.item,
      column.code("kind", "Kind"),
      column.quantity,
      column.date("release_date", "Release"),
      column.date("due_date", "Due"),
      column.state("state", "State"),
      column.code("reason", "For"),
      column.flag("assumed", "Assumed"),
      column.buttons(release),
    ],
  });
}

export function proposals(itemId) {
  return listing({
    name: "Proposals to approve",
    source: planTable("proposals", { item_id: itemId, awaits_approval: true }),
    sort: "due_date",
    ticks: ticking("planned_order_id", {
      Approve: deciding("v1/proposals/approve", "proposal", "approved"),
      Reject: deciding("v1/proposals/reject", "proposal", "rejected"),
    }),
    nothing: [
      "No proposal waits for approval",
      "They appear when forecast changes production between an item's demand and planning fences.",
    ],
    columns: [
      column.text("planned_order_id", "Proposal"),
      !itemId && column.item,
      column.code("kind", "Kind"),
      column.quantity,
      column.date("release_date", "Release"),
      column.date("due_date", "Due"),
      column.code("reason", "For"),
    ],
  });
}

export function releasedOrders(itemId) {
  function report({ kind, supply_id: id, quantity, due_date }) {
    const opens = (label, ...actual) => small(label, id, () => askForActual(...actual));
    if (kind === "work_order") {
      return opens("Report", "production_reported", { work_order_id: id }, { good: quantity });
    }
    if (kind !== "receipt") return null;
    return row(
      opens("Receive", "receipt_arrived", { receipt_id: id }, { quantity }),
      opens("Change", "receipt_changed", { receipt_id: id }, { quantity, due_date }),
    );
  }
  return listing({
    name: "Released orders",
    source: planTable("released_orders", { item_id: itemId }),
    sort: "due_date",
    filters: [{ ...KIND, choices: choices("work_order", "receipt", "ramp") }],
    nothing: ["Nothing is released", "Releasing a planned order makes a work order or a receipt."],
    columns: [
      column.text("supply_id", "Order", column.supplyLink),
      !itemId && column.item,
      column.code("kind", "Kind"),
      column.number("quantity", "Open"),
      column.date("due_date", "Due"),
      column.flag("assumed", "Assumed"),
      column.buttons(report),
    ],
  });
}
