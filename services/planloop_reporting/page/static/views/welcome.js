// What the planning views show while the plant has no items.
import { link, plant } from "../core/address.js";
import { h } from "../core/dom.js";
import { plan } from "../core/live.js";
import { card, view } from "../parts/layout.js";
import { empty } from "../parts/messages.js";

export const onceLoaded = (page) => (params) => (plan.status?.items ? page(params) : welcome());

function welcome() {
  if (!plan.connected) {
    const patience = "This view appears as soon as the server answers.";
    return view({ title: "Waiting for the plan" }, card({}, empty("Reconnecting", patience)));
  }
  const advice = h("p", {}, "Load its items, bills of materials, routings, stock and orders.");
  const start = h("a", { class: "button primary", href: link("data") }, "Load data");
  const nothing = empty(`The plant “${plant}” has no items yet`, advice, start);
  return view({ title: "Welcome" }, card({}, nothing));
}
