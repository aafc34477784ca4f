// Uploading the plant's tables. All of an import is taken, or none of it.
import { link, plant, queryString } from "../../core/address.js";
import { may, post } from "../../core/api.js";
import { fill, h } from "../../core/dom.js";
import { count, whole, words } from "../../core/format.js";
import { form, multipart } from "../../parts/form.js";
import { card, facts, stack } from "../../parts/layout.js";
import { notice } from "../../parts/messages.js";
import { problemList } from "../../parts/problems.js";
import { filesField, READING_FIELDS } from "../../parts/uploads.js";

export function importer() {
  const result = stack();
  const modes = { merge: "Add and update", ...(may("admin") && { replace: "Replace the tables" }) };
  const upload = form({
    fields: [
      filesField("A workbook with a sheet for each table, CSV files named after them, or a zip."),
      { name: "into", label: "Plant", value: plant, required: true, hint: "A new name opens one" },
      { name: "mode", label: "Rows", choices: modes },
      ...READING_FIELDS,
      { name: "dry_run", label: "Only check the files", type: "checkbox" },
    ],
    submit: "Import",
    role: "planner",
    async send({ into, ...values }) {
      fill(result);
      fill(result, outcome(await post("v1/imports", multipart(values), { plant: into }), into));
    },
  });
  return [
    card({ title: "Import files", about: "If one row is wrong, nothing is changed." }, upload),
    result,
  ];
}

function outcome({ rows, warnings, dry_run: onlyChecked, repeated }, into) {
  const href = (into === plant ? "" : `?${queryString({ plant: into })}`) + link("today");
  const news = repeated ? "The plant already had all these rows. " : "The files are imported. ";
  const said = onlyChecked
    ? "The files have no problem. Nothing was imported."
    : [news, h("a", { href }, "See the plan")];
  const counts = Object.entries(rows).map(([table, n]) => [words(table), whole(n)]);
  return [
    card({ title: "Result" }, notice("good", h("p", {}, said)), facts(Object.fromEntries(counts))),
    warnings.length > 0 &&
      card({ title: count(warnings.length, "warning") }, problemList("Warnings", warnings)),
  ];
}
