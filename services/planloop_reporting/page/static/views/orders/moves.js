// The promises that moved last, each with its cause.
import * as column from "../../parts/columns.js";
import { card } from "../../parts/layout.js";
import { listing } from "../../parts/listing.js";
import { planTable } from "../../parts/sources.js";
import { daysMoved } from "./explaining.js";

export function recentMoves() {
  return card({ title: "Promises that moved", about: "The latest first" }, moves());
}

function moves() {
  return listing({
    name: "Promises that moved",
    source: planTable("promise_moves"),
    size: 6,
    nothing: ["No promise has moved", "When one does, it appears here with its cause."],
    columns: [
      column.order,
      column.customer,
      column.date("old_date", "Was"),
      column.date("new_date", "Now"),
      column.text("days_moved", "Change", daysMoved),
      column.cause("cause", "Cause"),
      column.code("trigger", "Set off by"),
      column.moment("moved_at", "When"),
    ],
  });
}
