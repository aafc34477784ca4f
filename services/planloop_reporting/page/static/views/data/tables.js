// The plant's own tables, as they were imported and have changed since.
import { go } from "../../core/address.js";
import { download, everything, get } from "../../core/api.js";
import { whole, words } from "../../core/format.js";
import { dropdown, oneOf } from "../../parts/buttons.js";
import { guessed } from "../../parts/columns.js";
import { card } from "../../parts/layout.js";
import { listing } from "../../parts/listing.js";
import { region } from "../../parts/region.js";
import { held, untilThePlanChanges } from "../../parts/sources.js";

export function plantTables(params) {
  return region(
    () => everything("v1/tables"),
    (tables) => {
      const titled = ({ table, rows }) => [table, `${words(table)} (${whole(rows)})`];
      const choices = Object.fromEntries(tables.map(titled));
      const name = oneOf(choices, params.table);
      const tools = dropdown("Table", choices, name, (table) =>
        go("data", { tab: "tables", table }),
      );
      const about = "The Excel file has the whole table, ready to be edited and imported again.";
      return card({ title: words(name), about, tools }, rowsOf(name));
    },
  );
}

function rowsOf(name) {
  const path = `v1/tables/${name}`;
  const all = held(
    name,
    untilThePlanChanges(() => everything(path)),
  );
  return listing({
    name: words(name),
    source: {
      // The server only pages these tables, so searching or sorting one needs all of it.
      page: ({ offset, limit, ...query }) =>
        query.search || query.sort
          ? all.page({ offset, limit, ...query })
          : get(path, { offset, limit }),
      save: () => download(path, { format: "xlsx" }),
    },
    columns: guessed,
    nothing: ["This table is empty", "The template shows its columns."],
  });
}
