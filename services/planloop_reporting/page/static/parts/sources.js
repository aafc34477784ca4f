// Where a listing's rows come from. Both kinds filter, sort, page and export.
import { download, get } from "../core/api.js";
import { plan } from "../core/live.js";

const collator = new Intl.Collator("en", { numeric: true });

/** A table that the server cuts. `params` may be changed between loads. */
export function served(path, params = {}) {
  return {
    page: ({ filters, ...query }) => get(path, { ...params, ...filters, ...query }),
    save: ({ filters, search, sort }) =>
      download(path, { ...params, ...filters, search, sort, format: "xlsx" }),
  };
}

export const planTable = (table, params) => served(`v1/plan/${table}`, params);

/** Rows that `load` gives all at once. `name` names the exported file. */
export function held(name, load) {
  return {
    async page(query) {
      const all = await load();
      const rows = chosen(all, query);
      return { items: rows.slice(query.offset, query.offset + query.limit), total: rows.length };
    },
    async save(query, columnsOf) {
      const rows = chosen(await load(), query);
      const columns = columnsOf(rows).filter((column) => column.key);
      return download(
        "v1/exports",
        {},
        {
          name: name.slice(0, 31),
          columns: columns.map((column) => column.key),
          dates: columns.filter((column) => column.kind === "date").map((column) => column.key),
          rows: rows.map((row) => columns.map((column) => plain(row[column.key]))),
        },
      );
    },
  };
}

/** Loads only once, for rows that never change. */
export function once(load) {
  let rows = null;
  return async () => {
    rows ??= await load();
    return rows;
  };
}

/** Loads again only after a new fact, for many rows that only facts change. */
export function untilThePlanChanges(load) {
  let [head, rows] = [null, null];
  return async () => {
    const now = plan.status.head;
    if (head !== now) [rows, head] = [await load(), now];
    return rows;
  };
}

const plain = (value) =>
  value && typeof value === "object" ? JSON.stringify(value) : (value ?? null);

function chosen(rows, { filters, search, sort }) {
  for (const [key, value] of Object.entries(filters)) {
    if (value) rows = rows.filter((row) => String(row[key]) === value);
  }
  const wanted = search.toLowerCase().split(/\s+/).filter(Boolean);
  if (wanted.length) {
    rows = rows.filter((row) => {
      const text = Object.values(row)
        .filter((cell) => typeof cell !== "object")
        .join(" ");
      return wanted.every((word) => text.toLowerCase().includes(word));
    });
  }
  return sort ? [...rows].sort(comparing(sort)) : rows;
}

/** Empty cells come last in either direction, as they do on the server. */
function comparing(sort) {
  const [key, direction] = sort.startsWith("-") ? [sort.slice(1), -1] : [sort, 1];
  return ({ [key]: a }, { [key]: b }) => {
    if (a == null || b == null) return (a == null) - (b == null);
    return direction * (typeof a === "string" ? collator.compare(a, b) : a - b);
  };
}
