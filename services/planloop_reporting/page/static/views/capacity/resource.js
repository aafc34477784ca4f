// One resource in one week or day: its load, the orders behind it and the remedies for an overload.
import { link } from "../../core/address.js";
import { everything, get, post } from "../../core/api.js";
import { h } from "../../core/dom.js";
import {
  addDays,
  date,
  isDate,
  longDate,
  message,
  number,
  percent,
  weekStart,
} from "../../core/format.js";
import { plan } from "../../core/live.js";
import { badge } from "../../parts/badge.js";
import { action } from "../../parts/buttons.js";
import { COLOURS, chart, DATES } from "../../parts/chart.js";
import * as column from "../../parts/columns.js";
import { ask } from "../../parts/dialog.js";
import { card, figures, view } from "../../parts/layout.js";
import { listing } from "../../parts/listing.js";
import { empty } from "../../parts/messages.js";
import { region } from "../../parts/region.js";
import { held, planTable } from "../../parts/sources.js";
import { askForActual } from "../data/actuals.js";

const PERIODS_IN_CHART = 26;

export function resourcePage({ id = " ", date: wanted, ...params }) {
  const { today } = plan.status;
  const [bucket, days] = params.bucket === "day" ? ["day", 1] : ["week", 7];
  const day = isDate(wanted) && wanted > today ? wanted : today;
  const start = bucket === "day" ? day : weekStart(day);
  const periods = () => everything("v1/plan/load", { resource_id: id, bucket });
  const turn = (label, by) => {
    const href = link("capacity/resource", { id, date: addDays(start, by), bucket });
    return h("a", { class: "button", href }, label);
  };
  const down = () => askForActual("resource_down", { resource_id: id });
  const tools = [
    start > today && turn("‹ Earlier", -days),
    turn("Later ›", days),
    action("Record a breakdown", down, { role: "planner" }),
  ];
  const about = bucket === "day" ? longDate(start) : `Week of ${date(start)}`;
  const heldBack = { title: "Late orders held by it", about: "In any week" };
  return view(
    { title: id, about, back: ["Capacity", link("capacity", { bucket })], tools },
    region(periods, (rows) => headlines(rows.find((row) => row.period === start))),
    card(
      { title: "Remedies", about: "Each with the load that it would leave" },
      remedies({ resource_id: id, date: day, bucket }),
    ),
    card({ title: "Booked orders" }, orders(id, start, addDays(start, days - 1))),
    card(heldBack, lateOrders(id)),
    card(
      { title: `Load by ${bucket}` },
      region(periods, (rows) => loadChart(id, rows, start)),
    ),
  );
}

function headlines(row) {
  if (!row) return card({}, empty("No work is planned for this resource then"));
  const hours = (value) => `${number(value, 1)} h`;
  const over = row.required_hours - row.capacity_hours;
  return figures([
    {
      label: "Utilisation",
      value: row.capacity_hours ? percent(row.utilization_pct) : "No hours",
      tone: row.status === "overload" && "bad",
      note: row.status === "overload" ? `▲ Overloaded by ${hours(over)}` : "Within capacity",
    },
    { label: "Capacity", value: hours(row.capacity_hours), note: "After downtime" },
    { label: "Required", value: hours(row.required_hours), note: "For the requested dates" },
    { label: "Booked", value: hours(row.booked_hours), note: "In the finite plan" },
  ]);
}

function remedies(overload) {
  const apply = ({ remedy_id, description }) =>
    ask({
      title: "Apply this remedy?",
      about: message(description),
      submit: "Apply",
      send: () =>
        post("v1/remedies/apply", { ...overload, remedy_id }).then(() => "Remedy applied."),
    });
  const button = (remedy) =>
    action("Apply", () => apply(remedy), {
      small: true,
      role: "planner",
      describe: `Apply: ${remedy.description}`,
    });
  const effect = (resolves) => (resolves ? badge("Resolves it", "good") : badge("Helps", "info"));
  return listing({
    name: "Remedies",
    source: held("remedies", async () => (await get("v1/remedies", overload)).remedies),
    size: 10,
    nothing: ["There is nothing to remedy", "Remedies are offered for an overload."],
    columns: [
      column.prose("description", "Remedy"),
      column.hours("capacity_hours", "Capacity, h"),
      column.hours("required_hours", "Required, h"),
      column.utilization("utilization_pct", "Utilisation"),
      column.text("resolves", "Effect", effect),
      column.buttons(button),
    ],
  });
}

function orders(id, first, last) {
  return listing({
    name: "Booked orders",
    source: planTable("resource_orders", { resource_id: id, start_date: first, end_date: last }),
    sort: "-hours",
    size: 10,
    nothing: ["No order is booked here"],
    columns: [
      column.plannedOrder,
      column.item,
      column.state("state", "State"),
      column.quantity,
      column.date("first_date", "From"),
      column.date("last_date", "To"),
      column.date("due_date", "Due"),
      column.hours("hours", "Hours"),
    ],
  });
}

function lateOrders(id) {
  const constraint = ["capacity", "tool", "crew"].map((kind) => `${kind}:${id}`);
  return listing({
    name: "Late orders held by it",
    source: planTable("orders", { constraint, status: ["late", "unpromisable"] }),
    sort: "due_date",
    size: 10,
    nothing: ["No order is late for want of its hours"],
    columns: [
      column.order,
      column.customer,
      column.item,
      column.quantity,
      column.date("due_date", "Requested"),
      column.date("promised_date", "Promised"),
      column.whole("days_late", "Days late"),
    ],
  });
}

function loadChart(id, all, period) {
  if (!all.length) return empty("There is no load to show");
  const start = Math.max(all.findIndex((row) => row.period === period) - PERIODS_IN_CHART / 2, 0);
  const rows = all.slice(start, start + PERIODS_IN_CHART);
  const series = (name, key) => ({
    name,
    x: rows.map((r) => r.period),
    y: rows.map((r) => r[key]),
  });
  const traces = [
    { ...series("Required", "required_hours"), type: "bar", marker: { color: COLOURS.light } },
    { ...series("Booked", "booked_hours"), type: "bar", marker: { color: COLOURS.main } },
    {
      ...series("Capacity", "capacity_hours"),
      mode: "lines",
      line: { color: COLOURS.bad, shape: "hvh" },
    },
  ];
  return chart(`Load of ${id}`, traces, {
    xaxis: {
      ...DATES,
      tickvals: rows.filter((_, at) => rows.length < 15 || at % 2 === 0).map((r) => r.period),
    },
    yaxis: { ticksuffix: " h" },
  });
}
