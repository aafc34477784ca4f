"""A plan in short: the weekly gap, what binds, and what the reader should know about it."""

from collections.abc import Iterator

import numpy as np

from planloop._plant.working_days import lies_in
from planloop_capacity_plan.engine.arrays import NOISE, Indexes
from planloop_capacity_plan.engine.ctb import BINDING, CTB_BINDS
from planloop_capacity_plan.engine.plan import Plan, Run
from planloop_capacity_plan.engine.results import Flag, Outcome, Report, SiteReport, Week
from planloop_capacity_plan.engine.rollup import Rollup, is_within

_AGAINST_DEMAND = ("demand", "shipment", "gap", "attainment_pct")


def shown(quantity: float) -> float:
    """Rounded for display, and never -0."""
    return round(float(quantity), 6) + 0.0


def report(plan: Plan) -> Report:
    document, lines = plan.document, plan.lines
    without_ctb, cut_off = _days_without_ctb(plan), plan.actuals.cut_off
    outcomes = [outcome(run) for run in plan.runs]
    return Report(
        program_id=document.program.program_id,
        program_name=document.program.program_name,
        item_id=document.program.item_id,
        mode=document.mode,
        start_date=document.start_date,
        end_date=document.end_date,
        sites=[
            SiteReport(
                site_id=site.site_id,
                site_name=site.site_name,
                cut_off=lines.date(cut_off[at]) if cut_off[at] >= 0 else None,
                days_without_ctb=int(without_ctb[at]),
                unit_ids=[unit.unit_id for unit in document.units if unit.site_id == site.site_id],
            )
            for at, site in enumerate(document.sites)
        ],
        outcomes=outcomes,
        flags=broken_rules(plan.main),
        notices=list(_notices(plan, outcomes[-1])),
    )


def outcome(run: Run) -> Outcome:
    program, sites = Rollup(run, "program", "weekly"), Rollup(run, "site", "weekly")
    columns = [f"{form}{name}" for form in ("", "cum_") for name in _AGAINST_DEMAND]
    weeks = []
    for at, period in enumerate(program.periods.names):
        starved = [sites.ids[site] for site in np.flatnonzero(sites.binding[:, at] == CTB_BINDS)]
        weeks.append(
            Week(
                period=period,
                end_date=run.lines.date(program.periods.ends[at]),
                binds=f"CTB at {', '.join(starved)}"
                if starved
                else BINDING[program.binding[0, at]],
                **{column: shown(program.figures[column][0, at]) for column in columns},
            )
        )
    return Outcome(
        mode=run.mode,
        input=shown(run.total("input")),
        output=shown(run.total("output")),
        shipment=weeks[-1].cum_shipment,
        demand=weeks[-1].cum_demand,
        gap=weeks[-1].cum_gap,
        attainment_pct=weeks[-1].cum_attainment_pct,
        worst_gap=min(week.cum_gap for week in weeks),
        ships_after_end=shown(max(run.total("output") - run.total("shipment"), 0)),
        dropped=shown(run.total("dropped")),
        weeks=weeks,
    )


def broken_rules(run: Run) -> list[Flag]:
    """Only actuals can break these, so a breach is flagged on each reported day that it lasts."""
    flows = run.flows["site"]
    total = {name: flows[name].cumsum(axis=1) for name in ("input", "output", "shipment")}
    rules = (
        ("cumulative shipment", total["shipment"], "cumulative output", total["output"]),
        ("cumulative output", total["output"], "cumulative input", total["input"]),
        ("output", flows["output"], "capacity", flows["capacity"]),
    )
    flags = []
    for name, value, limit_name, limit in rules:
        broken = value > limit * (1 + 1e-12) + NOISE
        begins = broken & ~np.pad(broken, ((0, 0), (1, 0)))[:, :-1]
        flags += [
            Flag(
                site_id=run.lines.site_ids[site],
                date=run.lines.date(day),
                message=f"{name} of {value[site, day]:,.1f} is above the"
                f" {limit_name} of {limit[site, day]:,.1f}",
            )
            for site, day in np.argwhere(begins | (broken & run.actuals.reported))
        ]
    return sorted(flags, key=lambda flag: (flag.date, flag.site_id))


def _days_without_ctb(plan: Plan) -> Indexes:
    lines = plan.lines
    missing = lines.is_open & (plan.document.program.ctb_source == "rows")
    for row in plan.document.ctb:
        if 0 <= (day := row.date.toordinal() - lines.first) < lines.days:
            missing[lines.site_at[row.site_id], day] = False
    counts: Indexes = missing.sum(axis=1)
    return counts


def _notices(plan: Plan, main: Outcome) -> Iterator[str]:
    document, program = plan.document, plan.document.program
    if main.mode == "constrained" and (missing := _by_site(plan, _days_without_ctb(plan))):
        taken = "0" if program.missing_ctb == "zero" else "unconstrained"
        yield f"Working days with no CTB row, taken as {taken}: {missing}."
    if program.ctb_source == "materials" and not plan.around.components:
        yield f"{program.item_id} has no BOM, so no material limits the input."
    if program.ctb_source == "materials" and document.ctb:
        yield "CTB comes from materials, so the CTB rows are not used."
    yield from _unused_dates(plan)
    if unreported := _by_site(plan, plan.actuals.unreported.sum(axis=1)):
        yield f"Working days before the cut-off with no actual, taken as planned: {unreported}."
    outside = [row.week_id for row in document.demand if not is_within(plan.lines, row.week_id)]
    if outside:
        yield f"Demand outside the plan's dates is left out: {', '.join(outside)}."
    if main.ships_after_end:
        yield f"{main.ships_after_end:,.0f} units ship after {document.end_date} and are left out."
    if main.dropped:
        yield f"{main.dropped:,.0f} units of output did not fit the day's capacity and are dropped."
    if program.output_model == "same_day" and program.output_factors.day3_plus < 1:
        share = program.output_factors.day3_plus
        yield f"same_day with these output_factors releases at most {share:.0%} of the input."


def _unused_dates(plan: Plan) -> Iterator[str]:
    """A slip in a country or a shift would otherwise pass for a plain working day."""
    document = plan.document
    places = [row.country for row in plan.lines.site_rows]
    for country in document.holidays:
        if not any(place and lies_in(place, country) for place in places):
            yield f"No site is in the country {country}, so its holidays close nothing."
    overrides = (override for site in document.overrides for override in site.overrides)
    shifts = {shift for override in overrides for shift in override.shift_hours_override}
    known = {"DAY", "NIGHT", *(unit.shift_type for unit in document.units)}
    for shift in sorted(shifts - known):
        yield f"No unit has the shift {shift}, so its overridden hours change nothing."


def _by_site(plan: Plan, days: Indexes) -> str:
    pairs = zip(plan.lines.site_ids, days, strict=True)
    return ", ".join(f"{count} at {site_id}" for site_id, count in pairs if count)
