"""When a day's input comes out, and when that ships."""

from typing import NamedTuple

import numpy as np

from planloop_capacity_plan.engine.actuals import Actuals
from planloop_capacity_plan.engine.arrays import Figures, Indexes, moved_to
from planloop_capacity_plan.engine.lines import Lines

_SHARES = {
    "three_day": [0.5, 0.5],
    "two_day_top_up": [0.5],
    "two_day_curve": [0.5],
    "two_day_half": [0.5, 0.5],
}


class Output(NamedTuple):
    """By unit and day. Scrap shows on the last day of its batch."""

    output: Figures
    scrap: Figures
    dropped: Figures


def line_output(lines: Lines, actuals: Actuals, inputs: Figures) -> Output:
    """Output never exceeds capacity. What waits forms one queue, so older batches go first."""
    due, scrap = _releases(lines, inputs)
    drops = lines.document.program.overflow == "drop"
    output, dropped = np.zeros_like(inputs), np.zeros_like(inputs)
    owed, in_line = np.zeros(len(inputs)), np.zeros(len(inputs))
    is_open = lines.is_open[lines.sites.of]
    for day in range(lines.days):
        owed += due[:, day]
        in_line += inputs[:, day]
        made = np.clip(owed, 0, lines.capacity[:, day])
        if drops:
            dropped[:, day] = np.maximum(owed - made, 0) * is_open[:, day]
        made = _as_reported(lines, actuals, actuals.output, day, [made, owed, in_line])
        if drops:
            dropped[:, day] = np.clip(owed - made, 0, dropped[:, day])
        output[:, day] = made
        owed -= made + dropped[:, day]
        in_line -= made
    return Output(output, scrap, dropped)


def line_shipments(lines: Lines, actuals: Actuals, output: Figures) -> Figures:
    """What was due and did not ship goes on the next working day."""
    due = moved_to(output, lines.workdays_later(lines.document.program.shipment_lag_workdays))
    if not actuals.known.any():
        return due
    shipments = np.zeros_like(output)
    owed, finished = np.zeros(len(output)), np.zeros(len(output))
    is_open = lines.is_open[lines.sites.of]
    for day in range(lines.days):
        owed += due[:, day]
        finished += output[:, day]
        sent = np.maximum(owed, 0) * is_open[:, day]
        sent = _as_reported(lines, actuals, actuals.shipment, day, [sent, owed, finished])
        shipments[:, day] = sent
        owed -= sent
        finished -= sent
    return shipments


def _as_reported(
    lines: Lines, actuals: Actuals, by_site: Figures, day: int, limits: list[Figures]
) -> Figures:
    """The planned figure, `limits[0]`, unless the site's is known. Then its units share that."""
    known = actuals.known[:, day]
    if not known.any():
        return limits[0]
    shared = lines.sites.spread(by_site[:, day], limits, lines.capacity[:, day])
    return np.where(known[lines.sites.of], shared, limits[0])


def _releases(lines: Lines, inputs: Figures) -> tuple[Figures, Figures]:
    """What the batches give on each day if capacity allows, and what they leave as scrap."""
    program = lines.document.program
    rest = inputs * lines.target_yield[:, None]
    if program.output_model == "same_day":
        factors = program.output_factors
        by_workday = [factors.day1, factors.day2, factors.day3_plus]
        factor = np.take(by_workday, lines.workday - 1, mode="clip")
        due = np.minimum(inputs * lines.yields * factor, rest)
        return due, inputs - due

    shares = program.output_shares or _SHARES[program.output_model]
    due, lost = np.zeros_like(inputs), inputs.copy()
    for step in range(len(shares) + (program.output_model != "two_day_half")):
        days = lines.workdays_later(step + 1)
        if step < len(shares):
            given = np.minimum(inputs * shares[step] * _yield_on(lines, days), rest)
        else:
            given = rest * (
                _yield_on(lines, days) if program.output_model == "two_day_curve" else 1
            )
        due += moved_to(given, days)
        rest, lost = rest - given, lost - given
    return due, moved_to(lost, days)


def _yield_on(lines: Lines, days: Indexes) -> Figures:
    return np.take_along_axis(lines.yields, np.minimum(days, lines.days - 1), axis=1)
