// Exchanges an API key for the gateway's session cookie.
import { post } from "./core/api.js";
import { h } from "./core/dom.js";
import { brand } from "./frame.js";
import { form } from "./parts/form.js";
import { card } from "./parts/layout.js";

export function signIn() {
  const key = { name: "key", label: "API key", type: "password", required: true, wide: true };
  const asking = form({
    fields: [{ ...key, hint: "Your administrator has one for you." }],
    submit: "Sign in",
    async send(values) {
      await post("v1/session", values);
      location.reload();
    },
  });
  return h("main", { class: "sign-in stack" }, brand(), card({ title: "Sign in" }, asking));
}
