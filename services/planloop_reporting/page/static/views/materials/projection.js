// An item's projected stock day by day, between its supply and its demand, with its fences.
import { addDays } from "../../core/format.js";
import { plan } from "../../core/live.js";
import { COLOURS, chart, DATES } from "../../parts/chart.js";

const SHORTEST_VIEW_DAYS = 28;
const BAR_MS = 0.8 * 86400000;

export function projection(item, days) {
  const { today } = plan.status;
  // The lines run on past the last day on which something moves.
  const end = [addDays(days.at(-1).period, 2), addDays(today, SHORTEST_VIEW_DAYS)].sort().at(-1);
  const rows = [
    ...days,
    { ...days.at(-1), period: end, production: 0, forecast: 0, orders: 0, dependent: 0 },
  ];
  const series = (name, of) => ({ name, x: rows.map((row) => row.period), y: rows.map(of) });
  const bars = (color) => ({ type: "bar", width: BAR_MS, marker: { color } });
  const line = (look) => ({ mode: "lines", line: { shape: "hv", ...look } });
  const traces = [
    { ...series("Supply", (row) => row.production), ...bars(COLOURS.light) },
    {
      ...series("Demand", (row) => -(row.forecast + row.orders + row.dependent)),
      ...bars(COLOURS.sand),
    },
    {
      ...series("Projected stock", (row) => row.projected_balance),
      ...line({ color: COLOURS.main }),
    },
    {
      ...series("Safety stock", (row) => row.safety_stock),
      ...line({ color: COLOURS.bad, dash: "dot", width: 1.5 }),
    },
  ];
  const { demand_fence_days: frozen, planning_fence_days: slushy } = item;
  const shapes = [
    frozen > 0 && fence("Demand fence", addDays(today, frozen)),
    slushy > frozen && fence("Planning fence", addDays(today, slushy)),
  ].filter(Boolean);
  const layout = { barmode: "relative", height: 240, shapes, xaxis: DATES };
  return chart(`Projected stock of ${item.item_id}`, traces, layout);
}

function fence(text, x) {
  const line = { color: COLOURS.quiet, width: 1, dash: "dash" };
  const label = { text, textposition: "end", textangle: 0, xanchor: "left", yanchor: "top" };
  return { type: "line", x0: x, x1: x, yref: "paper", y0: 0, y1: 1, line, label };
}
