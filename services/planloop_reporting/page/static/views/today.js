// Today: is the plan settled, what is late, overloaded or short, and which promises moved.
import { link } from "../core/address.js";
import { h } from "../core/dom.js";
import { count, number, plural, whole } from "../core/format.js";
import { plan } from "../core/live.js";
import * as column from "../parts/columns.js";
import { card, figures, halves, view } from "../parts/layout.js";
import { listing } from "../parts/listing.js";
import { region } from "../parts/region.js";
import { planTable } from "../parts/sources.js";
import { SHORT } from "./materials/exceptions.js";
import { recentMoves } from "./orders/moves.js";

const ROWS = 6;

export function today() {
  return view(
    { title: "Today", about: "What needs a planner's attention." },
    region(async () => plan.status, headlines),
    recentMoves(),
    halves(
      card({ title: "Late orders" }, lateOrders()),
      card({ title: "Overloaded resources" }, overloads()),
    ),
    card({ title: "Short materials" }, shortages()),
  );
}

function headlines({ settled, waiting_for: waiting, orders, exceptions, ...status }) {
  const { on_time: onTime = 0, late = 0, unpromisable = 0 } = orders;
  const open = onTime + late + unpromisable;
  const short = SHORT.reduce((sum, type) => sum + (exceptions[type] ?? 0), 0);
  const trouble = (label, amount, tone, noun, href) => {
    const note = plural(amount, noun);
    return { label, value: whole(amount), tone: amount > 0 && tone, note, href };
  };
  const shortList = link("materials", { tab: "exceptions", type: "short" });
  return figures([
    {
      label: "Plan",
      value: settled ? "Settled" : "Replanning",
      note: settled ? "Every change is in it" : `Waiting for ${waiting[0]}`,
    },
    {
      label: "On time",
      // Rounded down, so that 100% means all of them.
      value: open ? `${number(Math.floor((1000 * onTime) / open) / 10)}%` : "–",
      note: `of ${count(open, "open order")}`,
      href: link("orders"),
    },
    trouble("Late", late, "warn", "order", link("orders", { status: "late" })),
    trouble(
      "Unpromisable",
      unpromisable,
      "bad",
      "order",
      link("orders", { status: "unpromisable" }),
    ),
    trouble("Overloaded", status.overloaded_resources, "bad", "resource", link("capacity")),
    trouble("Short", short, "warn", "material exception", shortList),
  ]);
}

function lateOrders() {
  return listing({
    name: "Late orders",
    source: planTable("orders", { status: ["late", "unpromisable"] }),
    sort: "due_date",
    size: ROWS,
    nothing: ["No order is late"],
    columns: [
      column.order,
      column.shortDate("due_date", "Due"),
      column.whole("days_late", "Days late", (days) => (days == null ? "No date" : whole(days))),
      column.cause("constraint", "Held by"),
    ],
  });
}

function overloads() {
  const toWeek = (id, row) => [
    column.resourceLink(id, row.peak_week),
    row.name && h("small", {}, row.name),
  ];
  return listing({
    name: "Overloaded resources",
    source: planTable("resources", { overloaded_weeks_from: 1 }),
    sort: "-peak_utilization_pct",
    size: ROWS,
    nothing: ["No week is overloaded"],
    columns: [
      column.text("resource_id", "Resource", toWeek),
      column.utilization("peak_utilization_pct", "Peak"),
      column.shortDate("peak_week", "Week of"),
      column.whole("overloaded_weeks", "Weeks"),
      column.whole("excess_hours", "Hours over"),
    ],
  });
}

function shortages() {
  return listing({
    name: "Short materials",
    source: planTable("exceptions", { type: SHORT }),
    // Downward, real shortages come before stock that is only under its safety level.
    sort: "-type",
    size: ROWS,
    nothing: ["Nothing is short"],
    columns: [
      column.item,
      column.state("type", "Kind"),
      column.date("date", "From"),
      column.quantity,
      column.prose("message", "What is wrong"),
    ],
  });
}
