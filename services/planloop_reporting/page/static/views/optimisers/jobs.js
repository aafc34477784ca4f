// Optimisers: start a solve, and see all that have run.
import { go, link } from "../../core/address.js";
import { everything, post } from "../../core/api.js";
import { h } from "../../core/dom.js";
import { moment, number } from "../../core/format.js";
import { plan } from "../../core/live.js";
import { action } from "../../parts/buttons.js";
import * as column from "../../parts/columns.js";
import { ask } from "../../parts/dialog.js";
import { multipart } from "../../parts/form.js";
import { card, muted, row, view } from "../../parts/layout.js";
import { listing } from "../../parts/listing.js";
import { held } from "../../parts/sources.js";
import { isActive, KINDS, pollWhile } from "./kinds.js";

const allJobs = async () => (plan.status ? everything("v1/optimizations") : []);

export function jobsPage() {
  const starters = Object.entries(KINDS).map(([kind, { title, about, verb }]) => {
    const button = action(verb, () => start(kind), { role: "planner" });
    return card({ title }, muted(about), row(button));
  });
  return view(
    {
      title: "Optimisers",
      about: "A solve runs beside the plan, and changes it only when you apply it.",
    },
    h("div", { class: "thirds" }, starters),
    card({ title: "Solves" }, jobs()),
  );
}

async function start(kind) {
  const { title, fields } = KINDS[kind];
  const seconds = {
    name: "seconds",
    label: "Time limit, seconds",
    type: "number",
    min: 1,
    value: 30,
  };
  const allocations = (await allJobs())
    .filter((job) => job.kind === "allocate" && job.tables.length)
    .map((job) => [job.job_id, `The allocation of ${moment(job.created_at)}`]);
  ask({
    title,
    fields: [...(await fields(Object.fromEntries(allocations))), seconds],
    submit: "Start",
    async send(values) {
      const job = await post("v1/optimizations", multipart({ kind, ...values }));
      go("optimisers/job", { id: job.job_id });
      return "The solve has started.";
    },
  });
}

function jobs() {
  async function load() {
    const all = await allJobs();
    pollWhile(all.some(isActive));
    return all.map((job) => ({
      ...job,
      best: job.summary?.objective ?? job.progress?.best,
      gap_pct: (job.summary ?? job.progress)?.gap_pct,
      applied: job.applied_seq != null,
    }));
  }
  const open = (kind, job) =>
    h("a", { href: link("optimisers/job", { id: job.job_id }) }, KINDS[kind].title);
  return listing({
    name: "Solves",
    source: held("solves", load),
    size: 10,
    nothing: ["Nothing has been solved yet", "Start with a schedule: it needs no files."],
    columns: [
      column.text("kind", "Solve", open),
      column.moment("created_at", "Started"),
      column.text("sender", "By"),
      column.state("state", "State"),
      column.whole("best", "Objective"),
      column.number("gap_pct", "Gap to the bound", (gap) => gap != null && `${number(gap, 2)}%`),
      column.flag("applied", "Applied"),
    ],
  });
}
