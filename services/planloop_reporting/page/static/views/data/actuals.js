// What can happen on the shop floor, and the forms that record it.
import { newEventId, post } from "../../core/api.js";
import { plan } from "../../core/live.js";
import { ask } from "../../parts/dialog.js";
import * as pick from "../../parts/pickers.js";

const amount = (name, label, more) => ({ name, label, type: "number", ...more });
const day = (name, label, more) => ({ name, label, type: "date", ...more });
const REQUIRED = { required: true };
const FROM_TODAY = { required: true, startsToday: true };
const ALL_OPEN = { hint: "Empty for all that is open" };

/** Each type's title, its button and its fields. */
export const ACTUALS = {
  resource_down: [
    "Breakdown",
    "Record the breakdown",
    pick.resourceField,
    day("start_date", "First day down", FROM_TODAY),
    day("end_date", "Last day down", FROM_TODAY),
    amount("units", "Units down", { hint: "Empty for all" }),
    { name: "reason", label: "Reason" },
  ],
  stock_counted: [
    "Stock count",
    "Record the count",
    pick.itemField,
    amount("on_hand", "Counted", REQUIRED),
    { name: "customer_id", label: "Owner", hint: "If it is a customer's" },
  ],
  resource_restored: [
    "Back in service",
    "Record the repair",
    pick.resourceField,
    day("date", "Works again on", FROM_TODAY),
  ],
  production_reported: [
    "Production",
    "Report production",
    pick.workOrderField,
    amount("good", "Good units"),
    amount("scrap", "Scrap"),
    amount("sequence", "Step", { step: 1, hint: "Empty for the last" }),
  ],
  receipt_arrived: [
    "Goods received",
    "Record the receipt",
    pick.receiptField,
    amount("quantity", "Quantity", ALL_OPEN),
  ],
  receipt_changed: [
    "Late or short receipt",
    "Change the receipt",
    pick.receiptField,
    day("due_date", "New due date"),
    amount("quantity", "New quantity", { hint: "0 cancels it" }),
  ],
  order_shipped: [
    "Shipment",
    "Record the shipment",
    pick.orderField,
    amount("quantity", "Quantity", ALL_OPEN),
  ],
  order_released: [
    "Release",
    "Release the order",
    { name: "supply_id", label: "Work or purchase order number", wide: true, ...REQUIRED },
    pick.itemField,
    amount("quantity", "Quantity", REQUIRED),
    day("due_date", "Due date", REQUIRED),
  ],
};

/** The form's event id is made once, so sending it again after a lost answer counts once. */
export function recording(type, given = {}, filled = {}) {
  const [title, submit, ...all] = ACTUALS[type];
  const fields = all
    .filter(({ name }) => !(name in given))
    .map(({ startsToday, ...field }) => ({
      ...field,
      value: filled[field.name] ?? (startsToday ? plan.status.today : undefined),
    }));
  const event = { event_id: newEventId(), type, ...given };
  const send = (values) =>
    post("v1/actuals", { ...event, ...values }).then(() => `${title} recorded.`);
  return { title, submit, fields, send };
}

/** `given` is fixed, and `filled` is what the other fields start with. */
export function askForActual(type, given, filled) {
  const { title, ...asking } = recording(type, given, filled);
  ask({ title: `${title}: ${Object.values(given)[0]}`, ...asking });
}
