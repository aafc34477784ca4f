// What the page says when there is nothing, not yet anything, or something wrong.
import { h } from "../core/dom.js";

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
  const again = retry && h("button", { type: "button", onclick: retry }, "Try again");
  return notice("bad", h("p", {}, error.message), again);
}

export function toast(text, tone = "") {
  const element = h("div", { class: tone }, text);
  document.getElementById("toasts").append(element);
  setTimeout(() => element.remove(), tone === "bad" ? 2 * TOAST_MS : TOAST_MS);
}
