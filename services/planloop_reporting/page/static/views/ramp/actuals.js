// Each site's days, with the actual figures edited in place.
import { everything, get, may, post, remove } from "../../core/api.js";
import { h } from "../../core/dom.js";
import { date, sentence, weekday, whole } from "../../core/format.js";
import { plan, refresh } from "../../core/live.js";
import { badge } from "../../parts/badge.js";
import { action } from "../../parts/buttons.js";
import * as column from "../../parts/columns.js";
import { ask } from "../../parts/dialog.js";
import { multipart } from "../../parts/form.js";
import { card, row } from "../../parts/layout.js";
import { listing } from "../../parts/listing.js";
import { toast } from "../../parts/messages.js";
import { held } from "../../parts/sources.js";
import { filesField, READING_FIELDS } from "../../parts/uploads.js";

const FIGURES = { input: "Input", output: "Output", shipment: "Shipments" };

export function actuals(program) {
  const { path, sites } = program;
  const started = plan.status.today >= program.start_date;
  const days = listing({
    name: "Actuals",
    source: held("line_actuals", () => siteDays(program, started)),
    sort: started ? "-date" : "date",
    filters: [
      { key: "working", label: "Days", choices: { true: "Working days" }, value: "true" },
      {
        key: "site_id",
        label: "Site",
        choices: Object.fromEntries(sites.map((s) => [s.site_id, s.site_id])),
      },
    ],
    columns: [
      column.date("date", "Day", (iso) => `${weekday(iso).slice(0, 3)} ${date(iso)}`),
      column.text("site_id", "Site"),
      column.whole("capacity", "Capacity"),
      ...Object.entries(FIGURES).map(([name, title]) => editable(name, title)),
      column.prose("flag", "State", state),
      column.buttons((day) =>
        row(saver(path, day), day.actual_input != null && remover(path, day)),
      ),
    ],
  });
  const about = "Grey figures are the plan's. Type what the line really did, then press Enter.";
  return card({ title: "Actuals", about, tools: uploader(path) }, days);
}

async function siteDays({ path, mode }, started) {
  const [planned, reported, { flags }] = await Promise.all([
    everything(`${path}/daily`, { mode, level: "site" }),
    everything(`${path}/actuals`),
    get(path),
  ]);
  const byDay = (rows) => new Map(rows.map((row) => [row.date + row.site_id, row]));
  const [actual, flagged] = [byDay(reported), byDay(flags)];
  return planned
    .filter(({ period, id }) => !started || period <= plan.status.today || actual.has(period + id))
    .map(({ period, id, capacity, input, output, shipment }) => ({
      date: period,
      site_id: id,
      capacity,
      working: capacity > 0 || actual.has(period + id),
      planned: { input, output, shipment },
      flag: flagged.get(period + id)?.message,
      ...actual.get(period + id),
    }));
}

function state(flag, row) {
  if (flag) return [badge("Flagged", "warn"), ` ${sentence(flag)}`];
  return row.actual_input == null ? badge("Planned") : badge("Actual", "good");
}

function editable(name, title) {
  return column.whole(`actual_${name}`, title, (value, row) =>
    h("input", {
      type: "number",
      name: `actual_${name}`,
      min: 0,
      step: "any",
      value,
      required: true,
      disabled: !may("planner"),
      placeholder: whole(row.planned[name]),
      "aria-label": `${title} at ${row.site_id} on ${date(row.date)}`,
      // The mark keeps live updates from drawing over what is being typed.
      oninput: ({ target }) =>
        target.toggleAttribute("data-edited", target.value !== String(value ?? "")),
      onkeydown: ({ key, target }) =>
        key === "Enter" && target.closest("tr").querySelector("button").click(),
    }),
  );
}

function saver(path, { date: day, site_id }) {
  async function save() {
    const inputs = [...button.closest("tr").querySelectorAll("input")];
    if (!inputs.every((input) => input.reportValidity())) return;
    const figures = Object.fromEntries(inputs.map((input) => [input.name, input.valueAsNumber]));
    await post(`${path}/actuals`, { date: day, site_id, ...figures });
    for (const input of inputs) input.removeAttribute("data-edited");
    toast(`Saved the actuals of ${site_id} for ${date(day)}.`);
    refresh();
  }
  const describe = `Save ${site_id} on ${date(day)}`;
  const button = action("Save", save, { small: true, role: "planner", describe });
  return button;
}

function remover(path, { date: day, site_id }) {
  const describe = `Remove the actuals of ${site_id} on ${date(day)}`;
  const send = () =>
    remove(`${path}/actuals`, { site_id, date: day }).then(() => "The actuals are removed.");
  const confirm = () => ask({ title: `${describe}?`, submit: "Remove", send });
  return action("Remove", confirm, { small: true, role: "planner", describe });
}

function uploader(path) {
  const columns =
    "With the columns date, site_id, actual_input, actual_output and actual_shipment.";
  const upload = () =>
    ask({
      title: "Upload actuals",
      fields: [filesField(columns), ...READING_FIELDS],
      submit: "Upload",
      send: (values) =>
        post(`${path}/actuals`, multipart(values)).then(() => "The actuals are saved."),
    });
  return action("Upload actuals", upload, { role: "planner" });
}
