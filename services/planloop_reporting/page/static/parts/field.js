// One labelled input of a form.
import { fill, h, newId } from "../core/dom.js";

const TYPING_MS = 150;

/**
 * `type` is an input's, or "textarea". `choices` makes a list to choose from. `suggest` turns what
 * has been typed into pairs of a value and its description.
 */
export function field({
  name,
  label,
  type = "text",
  hint,
  wide,
  choices,
  suggest,
  value,
  ...more
}) {
  const [id, noteId] = [newId(), newId()];
  const common = { id, name, "aria-describedby": noteId, ...more };
  const input = choices ? select(common, choices, value) : box(common, type, value);
  const note = h("small", { id: noteId }, hint);
  const look = type === "checkbox" ? "tick wide" : wide ? "wide" : "";
  const caption = h("label", { htmlFor: id }, label);
  const list = suggest && suggestions(input, suggest);
  return {
    name,
    input,
    element: h("div", { class: `field ${look}` }, caption, input, list, note),
    read() {
      if (type === "checkbox") return input.checked;
      if (type === "file") return [...input.files];
      if (input.value.trim() === "") return undefined;
      return type === "number" ? input.valueAsNumber : input.value;
    },
    complain(message) {
      input.ariaInvalid = message ? "true" : null;
      note.className = message ? "wrong" : "";
      fill(note, message || hint);
    },
  };
}

function select(common, choices, current) {
  const options = Object.entries(choices).map(([value, text]) =>
    h("option", { value, selected: value === current }, text),
  );
  return h("select", common, options);
}

function box(common, type, value) {
  if (type === "textarea") return h("textarea", { rows: 3, value, ...common });
  if (type === "checkbox") return h("input", { type, checked: value, ...common });
  const usual = type === "number" ? { step: "any", min: 0 } : { autocomplete: "off" };
  return h("input", { type, ...usual, value, ...common });
}

function suggestions(input, suggest) {
  const list = h("datalist", { id: newId() });
  input.setAttribute("list", list.id);
  let typing = null;
  const update = async () => {
    // Suggestions are a convenience: the form works without them.
    const pairs = await suggest(input.value).catch(() => []);
    fill(
      list,
      pairs.map(([value, text]) => h("option", { value }, text)),
    );
  };
  input.addEventListener("focus", update, { once: true });
  input.addEventListener("input", () => {
    clearTimeout(typing);
    typing = setTimeout(update, TYPING_MS);
  });
  return list;
}
