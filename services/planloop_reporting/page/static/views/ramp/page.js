// Ramp: a program's shipments against demand, and what is to blame for the gap.
import { go, link } from "../../core/address.js";
import { download, everything, get, post, remove, segment } from "../../core/api.js";
import { h } from "../../core/dom.js";
import { date, message, percent, signed, whole } from "../../core/format.js";
import { plan } from "../../core/live.js";
import { action, dropdown } from "../../parts/buttons.js";
import { itemLink } from "../../parts/columns.js";
import { ask } from "../../parts/dialog.js";
import { multipart } from "../../parts/form.js";
import { card, figures, tabs, view } from "../../parts/layout.js";
import { empty, notice } from "../../parts/messages.js";
import { region } from "../../parts/region.js";
import { filesField, READING_FIELDS } from "../../parts/uploads.js";
import { actuals } from "./actuals.js";
import { constraintLog } from "./constraint-log.js";
import { drillDown } from "./drill-down.js";
import { overview } from "./overview.js";
import { scenarios } from "./scenarios.js";

export function rampPage(params) {
  // Only what the frame is made of, so that new figures do not draw the whole view again.
  const outline = ({ outcomes, flags, notices, sites, as_of, ...rest }) => ({
    ...rest,
    sites: sites.map(({ site_id, site_name, unit_ids }) => ({ site_id, site_name, unit_ids })),
    modes: outcomes.map((outcome) => outcome.mode),
  });
  const load = async () => (plan.status ? (await everything("v1/ramp-plans")).map(outline) : []);
  return region(load, (programs) => {
    const program = programs.find(({ program_id }) => program_id === params.id) ?? programs[0];
    if (program) return programView(program, programs, params);
    const advice = h(
      "p",
      {},
      "A ramp plan has a program's sites, lines, curves and weekly demand.",
    );
    const nothing = empty("No program is ramping up", advice, uploader({ primary: true }));
    return view({ title: "Ramp" }, card({}, nothing));
  });
}

function programView(outline, programs, params) {
  const path = `v1/ramp-plans/${segment(outline.program_id)}`;
  const program = { ...outline, path, mode: outline.modes.at(-1) };
  const names = Object.fromEntries(
    programs.map((p) => [p.program_id, p.program_name || p.program_id]),
  );
  const tools = [
    programs.length > 1 &&
      dropdown("Program", names, program.program_id, (id) => go("ramp", { id })),
    action("Results in Excel", () => download(`${path}/workbook`)),
    action("Input in Excel", () => download(`${path}/document`, { format: "xlsx" })),
    uploader(),
    action("Delete", () => confirmDeletion(path), { role: "planner" }),
  ];
  const about = [
    `${date(program.start_date)} to ${date(program.end_date)}`,
    program.item_id && [" · supplies ", itemLink(program.item_id)],
  ];
  const sections = {
    overview: ["Overview", () => overview(program)],
    detail: ["Sites and lines", () => drillDown(program, params)],
    actuals: ["Actuals", () => actuals(program)],
    log: ["Constraint log", () => constraintLog(program)],
    scenarios: ["Scenarios", () => scenarios(program)],
  };
  return view(
    { title: `Ramp: ${names[program.program_id]}`, about, tools },
    region(() => get(path), headlines),
    tabs("ramp", { ...params, id: program.program_id }, sections),
  );
}

function headlines({ program_id: id, outcomes, flags }) {
  const { shipment, demand, gap, attainment_pct: attainment, worst_gap: worst } = outcomes.at(-1);
  const lost = outcomes.length > 1 && outcomes[0].shipment - shipment;
  const flagged = h("a", { href: link("ramp", { id, tab: "actuals" }) }, "See the actuals");
  return [
    figures([
      { label: "Shipments", value: whole(shipment), note: `against a demand of ${whole(demand)}` },
      { label: "Gap at the end", value: signed(gap), tone: gap <= -1 && "bad", note: "cumulative" },
      { label: "Attainment", value: percent(attainment), note: "cumulative" },
      {
        label: "Worst gap",
        value: signed(worst),
        tone: worst <= -1 && "warn",
        note: "cumulative, at its lowest",
      },
      lost !== false && { label: "Lost to material", value: whole(lost), note: "shipments" },
    ]),
    flags.length > 0 && notice("warn", h("p", {}, `${message(flags[0].message)}. `, flagged)),
  ];
}

function confirmDeletion(path) {
  ask({
    title: "Delete this ramp plan?",
    about: "Its actuals, notes and scenarios go with it, and its item is planned like any other.",
    submit: "Delete the plan",
    async send() {
      await remove(path);
      go("ramp");
      return "The ramp plan is deleted.";
    },
  });
}

function uploader(look) {
  const upload = () =>
    ask({
      title: "Upload a ramp plan",
      about: "It replaces the plan that has the same program id.",
      fields: [filesField("The JSON document, or the same data as a workbook."), ...READING_FIELDS],
      submit: "Upload",
      async send(values) {
        go("ramp", { id: (await post("v1/ramp-plans", multipart(values))).program_id });
        return "The ramp plan is saved.";
      },
    });
  return action("Upload a plan", upload, { role: "planner", ...look });
}
