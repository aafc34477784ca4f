// Builds elements. Text only ever becomes a text node, so nothing a user wrote can be markup.
const SVG = "http://www.w3.org/2000/svg";
const ATTRIBUTES = new Set(["class", "role", "list"]);
const FOCUSABLE = "a[href], button, input, select, textarea";

export function h(tag, properties = {}, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(properties)) {
    if (value == null) continue;
    if (name.includes("-") || ATTRIBUTES.has(name)) element.setAttribute(name, value);
    else element[name] = value;
  }
  return fill(element, children);
}

/** Replaces the children. Null and false are left out, so `wanted && child` works. */
export function fill(element, ...children) {
  element.replaceChildren(...children.flat(Infinity).filter((c) => c != null && c !== false));
  return element;
}

/** Like `fill`, but the keyboard focus and the sideways scrolling stay where they were. */
export function redraw(element, ...children) {
  const focused = [...element.querySelectorAll(FOCUSABLE)].indexOf(document.activeElement);
  const scrolled = [...element.querySelectorAll(".scroll")].map((box) => box.scrollLeft);
  fill(element, children);
  element.querySelectorAll(".scroll").forEach((box, at) => {
    if (scrolled[at]) box.scrollLeft = scrolled[at];
  });
  element.querySelectorAll(FOCUSABLE)[focused]?.focus({ preventScroll: true });
}

export function icon(outline) {
  const svg = document.createElementNS(SVG, "svg");
  const attributes = {
    class: "icon",
    viewBox: "0 0 24 24",
    width: 18,
    height: 18,
    "aria-hidden": true,
  };
  for (const [name, value] of Object.entries(attributes)) svg.setAttribute(name, value);
  svg.appendChild(document.createElementNS(SVG, "path")).setAttribute("d", outline);
  return svg;
}

let lastId = 0;
export const newId = () => `element-${++lastId}`;
