// A form that sends its values, and shows each problem at the field that it is about.
import { fill, h } from "../core/dom.js";
import { sentence } from "../core/format.js";
import { allowedTo, whileBusy } from "./buttons.js";
import { field } from "./field.js";
import { row, stack } from "./layout.js";
import { refusal } from "./problems.js";

/** `send` gets the filled-in values by name. `beside` goes next to the button. */
export function form({ fields, submit, send, role, beside }) {
  const inputs = fields.filter(Boolean).map(field);
  const trouble = stack();
  const button = h("button", { class: "primary", ...allowedTo(role) }, submit);

  function complain(error) {
    const about = (problem) => inputs.find((input) => input.name === problem.field);
    const problems = error.problems ?? [];
    for (const problem of problems) about(problem)?.complain(sentence(problem.message));
    if (problems.length && problems.every(about)) about(problems[0]).input.focus();
    else fill(trouble, refusal(error));
  }

  function onsubmit(event) {
    event.preventDefault();
    fill(trouble);
    for (const input of inputs) input.complain();
    const values = inputs.map((input) => [input.name, input.read()]);
    const given = Object.fromEntries(values.filter(([, value]) => value !== undefined));
    whileBusy(button, () => send(given)).catch(complain);
  }

  const grid =
    inputs.length > 0 &&
    h(
      "div",
      { class: "fields" },
      inputs.map((i) => i.element),
    );
  // The list of problems has a search box, where Enter must not send the form.
  return stack(h("form", { onsubmit }, grid, row(button, beside)), trouble);
}

/** The values as multipart data, which can carry files. */
export function multipart(values) {
  const data = new FormData();
  for (const [name, value] of Object.entries(values)) {
    for (const part of [value].flat()) data.append(name, part);
  }
  return data;
}
