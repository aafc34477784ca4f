// A state as a word with a sign beside it, so that colour never has to carry the meaning.
import { h } from "../core/dom.js";
import { words } from "../core/format.js";

const SIGNS = { good: "✓", warn: "▲", bad: "✕", info: "●" };
const TONES = {
  good: ["on_time", "ok", "finished", "released"],
  warn: ["late", "below_safety_stock", "overdue"],
  bad: ["unpromisable", "overload", "shortage", "customer_material_short", "failed"],
  info: ["pending", "firm", "running"],
};

export function badge(text, tone = "") {
  const sign = tone ? h("span", { "aria-hidden": true }, SIGNS[tone]) : null;
  return h("span", { class: `badge ${tone}` }, sign, text);
}

export function stateBadge(code) {
  if (!code) return null;
  return badge(
    words(code),
    Object.keys(TONES).find((tone) => TONES[tone].includes(code)),
  );
}
