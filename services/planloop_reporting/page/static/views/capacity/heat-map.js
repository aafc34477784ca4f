// Capacity: how full each resource is, by week or by day.
import { link, remember } from "../../core/address.js";
import { everything } from "../../core/api.js";
import { h } from "../../core/dom.js";
import {
  addDays,
  choices,
  date,
  number,
  percent,
  shortDate,
  weekday,
  weekStart,
} from "../../core/format.js";
import { plan } from "../../core/live.js";
import { action, oneOf, toggle } from "../../parts/buttons.js";
import * as column from "../../parts/columns.js";
import { card, legend, view } from "../../parts/layout.js";
import { listing } from "../../parts/listing.js";
import { held, planTable } from "../../parts/sources.js";

const PERIODS_IN_SIGHT = 14;
const FAR_OVER_PCT = 130;
const SWITCHES = {
  bucket: ["Period", { week: "Weeks", day: "Days" }],
  hours: ["Hours", { required: "Required", booked: "Booked" }],
  level: ["Level", { detailed: "Detailed", rough_cut: "Rough-cut" }],
};
const SHADES = {
  "shade-low": "Under 70%",
  "shade-full": "70 to 100%",
  "shade-over": "▲ Over 100%",
  "shade-far-over": `▲ Over ${FAR_OVER_PCT}%`,
  "shade-closed": "No hours",
};

export function heatMap(params) {
  const chosen = { page: Math.max(Math.floor(params.page) || 0, 0) };
  const turn = (label, by) => action(label, () => choose({ page: Math.max(chosen.page + by, 0) }));
  const earlier = Object.assign(turn("‹ Earlier", -1), { ariaDisabled: !chosen.page });
  const choose = (changes) => {
    Object.assign(chosen, changes);
    remember(changes);
    earlier.ariaDisabled = !chosen.page;
    map.reload();
  };
  const switches = Object.entries(SWITCHES).map(([name, [label, values]]) => {
    chosen[name] = oneOf(values, params[name]);
    const restart = name === "bucket" && { page: 0 };
    return toggle(label, values, chosen[name], (value) => choose({ [name]: value, ...restart }));
  });

  const saveHours = () =>
    planTable("load", { bucket: chosen.bucket, level: chosen.level }).save({});

  const map = listing({
    name: "Load",
    look: "heat",
    source: held("utilization_pct", () => resources(chosen)),
    sort: "-peak",
    filters: [{ key: "kind", label: "Kind", choices: choices("work_center", "tool", "crew") }],
    tools: [earlier, turn("Later ›", 1), action("All hours in Excel", saveHours)],
    nothing: ["There is no resource to show", "Rough-cut shows only work centres marked critical."],
    columns: () => [
      column.text("resource_id", "Resource", name),
      column.utilization("peak", "Peak"),
      ...periods(chosen).map((period) => periodColumn(period, chosen)),
    ],
  });
  const about =
    "Required hours are what the requested dates would need; booked hours are the finite plan.";
  return view({ title: "Capacity", about, tools: switches }, card({}, map, legend(SHADES)));
}

function periods({ bucket, page }) {
  const { today } = plan.status;
  const [first, days] = bucket === "week" ? [weekStart(today), 7] : [today, 1];
  const nth = (_, at) => addDays(first, (page * PERIODS_IN_SIGHT + at) * days);
  return Array.from({ length: PERIODS_IN_SIGHT }, nth);
}

/** A row for each resource, with its percentage under each period's date. */
async function resources(chosen) {
  const { bucket, level, hours } = chosen;
  const shown = periods(chosen);
  const [known, load] = await Promise.all([
    everything("v1/plan/resources", { level }),
    everything("v1/plan/load", { bucket, level, period_from: shown[0], period_to: shown.at(-1) }),
  ]);
  const rows = new Map(
    known.map(({ resource_id, name, kind }) => [
      resource_id,
      { resource_id, name, kind, cells: {} },
    ]),
  );
  for (const cell of load) {
    const row = rows.get(cell.resource_id);
    if (!row) continue;
    const booked = cell.capacity_hours && (100 * cell.booked_hours) / cell.capacity_hours;
    row.cells[cell.period] = cell;
    row[cell.period] = hours === "booked" ? Math.round(booked * 100) / 100 : cell.utilization_pct;
    row.peak = Math.max(row.peak ?? 0, row[cell.period]);
  }
  return [...rows.values()];
}

const name = (id, row) => [column.resourceLink(id), row.name && h("small", {}, row.name)];

const share = (value) => (value < 0.5 ? "<1%" : percent(value));

function periodColumn(period, { bucket, hours }) {
  const title =
    bucket === "day" ? `${weekday(period).slice(0, 2)} ${shortDate(period)}` : shortDate(period);
  function show(value, { resource_id: id, cells }) {
    const cell = cells[period];
    if (!cell) return h("span", { class: "shade-idle" }, "–");
    const taken = `${number(cell[`${hours}_hours`], 1)} h`;
    const about = `${id}, ${date(period)}: ${taken} ${hours} of ${number(cell.capacity_hours, 1)} h`;
    const text = cell.capacity_hours ? share(value) : value ? taken : "closed";
    const href = link("capacity/resource", { id, date: period, bucket });
    const look = { class: shade(value, cell), href, title: about };
    return h("a", look, value > 100 && "▲", value || !cell.capacity_hours ? text : "–");
  }
  return { key: period, title, kind: "shaded", show };
}

function shade(value, { capacity_hours: capacity }) {
  if (value > 100) return value > FAR_OVER_PCT ? "shade-far-over" : "shade-over";
  if (!capacity) return "shade-closed";
  if (!value) return "shade-idle";
  return value < 70 ? "shade-low" : "shade-full";
}
