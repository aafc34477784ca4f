// A form that sends its values, and shows each problem at the field that it is about.
import { fill, h } from "../core/dom.js";
import { sentence } from "../core/format.js";
import { allowedTo, whileBusy } from "./buttons.js";
import { field } from "./field.js";
import { row } from "./layout.js";
import { failure } from "./messages.js";

/** `send` gets the filled-in values by name. `beside` goes next to the button. */
export function form({ fields, submit, send, role, beside }) {
  const inputs = fields.filter(Boolean).map(field);
  const trouble = h("div", { class: "stack" });
  const button = h("button", { class: "primary", ...allowedTo(role) }, submit);

  function complain(error) {
    const about = ({ field: name, column }) => inputs.find((one) => one.name === (name ?? column));
    const problems = error.problems ?? [];
    for (const problem of problems) about(problem)?.complain(sentence(problem.message));
    if (problems.length && problems.every(about)) about(problems[0]).input.focus();
    else fill(trouble, failure(error));
  }

  function onsubmit(event) {
    event.preventDefault();
    fill(trouble);
    for (const input of inputs) input.complain();
    const values = inputs.map((input) => [input.name, input.read()]);
    const given = Object.fromEntries(values.filter(([, value]) => value !== undefined));
    whileBusy(button, () => send(given)).catch(complain);
  }

  const grid = inputs.length > 0 && h("div", { class: "fields" }, inputs.map((i) => i.element));
  return h("form", { onsubmit }, grid, trouble, row(button, beside));
}

/** The values as multipart data, which can carry files. */
export function multipart(values) {
  const data = new FormData();
  for (const [name, value] of Object.entries(values)) {
    for (const part of [value].flat()) data.append(name, part);
  }
  return data;
}
