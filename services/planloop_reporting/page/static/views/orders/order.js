// One order: its promise, the promises it had before, and all that it waits for.
import { link } from "../../core/address.js";
import { get, patch, remove, segment } from "../../core/api.js";
import { fill, h } from "../../core/dom.js";
import { date, daysBetween, longDate, number } from "../../core/format.js";
import { stateBadge } from "../../parts/badge.js";
import { action } from "../../parts/buttons.js";
import * as column from "../../parts/columns.js";
import { ask } from "../../parts/dialog.js";
import { card, facts, row, stack, view } from "../../parts/layout.js";
import { listing } from "../../parts/listing.js";
import { region } from "../../parts/region.js";
import { held, served } from "../../parts/sources.js";
import { askForActual } from "../data/actuals.js";
import { peggingTree } from "../materials/pegging.js";
import { chain, daysMoved } from "./explaining.js";

export function orderPage({ id = "" }) {
  const path = `v1/orders/${segment(id)}`;
  const [past, supply] = [stack(), stack()];
  // The tables follow the order, so that an unknown or closed one is not asked for what it lacks.
  function draw(order) {
    if (!past.hasChildNodes()) fill(past, card({ title: "History of the promise" }, history(path)));
    if (!isOpen(order)) fill(supply);
    else if (!supply.hasChildNodes()) fill(supply, pegging(id));
    return card({}, headline(order, path), details(order), chain(order.chain));
  }
  const summary = region(() => get(path), draw);
  return view({ title: `Order ${id}`, back: ["Orders", link("orders")] }, summary, past, supply);
}

const isOpen = (order) => !["shipped", "cancelled"].includes(order.status);

function pegging(id) {
  const about = "What this order waits for, down to stock and purchases";
  const tree = peggingTree(served("v1/pegging/down", { order_id: id }));
  return card({ title: "Pegging", about }, tree);
}

function headline(order, path) {
  const promised = order.promised_date ? longDate(order.promised_date) : "No date";
  const ship = () => askForActual("order_shipped", { order_id: order.order_id });
  const buttons = isOpen(order) && [
    action("Change", () => change(order, path), { role: "order_entry" }),
    action("Ship", ship, { role: "planner" }),
    action("Cancel order", () => cancel(order, path), { role: "order_entry" }),
  ];
  const verdict = isOpen(order) && h("span", { class: "verdict" }, promised);
  return h("div", { class: "heading" }, row(verdict, stateBadge(order.status)), row(buttons));
}

function details(order) {
  return facts({
    Item: column.itemLink(order.item_id),
    Quantity: number(order.quantity),
    Shipped: order.shipped > 0 && number(order.shipped),
    Customer: order.customer_id,
    Requested: date(order.due_date),
    Priority: `${order.priority}${order.rush ? ", rush" : ""}`,
    "Ships with": order.shipment_id,
    "Held by": column.causeLink(order.constraint),
  });
}

function history(path) {
  const lines = async () =>
    (await get(path)).history.toReversed().map((line) => ({
      ...line,
      days: line.old_date && line.new_date ? daysBetween(line.old_date, line.new_date) : null,
    }));
  const change = (days, line) => (line.first ? "First promise" : daysMoved(days, line));
  return listing({
    name: "History of the promise",
    source: held("promise_history", lines),
    size: 10,
    nothing: ["No promise has been given yet"],
    columns: [
      column.moment("at", "When"),
      column.date("new_date", "Promised"),
      column.text("days", "Change", change),
      column.cause("cause", "Cause"),
      column.code("trigger", "Set off by"),
      column.prose("message", "Why"),
    ],
  });
}

function change(order, path) {
  const kept = (field) => ({ ...field, value: order[field.name], required: true });
  ask({
    title: `Change order ${order.order_id}`,
    about: "The order is promised again.",
    fields: [
      kept({ name: "quantity", label: "Quantity", type: "number" }),
      kept({ name: "due_date", label: "Requested date", type: "date" }),
      kept({ name: "priority", label: "Priority", type: "number", step: 1 }),
    ],
    submit: "Change",
    async send(values) {
      const { promised_date: promised } = await patch(path, values);
      return promised ? `Now promised for ${longDate(promised)}.` : "The order is changed.";
    },
  });
}

function cancel(order, path) {
  ask({
    title: `Cancel order ${order.order_id}?`,
    about: "Its stock and hours go to other orders. This cannot be undone.",
    submit: "Cancel the order",
    send: () => remove(path).then(() => "The order is cancelled."),
  });
}
