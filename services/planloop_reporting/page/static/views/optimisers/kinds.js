// The three optimisers: what each asks for, and how its result is shown.
import { get } from "../../core/api.js";
import { daysBetween } from "../../core/format.js";
import { plan, refresh } from "../../core/live.js";
import { filesField, READING_FIELDS } from "../../parts/uploads.js";
import { allocation, substitution } from "./allocation.js";
import { schedule } from "./schedule.js";

const POLL_MS = 1000;
const WEEK = 7;

export const KINDS = {
  schedule: {
    title: "Detailed schedule",
    about: "Puts the plan's make orders on single machines, to the minute, with few changeovers.",
    verb: "Schedule",
    measure: "Score, lower is better",
    show: schedule,
    fields: async () => [
      {
        name: "objective",
        label: "Aim",
        wide: true,
        choices: { changeovers: "On time first, then few changeovers", makespan: "Finish soonest" },
      },
      {
        name: "days",
        label: "Days ahead",
        type: "number",
        step: 1,
        min: 1,
        value: await daysToFirstWeekOfWork(),
        hint: "Empty for all",
      },
    ],
  },
  allocate: {
    title: "Graded allocation",
    about: "Decides what each machine runs each day, and which order gets which grade.",
    verb: "Allocate",
    measure: "Profit",
    show: allocation,
    fields: () => [
      filesField("The tables products, grades, conformance, machines, arrivals and orders."),
      { name: "extra_supply", label: "Extra panels may be bought", type: "checkbox" },
      { name: "adjust", label: "Adjust step by step while lines are short", type: "checkbox" },
      { name: "min_shortfall", label: "Least shortfall", type: "number", hint: "Optional" },
      READING_FIELDS[1],
    ],
  },
  materials: {
    title: "Material substitution",
    about: "Chooses main or substitute materials, and what to buy, at the least cost.",
    verb: "Choose materials",
    measure: "Cost",
    show: substitution,
    fields: (allocations) => [
      filesField(
        "The tables materials, material_options, bill_of_materials and material_receipts.",
      ),
      {
        name: "production_from",
        label: "Production",
        wide: true,
        choices: { "": "The table production among the files", ...allocations },
      },
      READING_FIELDS[1],
    ],
  },
};

/** A plant that waits for material may have nothing to schedule in the next seven days. */
async function daysToFirstWeekOfWork() {
  if (!plan.status) return WEEK;
  const first = { kind: "make", sort: "release_date", limit: 1 };
  const [order] = (await get("v1/plan/planned_orders", first)).items;
  return WEEK + Math.max(order ? daysBetween(plan.status.today, order.release_date) : 0, 0);
}

export const isActive = (job) => job.state === "queued" || job.state === "running";

let poll = null;

/** A solve's progress is no fact, so the event feed says nothing of it. */
export function pollWhile(active) {
  clearTimeout(poll);
  if (active) poll = setTimeout(refresh, POLL_MS);
}
