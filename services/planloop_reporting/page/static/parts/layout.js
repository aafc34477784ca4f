// The boxes that views are made of.
import { link } from "../core/address.js";
import { h } from "../core/dom.js";

export const stack = (...parts) => h("div", { class: "stack" }, parts);
export const row = (...parts) => h("div", { class: "row" }, parts);
export const halves = (...parts) => h("div", { class: "halves" }, parts);
export const asideAndMain = (...parts) => h("div", { class: "aside-main" }, parts);
export const muted = (...text) => h("p", { class: "muted" }, text);

/** `back` is the title and the address of the list that this view is a detail of. */
export function view({ title, about, back, tools }, ...parts) {
  const titles = h(
    "div",
    {},
    back && h("a", { class: "back", href: back[1] }, `‹ ${back[0]}`),
    h("h1", { tabIndex: -1 }, title),
    about && h("p", {}, about),
  );
  return stack(h("div", { class: "heading" }, titles, tools && row(tools)), parts);
}

/** A card with a title takes its listing's tools up beside the title. */
export function card({ title, about, tools }, ...parts) {
  const bar = title ? parts.find((part) => part?.bar)?.bar : null;
  const titles = h("div", {}, h("h2", {}, title), about && h("p", {}, about));
  const header = title && h("header", {}, titles, (tools || bar) && row(tools, bar));
  const body = h("div", { class: "body stack" }, parts);
  return h("section", { class: "card", "aria-label": title }, header, body);
}

/** Each figure is `{label, value, note, tone, href}`. */
export function figures(list) {
  const boxes = list
    .filter(Boolean)
    .map(({ label, value, note, tone, href }) =>
      h(
        href ? "a" : "div",
        { class: `figure ${tone || ""}`, href },
        h("span", {}, label),
        h("strong", {}, value),
        note && h("small", {}, note),
      ),
    );
  return h("div", { class: "figures" }, boxes);
}

/** Labels with their values. Those without a value are left out. */
export function facts(byLabel) {
  const pairs = Object.entries(byLabel)
    .filter(([, value]) => value != null && value !== "" && value !== false)
    .map(([label, value]) => h("div", {}, h("dt", {}, label), h("dd", {}, value)));
  return h("dl", { class: "facts" }, pairs);
}

/** `sections` maps each tab's name to its title and a function that draws it. */
export function tabs(path, params, sections) {
  const current = Object.hasOwn(sections, params.tab) ? params.tab : Object.keys(sections)[0];
  const anchors = Object.entries(sections).map(([tab, [title]]) => {
    const href = link(path, { id: params.id, tab });
    return h("a", { href, "aria-current": tab === current ? "page" : null }, title);
  });
  return [
    h("nav", { class: "tabs", "aria-label": "Sections" }, anchors),
    sections[current][1](params),
  ];
}

/** `shades` maps each class to what it means. */
export function legend(shades) {
  const keys = Object.entries(shades).map(([shade, text]) => h("span", { class: shade }, text));
  return h("div", { class: "legend" }, keys);
}
