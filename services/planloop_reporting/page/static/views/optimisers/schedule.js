// A detailed schedule beside plain due-date order, and its Gantt chart.
import { duration, number, whole } from "../../core/format.js";
import { card, figures } from "../../parts/layout.js";
import { empty } from "../../parts/messages.js";
import { region } from "../../parts/region.js";
import { gantt } from "./gantt.js";

const DAY_MS = 86400000;
const TIMES = {
  type: "date",
  tickformatstops: [
    { dtickrange: [null, DAY_MS - 1], value: "%a %-d %b<br>%H:%M" },
    { dtickrange: [DAY_MS, null], value: "%a %-d %b" },
  ],
};

// The times are the plant's own, so they are compared without the browser's time zone.
const between = (from, to) => Date.parse(`${to}Z`) - Date.parse(`${from}Z`);

export function schedule({ summary }, tables) {
  const beside = (label, key, show) => ({
    label,
    value: show(summary.schedule[key]),
    note: `${show(summary.due_date_order[key])} in due-date order`,
  });
  const draw = (operations) =>
    operations.length
      ? gantt("Work by machine", operations.flatMap(bars), TIMES)
      : empty("There was no work to schedule");
  return [
    figures([
      beside("Late orders", "late_orders", whole),
      beside("Changeovers", "changeovers", whole),
      beside("Changeover time", "changeover_minutes", duration),
      beside("Until all is done", "makespan_minutes", duration),
    ]),
    card(
      { title: "Machines", about: "Drag to zoom in, and double-click to zoom out" },
      region(tables.operations, draw),
    ),
  ];
}

function bars({ setup_start: setup, start, end, item_id: name, ...step }) {
  const lane = `${step.work_center_id} #${step.machine}`;
  const about = `${step.planned_order_id}, step ${step.sequence}: ${number(step.quantity)} × ${name}`;
  const work = {
    lane,
    name,
    about,
    start,
    length: between(start, end),
    kind: step.late ? "late" : "work",
  };
  if (setup === start) return [work];
  const length = Math.min(
    between(setup, start),
    (step.changeover_minutes + step.warm_up_minutes) * 60000,
  );
  return [
    work,
    { lane, name, about: `Changeover to ${name}`, start: setup, length, kind: "changeover" },
  ];
}
