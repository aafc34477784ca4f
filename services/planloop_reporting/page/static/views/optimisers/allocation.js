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

const PATTERNS = ["", "/", ".", "x", "-", "|", "\\"];
const DAYS = { title: { text: "Day" }, tick0: 1, dtick: 1 };

export function allocation({ summary }, tables) {
  const byGrade = (rows) =>
    stacked("Units for each order, by grade", rows, "order", "grade", { type: "category" });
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
      region(tables.runs, (runs) => gantt(runBars(runs), DAYS)),
    ),
  ];
}

export function substitution({ summary }, tables) {
  const byDay = (rows) => stacked("Purchases by day of arrival", rows, "day", "material", DAYS);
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

/** Quantities added up by the column `along`, in one patterned series for each value of `split`. */
function stacked(description, rows, along, split, xaxis) {
  if (!rows.length) return empty("There are none");
  const series = new Map();
  for (const row of rows) {
    const sums = series.get(row[split]) ?? new Map();
    series.set(row[split], sums.set(row[along], (sums.get(row[along]) ?? 0) + row.quantity));
  }
  const traces = [...series.keys()].sort().map((name, at) => ({
    type: "bar",
    name: label(name),
    x: [...series.get(name).keys()].map((x) => (typeof x === "string" ? label(x) : x)),
    y: [...series.get(name).values()],
    marker: {
      pattern: { shape: PATTERNS[at % PATTERNS.length], fillmode: "overlay", solidity: 0.15 },
    },
  }));
  return chart(description, traces, { barmode: "stack", showlegend: true, xaxis });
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
