// Buttons that call the server, and switches between a few choices.
import { may } from "../core/api.js";
import { h } from "../core/dom.js";
import { words } from "../core/format.js";
import { toast } from "./messages.js";

/** The properties that switch off a button which the user's role does not allow. */
export function allowedTo(role) {
  if (!role || may(role)) return {};
  return { disabled: true, title: `This needs the role “${words(role)}”` };
}

/** Runs `work` once at a time, while the button shows that it is busy. */
export async function whileBusy(button, work) {
  if (button.ariaBusy) return;
  button.ariaBusy = "true";
  try {
    await work();
  } finally {
    button.ariaBusy = null;
  }
}

export function action(label, work, { primary, small, role, describe } = {}) {
  const run = () => whileBusy(button, work).catch((error) => toast(error.message, "bad"));
  const look = [primary && "primary", small && "small"].filter(Boolean).join(" ");
  const properties = { type: "button", class: look, onclick: run, "aria-label": describe };
  const button = h("button", { ...properties, ...allowedTo(role) }, label);
  return button;
}

/** `choices` maps each value to its label. */
export function toggle(label, choices, current, choose) {
  const buttons = Object.entries(choices).map(([value, text]) => {
    const onclick = ({ currentTarget }) => {
      for (const button of buttons) button.ariaPressed = button === currentTarget;
      choose(value);
    };
    return h("button", { type: "button", "aria-pressed": value === current, onclick }, text);
  });
  return h("div", { class: "switch", role: "group", "aria-label": label }, buttons);
}

export function dropdown(label, choices, current, choose) {
  const options = Object.entries(choices).map(([value, text]) =>
    h("option", { value, selected: value === current }, text),
  );
  const onchange = (event) => choose(event.target.value);
  return h("select", { "aria-label": label, onchange }, options);
}

/** `value` if it is one of the choices, as one from the address may not be, or else the first. */
export const oneOf = (choices, value) =>
  Object.hasOwn(choices, value) ? value : Object.keys(choices)[0];
