// Promise: quote a date, see what limits it and who would move, then confirm the order.
import { post } from "../core/api.js";
import { fill, h } from "../core/dom.js";
import { addDays, count, date, daysBetween, longDate, number } from "../core/format.js";
import { plan } from "../core/live.js";
import { badge, stateBadge } from "../parts/badge.js";
import * as column from "../parts/columns.js";
import { form } from "../parts/form.js";
import { asideAndMain, card, facts, row, stack, view } from "../parts/layout.js";
import { listing } from "../parts/listing.js";
import { empty, notice } from "../parts/messages.js";
import { itemField } from "../parts/pickers.js";
import { region } from "../parts/region.js";
import { held } from "../parts/sources.js";
import { chain } from "./orders/explaining.js";

export function promisePage(params) {
  const answer = stack();
  const clear = () => {
    const advice = "A quote books nothing. You can confirm it as an order afterwards.";
    fill(answer, card({}, empty("Enter an item, a quantity and a date", advice)));
  };
  const request = form({
    fields: [
      { ...itemField, value: params.item_id, wide: true },
      { name: "quantity", label: "Quantity", type: "number", required: true },
      {
        name: "due_date",
        label: "Requested date",
        type: "date",
        required: true,
        value: addDays(plan.status.today, 14),
      },
      { name: "customer_id", label: "Customer", hint: "Optional" },
      {
        name: "priority",
        label: "Priority",
        type: "number",
        step: 1,
        value: 5,
        hint: "1 is highest",
      },
      {
        name: "rush",
        label: "Rush order",
        type: "checkbox",
        hint: "May move less important orders",
      },
    ],
    submit: "Get a date",
    async send(line) {
      fill(answer, quoted(line, await post("v1/quotes", line), answer));
    },
  });
  // A date must never stand beside a request that it was not given for.
  request.addEventListener("input", clear);
  clear();
  return view(
    {
      title: "Promise",
      about: "A date the plant can keep, checked against material and capacity.",
    },
    asideAndMain(card({ title: "Request" }, request), answer),
  );
}

/** The quote follows the plan for as long as it is on the page. */
function quoted(line, first, answer) {
  let shown = null;
  const load = async () => (shown ? post("v1/quotes", line) : first);
  const quote = region(load, (latest) => {
    shown = latest;
    return [verdict(line, latest), latest.would_move.length > 0 && displaced(latest.would_move)];
  });
  const confirm = form({
    fields: [{ name: "order_id", label: "Order number", required: true }],
    submit: "Confirm order",
    role: "order_entry",
    async send(values) {
      const quotedDate = shown.promised_date;
      const order = await post("v1/orders", { ...line, ...values });
      fill(answer, card({ title: "Order confirmed" }, confirmation(order, quotedDate)));
      answer.querySelector("a").focus();
    },
  });
  return [card({ title: "Quote" }, quote), card({ title: "Confirm" }, confirm)];
}

function verdict(line, quote) {
  const promised = quote.promised_date;
  const late = promised && daysBetween(line.due_date, promised);
  return [
    h(
      "div",
      { class: "row", role: "status" },
      h("span", { class: "verdict" }, promised ? longDate(promised) : "No date can be given"),
      stateBadge(quote.status),
      quote.provisional && badge("Provisional: the plan is changing", "info"),
    ),
    facts({
      Request: `${number(line.quantity)} × ${line.item_id}`,
      Requested: date(line.due_date),
      "Late by": late > 0 && count(late, "day"),
      "Possible on time": quote.status !== "on_time" && number(quote.quantity_by_due_date),
      "Held by": column.causeLink(quote.constraint),
    }),
    chain(quote.chain),
  ];
}

function displaced(orders) {
  return [
    h("h3", {}, `${count(orders.length, "order")} would move`),
    listing({
      name: "Orders that would move",
      source: held("would_move", async () => orders),
      size: 10,
      columns: [
        column.order,
        column.customer,
        column.whole("priority", "Priority"),
        column.date("old_date", "Promised"),
        column.date("new_date", "Would be", (day) => date(day) || "No date"),
      ],
    }),
  ];
}

function confirmation(order, quotedDate) {
  const name = ["Order ", column.orderLink(order.order_id)];
  if (order.status === "pending") {
    return notice("", h("p", {}, name, " is safe. Its date follows as soon as the plan has it."));
  }
  const promised = order.promised_date;
  const outcome = promised
    ? ` is promised for ${longDate(promised)}.`
    : " is taken without a date.";
  const changed = promised !== quotedDate;
  const warning = changed && " This is not the quoted date: the plan changed in between.";
  const tone = changed || !promised ? "warn" : "good";
  return [notice(tone, h("p", {}, name, outcome, warning)), row(stateBadge(order.status))];
}
