// Fields that suggest the plant's own ids as the user types.
import { get } from "../core/api.js";
import { date, number } from "../core/format.js";

function picker(name, label, table, key, describe, params) {
  async function suggest(search) {
    const { items } = await get(`v1/plan/${table}`, { search, limit: 20, ...params });
    return items.map((row) => [row[key], describe(row)]);
  }
  return { name, label, suggest, required: true };
}

const named = (row) => row.name;
const open = (row) => `${number(row.quantity)} × ${row.item_id}, due ${date(row.due_date)}`;
const released = (name, label, kind) =>
  picker(name, label, "released_orders", "supply_id", open, { kind });

export const itemField = picker("item_id", "Item", "items", "item_id", named, {
  sort: "-master_scheduled",
});
export const resourceField = picker("resource_id", "Resource", "resources", "resource_id", named);
export const orderField = picker("order_id", "Order", "promises", "order_id", open);
export const receiptField = released("receipt_id", "Receipt", "receipt");
export const workOrderField = released("work_order_id", "Work order", "work_order");
