// Cumulative shipments against demand, and each day by what holds it back.
import { everything, get } from "../../core/api.js";
import { h } from "../../core/dom.js";
import { date, message, shortDate, signed, weekday, whole, words } from "../../core/format.js";
import { COLOURS, chart, DATES } from "../../parts/chart.js";
import * as column from "../../parts/columns.js";
import { card, legend, muted } from "../../parts/layout.js";
import { listing } from "../../parts/listing.js";
import { region } from "../../parts/region.js";
import { held } from "../../parts/sources.js";

const BINDING = {
  CTB: { shade: "shade-material", sign: "M", meaning: "Material (CTB) binds" },
  Capacity: { shade: "shade-full", sign: "C", meaning: "Capacity binds" },
  None: { shade: "shade-closed", sign: "·", meaning: "Closed, or in balance" },
};

export const gap = (value) =>
  value != null && h("span", { class: value <= -0.5 ? "under-zero" : null }, signed(value));

export function binding(name) {
  if (name === "None") return null;
  return h("span", { class: `badge ${BINDING[name].shade}` }, name === "CTB" ? "Material" : name);
}

export function cumulative(name, weeks, key, line) {
  return {
    name,
    mode: "lines",
    line,
    x: weeks.map((w) => w.end_date),
    y: weeks.map((w) => w[key]),
  };
}

export function overview({ path, mode }) {
  const keys = Object.values(BINDING).map(({ shade, sign, meaning }) => [
    shade,
    `${sign} ${meaning}`,
  ]);
  const days = region(() => everything(`${path}/daily`, { mode, level: "site" }), dayStrip);
  return [
    card(
      { title: "Cumulative shipments against demand" },
      region(() => get(path), curves),
    ),
    card({ title: "What binds, day by day" }, days, legend(Object.fromEntries(keys))),
    card({ title: "Week by week" }, weekly(path)),
  ];
}

function curves({ outcomes, notices }) {
  const shipments = outcomes.map(({ mode, weeks }, at) => {
    const counts = at === outcomes.length - 1;
    const line = counts ? { color: COLOURS.main, width: 3 } : { color: COLOURS.quiet, dash: "dot" };
    return cumulative(`Shipments, ${words(mode).toLowerCase()}`, weeks, "cum_shipment", line);
  });
  const { weeks } = outcomes.at(-1);
  const bars = { type: "bar", marker: { color: COLOURS.sand } };
  const traces = [
    ...shipments.reverse(),
    cumulative("Demand", weeks, "cum_demand", { color: COLOURS.bad, dash: "dash" }),
    { ...cumulative("Gap", weeks, "cum_gap"), ...bars },
  ];
  return [
    chart("Cumulative shipments against demand", traces, { xaxis: DATES }),
    notices.map((text) => muted(message(text))),
  ];
}

function dayStrip(rows) {
  const bySite = new Map();
  for (const row of rows) bySite.set(row.id, [...(bySite.get(row.id) ?? []), row]);
  const weeks = [];
  for (const { period } of bySite.values().next().value ?? []) {
    if (!weeks.length || weekday(period) === "Sunday") weeks.push([]);
    weeks.at(-1).push(period);
  }
  const heads = weeks.map((week) =>
    h("th", { colSpan: week.length }, week.length > 2 && shortDate(week[0])),
  );
  const lines = [...bySite].map(([site, days]) =>
    h("tr", {}, h("th", { scope: "row" }, site), days.map(day)),
  );
  const head = h("thead", {}, h("tr", {}, h("th", {}, "Site"), heads));
  const table = h(
    "table",
    { class: "days", "aria-label": "What binds" },
    head,
    h("tbody", {}, lines),
  );
  return h("div", { class: "scroll", tabIndex: 0 }, table);
}

function day({ period, binding_constraint: binds, input, capacity }) {
  const { shade, sign, meaning } = BINDING[binds];
  const title = `${date(period)}: ${meaning}. Input ${whole(input)} of ${whole(capacity)}`;
  return h("td", {}, h("span", { class: shade, title }, sign));
}

function weekly(path) {
  return listing({
    name: "Week by week",
    source: held("weekly_gap", async () => (await get(path)).outcomes.at(-1).weeks),
    columns: [
      column.text("period", "Week"),
      column.date("end_date", "Ends"),
      column.whole("demand", "Demand"),
      column.whole("shipment", "Shipments"),
      column.whole("gap", "Gap", gap),
      column.percent("attainment_pct", "Attainment"),
      column.whole("cum_gap", "Cumulative gap", gap),
      column.percent("cum_attainment_pct", "Cumulative attainment"),
      column.text("binds", "What binds", (binds) => (binds === "None" ? "" : binds)),
    ],
  });
}
