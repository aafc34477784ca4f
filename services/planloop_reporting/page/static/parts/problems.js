// Every problem of a refused upload, each with its place.
import { h } from "../core/dom.js";
import { count, sentence, whole } from "../core/format.js";
import * as column from "./columns.js";
import { listing } from "./listing.js";
import { failure, notice } from "./messages.js";
import { held } from "./sources.js";

const PLACES = [
  column.text("table", "Table"),
  column.text("row", "Row"),
  column.text("column", "Column"),
  column.text("field", "Field"),
];

export function problemList(name, problems) {
  const places = PLACES.filter(({ key }) => problems.some((problem) => problem[key] != null));
  return listing({
    name,
    source: held(name.toLowerCase(), async () => problems),
    columns: [...places, column.prose("message", "What is wrong", sentence)],
    forget: true,
  });
}

/** A few words for a simple refusal, and a table for one about rows or about many fields. */
export function refusal(error) {
  const problems = error.problems ?? [];
  if (problems.length < 3 && !problems.some((problem) => problem.table)) return failure(error);
  const cut = error.count > problems.length && ` The first ${whole(problems.length)} are listed.`;
  const said = h("p", {}, `Nothing was changed: found ${count(error.count, "problem")}.`, cut);
  return [notice("bad", said), problemList("Problems", problems)];
}
