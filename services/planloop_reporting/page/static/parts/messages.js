// What the page says when there is nothing, not yet anything, or something wrong.
import { h } from "../core/dom.js";
import { message } from "../core/format.js";

const TOAST_MS = 6000;

export const loading = () => h("p", { class: "loading" }, "Loading…");

export function empty(title, ...advice) {
  return h("div", { class: "empty" }, h("strong", {}, title), h("div", {}, advice));
}

export function notice(tone, ...content) {
  return h("div", { class: `notice ${tone}`, role: tone === "bad" ? "alert" : "status" }, content);
}

export function failure(error, retry) {
  // Anything but a refusal is a fault of the page itself.
  if (error.status === undefined) console.error(error);
  // A lone problem is said without the name of its field, which only the API has.
  const text = message(error.count === 1 ? error.problems[0].message : error.message);
  // What is gone from the plan, such as the pegging of a shipped order, is nobody's fault.
  if (error.status === 404) return empty(text);
  const again = retry && h("button", { type: "button", onclick: retry }, "Try again");
  return notice("bad", h("p", {}, text), again);
}

export function toast(text, tone = "") {
  const element = h("div", { class: tone }, text);
  document.getElementById("toasts").append(element);
  setTimeout(() => element.remove(), tone === "bad" ? 2 * TOAST_MS : TOAST_MS);
}
