// The results of the two linear optimisers: allocation by grade, and material substitution.
import { whole } from "../../core/format.js";
import { chart, label } from "../../parts/chart.js";
import * as column from "../../parts/columns.js";
import { card, figures } from "../../parts/layout.js";
import { listing } from "../../parts/listing.js";
import { empty } from "../../parts/messages.js";
import { region } from "../../parts/region.js";
import { held } from "../../parts/sources.js";
import { gantt } from "./gantt.js";

const PATTERNS = ["", "/", ".", "x", "-", "|"];
const COMPACT = new Intl.NumberFormat("en", { notation: "compact", maximumSignificantDigits: 3 });
const FEWEST_DAYS = 7;
const MOST_TICKS = 40;

function dayAxis(rows) {
  const last = rows.reduce((latest, row) => Math.max(latest, row.day), FEWEST_DAYS);
  const dtick = Math.ceil(last / MOST_TICKS);
  return { title: { text: "Day" }, tick0: 1, dtick, range: [0.5, last + 0.5], showgrid: false };
}

export function allocation({ summary }, tables) {
  const about = "A day's runs in their order, as wide as their share of its units";
  return [
    figures([
      { label: "Profit", value: whole(summary.objective) },
      {
        label: "Units short",
        value: whole(summary.shortfall),
        tone: summary.shortfall > 0 && "bad",
      },
      { label: "Setups", value: whole(summary.setups) },
      { label: "Extra panels", value: whole(summary.extra_supply) },
      { label: "Panels left over", value: whole(summary.leftover) },
    ]),
    summary.steps && card({ title: "Steps of the adjustment" }, steps(summary.steps)),
    card({ title: "Allocation by grade" }, region(tables.allocations, byGrade)),
    card(
      { title: "Machines", about },
      region(tables.runs, (runs) => gantt("Runs by machine", runBars(runs), dayAxis(runs))),
    ),
  ];
}

export function substitution({ summary }, tables) {
  return [
    figures([
      { label: "Total cost", value: whole(summary.objective) },
      {
        label: "Purchases",
        value: whole(summary.purchase_cost),
        note: `in ${whole(summary.purchases)} orders`,
      },
      { label: "Holding", value: whole(summary.holding_cost) },
      { label: "On substitutes", value: whole(summary.units_on_substitutes), note: "units" },
    ]),
    card({ title: "Purchases by day of arrival" }, region(tables.purchases, byDay)),
  ];
}

function byGrade(allocations) {
  if (!allocations.length) return empty("Nothing is allocated");
  const grades = new Map();
  for (const { grade, order, quantity } of allocations) {
    const sums = grades.get(grade) ?? new Map();
    grades.set(grade, sums.set(order, (sums.get(order) ?? 0) + quantity));
  }
  const traces = [...grades.keys()].sort().map((grade, at) => ({
    type: "bar",
    name: label(grade),
    x: [...grades.get(grade).keys()].map(label),
    y: [...grades.get(grade).values()],
    marker: {
      pattern: { shape: PATTERNS[at % PATTERNS.length], fillmode: "overlay", solidity: 0.15 },
    },
  }));
  const xaxis = { type: "category", title: { text: "Order" } };
  return chart("Units for each order, by grade", traces, {
    barmode: "stack",
    showlegend: true,
    xaxis,
  });
}

function byDay(purchases) {
  if (!purchases.length) return empty("Nothing needs to be bought");
  const bars = purchases.map(({ material, day, order_day: ordered, quantity }) => ({
    lane: material,
    start: day - 0.5,
    length: 1,
    name: material,
    text: COMPACT.format(quantity),
    about: `${whole(quantity)} × ${material}, ordered on day ${ordered}`,
    kind: "work",
  }));
  return gantt("Purchases by day of arrival", bars, dayAxis(purchases));
}

function runBars(runs) {
  const dayOf = (run) => `${run.day} ${run.machine}`;
  const [totals, done] = [new Map(), new Map()];
  for (const run of runs) totals.set(dayOf(run), (totals.get(dayOf(run)) ?? 0) + run.quantity);
  return runs
    .filter((run) => run.quantity > 0)
    .map((run) => {
      const [before, length] = [done.get(dayOf(run)) ?? 0, run.quantity / totals.get(dayOf(run))];
      done.set(dayOf(run), before + length);
      const about = `Day ${run.day}: ${whole(run.quantity)} × ${run.product}, grade ${run.grade}`;
      return {
        lane: run.machine,
        start: run.day - 0.5 + before,
        length,
        name: run.product,
        about,
        kind: "work",
      };
    });
}

function steps(rows) {
  return listing({
    name: "Steps",
    source: held("steps", async () => rows),
    columns: [
      column.whole("step", "Step"),
      column.code("name", "What"),
      column.whole("objective", "Profit"),
      column.whole("shortfall", "Units short"),
      column.whole("short_lines", "Lines short"),
      column.whole("extra_supply", "Extra panels"),
      column.prose("note", "Note"),
    ],
  });
}
