// Variants of the plan side by side, and suggestions that close the gap.
import { everything, put, Refusal, remove, segment } from "../../core/api.js";
import { sentence, signed } from "../../core/format.js";
import { refresh } from "../../core/live.js";
import { badge } from "../../parts/badge.js";
import { action } from "../../parts/buttons.js";
import { chart, DATES, label, SERIES } from "../../parts/chart.js";
import * as column from "../../parts/columns.js";
import { ask } from "../../parts/dialog.js";
import { card, row } from "../../parts/layout.js";
import { listing } from "../../parts/listing.js";
import { region } from "../../parts/region.js";
import { held } from "../../parts/sources.js";
import { changeKinds, described } from "./changes.js";
import { cumulative, gap } from "./overview.js";

const BASE = "base";
const DASHES = ["solid", "dot", "dashdot", "longdash"];
const OUTCOME = [
  column.whole("shipment_change", "More shipments", (more) => (more ? signed(more) : "")),
  column.whole("gap", "Gap at the end", gap),
  column.percent("attainment_pct", "Attainment"),
];
const flat = ({ outcome, ...rest }) => ({ ...rest, ...outcome });
const titleOf = (name) => (name === BASE ? "The plan" : name);

export function scenarios(program) {
  const { path } = program;
  const load = () => everything(`${path}/scenarios`);
  const tools = changeKinds(program).map(({ title, fields, change }) => {
    const about = "Give the name of an existing scenario to add this change to it.";
    const open = () => save(path, { title, about, fields }, (values) => [change(values)]);
    return action(title, open, { role: "planner" });
  });
  return [
    card({ title: "Scenarios" }, compared(path, load), row("Try:", tools), region(load, curves)),
    card(
      { title: "Suggestions", about: "Each effect comes from planning again" },
      suggestions(path),
    ),
  ];
}

function save(path, { fields = [], ...asking }, changesOf) {
  ask({
    ...asking,
    fields: [{ name: "name", label: "Scenario's name", required: true, wide: true }, ...fields],
    submit: "Save the scenario",
    async send({ name, ...values }) {
      // The name is part of an address, where a slash would only get "not found".
      if (name.includes("/")) {
        const message = "give a name without a slash";
        throw new Refusal(422, { detail: message, problems: [{ field: "name", message }] });
      }
      const old = (await everything(`${path}/scenarios`)).find(
        (other) => other.name === name.trim(),
      );
      const changes = [...(old?.changes ?? []), ...changesOf(values)];
      await put(`${path}/scenarios/${segment(name)}`, { changes });
      return "The scenario is saved.";
    },
  });
}

function compared(path, load) {
  const inWords = (scenario) => ({
    ...flat(scenario),
    description: sentence([...scenario.changes.map(described), ...scenario.problems].join("; ")),
  });
  const deleter = ({ name }) => {
    const work = () => remove(`${path}/scenarios/${segment(name)}`).then(refresh);
    const look = { small: true, role: "planner", describe: `Delete ${name}` };
    return name !== BASE && action("Delete", work, look);
  };
  return listing({
    name: "Scenarios",
    source: held("scenarios", async () => (await load()).map(inWords)),
    columns: [
      column.text("name", "Scenario", titleOf),
      column.prose("description", "Changes"),
      column.whole("shipment", "Shipments"),
      ...OUTCOME,
      column.buttons(deleter),
    ],
  });
}

function curves(all) {
  const fitting = all.filter(({ outcome }) => outcome);
  const traces = fitting.map(({ name, outcome }, at) => {
    const line = { color: SERIES[at % SERIES.length], dash: DASHES[at % DASHES.length] };
    return cumulative(label(titleOf(name)), outcome.weeks, "cum_gap", line);
  });
  const layout = { xaxis: DATES, yaxis: { title: { text: "Cumulative gap" } } };
  return fitting.length > 1 && chart("Cumulative gap by scenario", traces, layout);
}

function suggestions(path) {
  const keeper = ({ description, changes }) => {
    const open = () =>
      save(path, { title: "Keep as a scenario", about: sentence(description) }, () => changes);
    return action("Keep", open, { small: true, role: "planner", describe: `Keep: ${description}` });
  };
  const effect = (closes) =>
    closes ? badge("Closes the gap", "good") : badge("Narrows it", "info");
  return listing({
    name: "Suggestions",
    source: held("suggestions", async () => (await everything(`${path}/suggestions`)).map(flat)),
    nothing: [
      "There is nothing to suggest",
      "Either there is no gap, or no shift or material narrows it.",
    ],
    columns: [
      column.prose("description", "Suggestion"),
      ...OUTCOME,
      column.text("closes_gap", "Effect", effect),
      column.buttons(keeper),
    ],
  });
}
