// Asks before something is changed.
import { h, newId } from "../core/dom.js";
import { refresh } from "../core/live.js";
import { form } from "./form.js";
import { muted, stack } from "./layout.js";
import { toast } from "./messages.js";

/** Closes once `send` has succeeded, and shows the words that it gives. */
export function ask({ title, about, fields = [], submit, send }) {
  const id = newId();
  const asking = form({
    fields,
    submit,
    beside: h("button", { type: "button", onclick: () => dialog.close() }, "Close"),
    async send(values) {
      toast(await send(values));
      dialog.close();
      refresh();
    },
  });
  const content = stack(h("h2", { id }, title), about && muted(about), asking);
  const dialog = h("dialog", { "aria-labelledby": id, onclose: () => dialog.remove() }, content);
  document.body.appendChild(dialog).showModal();
}
