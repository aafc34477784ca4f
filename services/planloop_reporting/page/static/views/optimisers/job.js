// One solve: watch it, cancel it, read its result and apply it.
import { link } from "../../core/address.js";
import { everything, get, post, segment } from "../../core/api.js";
import { fill, h } from "../../core/dom.js";
import { count, moment, number, sentence, whole, words } from "../../core/format.js";
import { refresh } from "../../core/live.js";
import { badge, stateBadge } from "../../parts/badge.js";
import { action, dropdown } from "../../parts/buttons.js";
import { guessed } from "../../parts/columns.js";
import { ask } from "../../parts/dialog.js";
import { card, facts, row, stack, view } from "../../parts/layout.js";
import { listing } from "../../parts/listing.js";
import { notice } from "../../parts/messages.js";
import { problemList } from "../../parts/problems.js";
import { region } from "../../parts/region.js";
import { held, once } from "../../parts/sources.js";
import { isActive, KINDS, pollWhile } from "./kinds.js";

export function jobPage({ id = " " }) {
  const path = `v1/optimizations/${segment(id)}`;
  const result = stack();
  const state = region(
    async () => {
      const job = await get(path);
      pollWhile(isActive(job));
      return job;
    },
    (job) => {
      if (job.tables.length && !result.hasChildNodes()) fill(result, outcome(job, path));
      return progress(job, path);
    },
  );
  return view({ title: `Solve ${id}`, back: ["Optimisers", link("optimisers")] }, state, result);
}

function progress(job, path) {
  const {
    best,
    objective = best,
    bound,
    gap_pct: gap,
    seconds,
  } = job.summary ?? job.progress ?? {};
  const applied = job.applied_seq != null;
  const cancel = () => post(`${path}/cancel`).then(refresh);
  const tools = [
    stateBadge(job.state),
    applied && badge("Applied", "good"),
    isActive(job) && action("Cancel and keep the best", cancel, { role: "planner" }),
    job.tables.length > 0 &&
      !applied &&
      action("Apply", () => apply(path), { primary: true, role: "planner" }),
  ];
  const bar = h("progress", { max: job.seconds, value: seconds, "aria-label": "Time used" });
  return card(
    {
      title: KINDS[job.kind].title,
      about: `Started ${moment(job.created_at)} by ${job.sender}`,
      tools,
    },
    isActive(job) && bar,
    facts({
      Stage: isActive(job) && sentence(job.progress?.stage),
      [KINDS[job.kind].measure]: whole(objective),
      Bound: whole(bound),
      "Gap to the bound": gap != null && `${number(gap, 2)}%`,
      Time: `${whole(seconds ?? 0)} of ${whole(job.seconds)} s`,
    }),
    job.warnings.length > 0 && problemList("Warnings", job.warnings),
    job.error && notice("bad", sentence(job.error)),
  );
}

function apply(path) {
  ask({
    title: "Apply this result?",
    about: "Its runs and purchases become firm orders, and the plan is repaired around them.",
    submit: "Apply",
    send: async () => `${count((await post(`${path}/apply`)).firm_orders, "order")} firmed.`,
  });
}

function outcome(job, path) {
  const pathOf = (name) => `${path}/tables/${name}`;
  const rows = Object.fromEntries(
    job.tables.map((name) => [name, once(() => everything(pathOf(name)))]),
  );
  const tableOf = (name) =>
    listing({
      name: words(name),
      source: held(name, rows[name]),
      columns: guessed,
      size: 15,
      nothing: ["This table has no rows"],
    });
  const place = stack(tableOf(job.tables[0]));
  const titles = Object.fromEntries(job.tables.map((name) => [name, words(name)]));
  const tools = row(dropdown("Table", titles, job.tables[0], (name) => fill(place, tableOf(name))));
  return [KINDS[job.kind].show(job, rows), card({ title: "Tables", tools }, place)];
}
