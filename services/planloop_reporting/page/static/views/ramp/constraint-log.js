// Runs of days on which one thing held a site back, with the planner's notes.
import { everything, put } from "../../core/api.js";
import { date } from "../../core/format.js";
import { action } from "../../parts/buttons.js";
import * as column from "../../parts/columns.js";
import { ask } from "../../parts/dialog.js";
import { card } from "../../parts/layout.js";
import { listing } from "../../parts/listing.js";
import { held } from "../../parts/sources.js";
import { binding } from "./overview.js";

export function constraintLog({ path }) {
  const button = (run) => {
    const describe = `Note on ${run.site_id} from ${date(run.start_date)}`;
    return action("Note", () => annotate(path, run), { small: true, role: "planner", describe });
  };
  const log = listing({
    name: "Constraint log",
    source: held("constraint_log", () => everything(`${path}/constraint_log`)),
    filters: [
      {
        key: "constraint_type",
        label: "Binds",
        choices: { CTB: "Material", Capacity: "Capacity" },
      },
    ],
    nothing: ["Nothing holds this program back"],
    columns: [
      column.text("site_id", "Site"),
      column.shortDate("start_date", "From"),
      column.shortDate("end_date", "To"),
      column.whole("days", "Days"),
      column.text("constraint_type", "Binds", binding),
      column.whole("units_lost", "Units lost"),
      column.text("short_component", "Short"),
      column.code("status", "Status"),
      column.note("root_cause", "Root cause"),
      column.text("owner", "Owner"),
      column.note("mitigation", "Mitigation"),
      column.buttons(button),
    ],
  });
  return card({ title: "Constraint log", about: "Notes outlive replanning." }, log);
}

function annotate(path, run) {
  const field = (name, label, type) => ({ name, label, type, value: run[name], wide: true });
  const place = { site_id: run.site_id, date: run.start_date };
  ask({
    title: `${run.site_id}, ${date(run.start_date)} to ${date(run.end_date)}`,
    fields: [
      field("root_cause", "Root cause", "textarea"),
      field("owner", "Owner"),
      field("mitigation", "Mitigation", "textarea"),
    ],
    submit: "Save the note",
    send: (note) => put(`${path}/notes`, { ...place, ...note }).then(() => "The note is saved."),
  });
}
