// From the program down to a site and to one line's shift, by day, week or month.
import { go, link } from "../../core/address.js";
import { everything } from "../../core/api.js";
import { h } from "../../core/dom.js";
import { choices, date, weekday } from "../../core/format.js";
import { oneOf, toggle } from "../../parts/buttons.js";
import * as column from "../../parts/columns.js";
import { card, row } from "../../parts/layout.js";
import { listing } from "../../parts/listing.js";
import { held } from "../../parts/sources.js";
import { binding, gap } from "./overview.js";

const BUCKETS = { weekly: "Week", daily: "Day", monthly: "Fiscal month" };

export function drillDown(program, params) {
  const modes = choices(...program.modes.toReversed());
  const [bucket, mode] = [oneOf(BUCKETS, params.bucket), oneOf(modes, params.mode)];
  const site = program.sites.find(({ site_id }) => site_id === params.site);
  const unit = site?.unit_ids.find((name) => name === params.unit);
  const here = { id: program.program_id, tab: "detail", bucket, mode, site: site?.site_id, unit };
  const level = unit ? "unit" : site ? "site" : "program";

  const step = (text, to, isCurrent) =>
    h(
      "a",
      {
        class: "button",
        href: link("ramp", { ...here, ...to }),
        "aria-current": isCurrent || null,
      },
      text,
    );
  const sites = program.sites.map(({ site_id: id, site_name: name }) =>
    step(name || id, { site: id, unit: null }, id === here.site),
  );
  const units = site?.unit_ids.map((id) => step(id, { unit: id }, id === unit));
  const tools = [
    toggle("Period", BUCKETS, bucket, (value) => go("ramp", { ...here, bucket: value })),
    program.modes.length > 1 &&
      toggle("Mode", modes, mode, (value) => go("ramp", { ...here, mode: value })),
  ];
  const wanted = { mode, level, id: unit ?? here.site };
  return card(
    { title: unit ?? (site?.site_name || here.site || "The whole program"), tools },
    row(step("Program", { site: null, unit: null }, !site), "›", sites),
    units && row("Lines and shifts ›", units),
    listing({
      name: "Ramp figures",
      source: held(`ramp_${bucket}`, () => everything(`${program.path}/${bucket}`, wanted)),
      columns: columns(level, bucket),
    }),
  );
}

function columns(level, bucket) {
  const day = (iso) => `${weekday(iso).slice(0, 3)} ${date(iso)}`;
  const againstDemand = [
    column.whole("demand", "Demand"),
    column.whole("cum_gap", "Cumulative gap", gap),
  ];
  return [
    bucket === "daily" ? column.date("period", "Day", day) : column.text("period", BUCKETS[bucket]),
    column.whole("capacity", "Capacity"),
    column.whole("ctb", "CTB"),
    column.whole("input", "Input"),
    column.whole("output", "Output"),
    column.whole("shipment", "Shipments"),
    column.whole("scrap", "Scrap"),
    column.whole("wip", "WIP"),
    ...(level === "program" && bucket !== "daily" ? againstDemand : []),
    column.text("binding_constraint", "Binds", binding),
    column.flag("is_actual", "Actual"),
  ];
}
