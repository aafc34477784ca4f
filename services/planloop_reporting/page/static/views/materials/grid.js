// An item's demand, supply and projected stock, period by period.
import { remember } from "../../core/address.js";
import { everything } from "../../core/api.js";
import { h, redraw } from "../../core/dom.js";
import { date, month, number, shortDate, words } from "../../core/format.js";
import { dropdown, oneOf, toggle } from "../../parts/buttons.js";
import * as column from "../../parts/columns.js";
import { card, stack } from "../../parts/layout.js";
import { exporter, listing, pager } from "../../parts/listing.js";
import { empty } from "../../parts/messages.js";
import { region } from "../../parts/region.js";
import { planTable } from "../../parts/sources.js";
import { projection } from "./projection.js";

const PATH = "v1/plan/item_grid";
const PERIODS_IN_SIGHT = 12;
const BUCKETS = { week: "Week", day: "Day", month: "Month", fiscal_month: "Fiscal month" };
const ATP_MODES = {
  look_ahead: "ATP: look ahead",
  cumulative: "ATP: cumulative",
  discrete: "ATP: discrete",
};

const quiet = (value) => (value ? number(value) : h("span", { class: "muted" }, "–"));
const marked = (look, sign, why, value) =>
  h("span", { class: look, title: why }, sign, number(value));
const signed = (value) =>
  value < 0 ? marked("under-zero", "", "Under zero", value) : number(value);
const balance = (value, { safety_stock: safety }) =>
  value >= 0 && value < safety
    ? marked("under-safety", "▼ ", "Under safety stock", value)
    : signed(value);

const LINES = [
  column.text("zone", "Zone", words),
  column.number("forecast", "Forecast", quiet),
  column.number("orders", "Orders", quiet),
  column.number("dependent", "Used by parents", quiet),
  column.number("production", "Supply", quiet),
  column.number("projected_balance", "Projected stock", balance),
  column.number("safety_stock", "Safety stock", quiet),
  column.number("atp", "Available to promise", signed),
];

export function schedule(itemId, readItem, params) {
  const options = {
    item_id: itemId,
    bucket: oneOf(BUCKETS, params.bucket),
    atp_mode: oneOf(ATP_MODES, params.atp_mode),
  };
  const window = { offset: 0, limit: PERIODS_IN_SIGHT };
  const load = () =>
    Promise.all([readItem(), everything(PATH, options), everything(PATH, { item_id: itemId })]);
  const body = region(load, ([item, rows, days]) => {
    if (!item || !rows.length) return empty("Nothing is planned for this item");
    return [projection(item, days), grid(rows, options.bucket, window)];
  });
  const choose = (name) => (value) => {
    [options[name], window.offset] = [value, 0];
    remember({ [name]: value });
    body.reload();
  };
  const tools = [
    toggle("Period", BUCKETS, options.bucket, choose("bucket")),
    dropdown("ATP mode", ATP_MODES, options.atp_mode, choose("atp_mode")),
    exporter("the grid", () => planTable("item_grid", options).save({})),
  ];
  return card({ title: "Projected stock", tools }, body);
}

export function scheduleList(itemId) {
  return listing({
    name: "Day by day",
    source: planTable("item_grid", { item_id: itemId }),
    nothing: ["Nothing is planned for this item"],
    columns: [column.date("period", "Date"), ...LINES],
  });
}

function grid(rows, bucket, window) {
  const element = stack();
  const heading = bucket === "month" ? month : shortDate;
  const draw = (offset) => {
    window.offset = offset < rows.length ? offset : 0;
    const shown = rows.slice(window.offset, window.offset + window.limit);
    const periods = shown.map(({ period }) =>
      h("th", { scope: "col", title: date(period) }, heading(period)),
    );
    const lines = LINES.map(({ key, title, show }) =>
      h(
        "tr",
        { class: key === "projected_balance" ? "total" : null },
        h("th", { scope: "row" }, title),
        shown.map((row) => h("td", {}, show(row[key], row))),
      ),
    );
    const head = h("thead", {}, h("tr", {}, h("th", { scope: "col" }, BUCKETS[bucket]), periods));
    const table = h("table", { class: "grid", "aria-label": "Grid" }, head, h("tbody", {}, lines));
    const turning = pager(window, rows.length, draw, ["Earlier", "Later"]);
    redraw(element, h("div", { class: "scroll" }, table), turning);
  };
  draw(window.offset);
  return element;
}
