// Recording an event, with the promises that it moves in sight.
import { remember } from "../../core/address.js";
import { fill } from "../../core/dom.js";
import { oneOf, toggle } from "../../parts/buttons.js";
import { form } from "../../parts/form.js";
import { card, stack } from "../../parts/layout.js";
import { toast } from "../../parts/messages.js";
import { recentMoves } from "../orders/moves.js";
import { ACTUALS, recording } from "./actuals.js";

const TITLES = Object.fromEntries(Object.entries(ACTUALS).map(([type, [title]]) => [type, title]));

export function recorder(params) {
  const place = stack();
  function show(type) {
    const { send, ...asking } = recording(type);
    async function sendAndClear(values) {
      toast(await send(values));
      show(type).querySelector("button").focus();
    }
    return fill(place, form({ ...asking, role: "planner", send: sendAndClear }));
  }
  const first = oneOf(TITLES, params.type);
  const kinds = toggle("What happened", TITLES, first, (type) => {
    remember({ type });
    show(type);
  });
  return [card({ title: "What happened?" }, kinds, show(first)), recentMoves()];
}
