// Why an order has the date it has.
import { h } from "../../core/dom.js";
import { count, message } from "../../core/format.js";
import { badge } from "../../parts/badge.js";
import { itemLink } from "../../parts/columns.js";

/** From the ordered item down to what holds it back. */
export function chain(steps) {
  if (!steps.length) return null;
  const entries = steps.map((step) =>
    h("li", {}, h("strong", {}, itemLink(step.item_id)), h("p", {}, message(step.message))),
  );
  return [h("h3", {}, "Why it cannot be sooner"), h("ol", { class: "steps" }, entries)];
}

export function daysMoved(days, { new_date: now }) {
  if (days == null) return now ? badge("Has a date", "good") : badge("Lost its date", "bad");
  if (!days) return badge("Same day");
  const length = count(Math.abs(days), "day");
  return days > 0 ? badge(`${length} later`, "warn") : badge(`${length} earlier`, "good");
}
