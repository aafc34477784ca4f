// A table with its search box, filters, pager and export, kept up to date.
import { plant } from "../core/address.js";
import { h, icon } from "../core/dom.js";
import { whole } from "../core/format.js";
import { action, dropdown } from "./buttons.js";
import { empty } from "./messages.js";
import { region } from "./region.js";
import { table } from "./table.js";

const TYPING_MS = 200;
const DOWNLOAD = "M12 4v11M8 11l4 4 4-4M5 19h14";

// Coming back to a view finds its tables as they were left.
const queries = new Map();

/**
 * `columns` is a list, or a function from the rows to one. Each of `filters` is
 * `{key, label, choices, value}`, or a date without `choices`.
 * `nothing` is what to say when there are no rows at all.
 * With `forget`, the search and the page are not kept for the next visit.
 */
export function listing(options) {
  const { name, source, columns, filters = [], sort = "", size = 25, nothing, look } = options;
  const { tools, ticks, forget } = options;
  const columnsOf = typeof columns === "function" ? columns : () => columns;
  const place = [plant, location.hash, name].join(" ");
  const preset = Object.fromEntries(filters.map(({ key, value }) => [key, value ?? ""]));
  const query = queries.get(place) ?? { search: "", filters: preset, sort, offset: 0, limit: size };
  if (!forget) queries.set(place, query);

  const ask = (changes) => {
    Object.assign(query, { offset: 0 }, changes);
    body.reload();
  };

  async function load() {
    const { items, total } = await source.page(query);
    if (items.length || !query.offset) return { items, total };
    query.offset = Math.max(Math.ceil(total / size) - 1, 0) * size;
    return load();
  }

  function draw({ items, total }) {
    const narrowed = query.search || Object.values(query.filters).some(Boolean);
    const box = ticks?.column(items);
    bar.hidden = !total && !narrowed && !tools;
    if (!total) {
      return narrowed ? empty("No rows match", "Try fewer words or filters.") : empty(...nothing);
    }
    const shown = [box, ...columnsOf(items)].filter(Boolean);
    const onSort = (next) => ask({ sort: next });
    return [
      table({ name, columns: shown, rows: items, look, sort: query.sort, onSort }),
      pager(query, total, (offset) => ask({ offset })),
    ];
  }

  const bar = h(
    "div",
    { class: "row" },
    searchBox(name, query.search, (search) => ask({ search })),
    filters.map((filter) =>
      filterBox(filter, query.filters[filter.key], (value) =>
        ask({ filters: { ...query.filters, [filter.key]: value } }),
      ),
    ),
    tools,
    h(
      "div",
      { class: "row last" },
      ticks?.buttons,
      exporter(name, () => source.save(query, columnsOf)),
    ),
  );
  const body = region(load, draw);
  return Object.assign(h("div", { class: "listing" }, bar, body), { bar, reload: body.reload });
}

export const exporter = (name, save) =>
  action([icon(DOWNLOAD), "Excel"], save, { describe: `Export ${name} to Excel` });

function filterBox({ label, choices }, value, choose) {
  if (choices) return dropdown(label, { "": `${label}: all`, ...choices }, value, choose);
  // While a year is being typed, it passes through 0002, 0020 and 0202.
  const onchange = ({ target }) => target.validity.valid && choose(target.value);
  const box = h("input", { type: "date", min: "1970-01-01", max: "2199-12-31", value, onchange });
  return h("label", { class: "row muted" }, label, box);
}

function searchBox(name, value, search) {
  let typing = null;
  const oninput = ({ target }) => {
    clearTimeout(typing);
    typing = setTimeout(() => search(target.value), TYPING_MS);
  };
  const label = { placeholder: "Search", "aria-label": `Search ${name}` };
  return h("input", { type: "search", maxLength: 200, value, oninput, ...label });
}

/** The buttons stay focusable at either end, so that the keyboard does not lose its place. */
export function pager({ offset, limit }, total, turnTo, labels = ["Previous", "Next"]) {
  if (total <= limit) return null;
  const step = (label, to) => {
    const off = to < 0 || to >= total;
    const onclick = () => off || turnTo(to);
    return h("button", { type: "button", class: "small", "aria-disabled": off, onclick }, label);
  };
  const range = `${whole(offset + 1)}–${whole(Math.min(offset + limit, total))} of ${whole(total)}`;
  const steps = [step(labels[0], offset - limit), step(labels[1], offset + limit)];
  return h("footer", { class: "pager" }, h("span", {}, range), steps);
}
