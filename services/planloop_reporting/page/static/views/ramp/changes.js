// The changes that a scenario is made of: the form for each, and how it reads.
import { count, date, number, whole } from "../../core/format.js";
import { plan } from "../../core/live.js";

const amount = (name, label, more) => ({ name, label, type: "number", required: true, ...more });
const listOf = (ids) => Object.fromEntries(ids.map((id) => [id, id]));

export function changeKinds({ sites, start_date: start, end_date: end }) {
  const { today } = plan.status;
  const value = today > start && today < end ? today : start;
  const from = { name: "date", label: "From", type: "date", required: true, value };
  const site = { name: "site_id", label: "Site", choices: listOf(sites.map((s) => s.site_id)) };
  const units = listOf(sites.flatMap((s) => s.unit_ids));
  const unit = { name: "unit_id", label: "Line and shift", choices: units };
  const plain = (type) => (values) => ({ type, ...values });
  return [
    {
      title: "Add a shift",
      fields: [
        { ...unit, label: "On the line of" },
        { name: "shift_type", label: "Shift", choices: { NIGHT: "Night", DAY: "Day" } },
        from,
      ],
      change: plain("add_shift"),
    },
    {
      title: "Change hours",
      fields: [unit, amount("shift_hours", "Hours a shift", { max: 24 }), from],
      change: ({ unit_id, ...rest }) => ({ type: "set_hours", unit_ids: [unit_id], ...rest }),
    },
    {
      title: "Another curve",
      fields: [
        unit,
        {
          name: "curve",
          label: "Curve of",
          choices: { uph_ramp_curve: "Rate (UPH)", yield_ramp_curve: "Yield" },
        },
        { name: "preset", label: "Shape", choices: { linear: "Linear", s_curve: "S-curve" } },
        amount("start", "First factor", { max: 1, value: 0.5 }),
        amount("end", "Last factor", { max: 1, value: 1 }),
        amount("length_workdays", "Workdays", { step: 1, value: 20 }),
      ],
      change: ({ unit_id, curve, ...shape }) => ({ type: "change_unit", unit_id, [curve]: shape }),
    },
    {
      title: "Earlier material",
      fields: [
        site,
        amount("quantity", "Units of CTB"),
        amount("days", "Days earlier", { step: 1 }),
        from,
      ],
      change: plain("bring_ctb_forward"),
    },
    {
      title: "More material",
      fields: [site, amount("quantity", "Units of CTB"), { ...from, label: "On" }],
      change: plain("add_ctb"),
    },
  ];
}

export function described(change) {
  const { type, unit_id: unit, site_id: site } = change;
  const [day, units] = [date(change.date), `${whole(change.quantity)} of CTB at ${site}`];
  if (type === "add_shift")
    return `a ${change.shift_type.toLowerCase()} shift beside ${unit} from ${day}`;
  if (type === "set_hours")
    return `${number(change.shift_hours)} h on ${change.unit_ids.join(", ")} from ${day}`;
  if (type === "bring_ctb_forward") return `${units} ${count(change.days, "day")} earlier`;
  if (type === "add_ctb") return `another ${units} on ${day}`;
  return type === "remove_unit" ? `without ${unit}` : `another rate, curve or start for ${unit}`;
}
