"""The constraint log: runs of working days on which one thing held a site back."""

import datetime as dt
from collections.abc import Iterable, Iterator
from itertools import groupby

import numpy as np

from planloop import _limits
from planloop._problems import NotFound, Problem, TooLarge
from planloop_capacity_plan.engine.ctb import CTB_BINDS, NOTHING_BINDS
from planloop_capacity_plan.engine.document import Note
from planloop_capacity_plan.engine.plan import Plan
from planloop_capacity_plan.engine.report import shown
from planloop_capacity_plan.engine.results import LogEntry

_NOTED = ("root_cause", "owner", "mitigation")


def constraint_log(plan: Plan) -> list[LogEntry]:
    """A note follows its run as long as they share a day, and is then listed as resolved."""
    entries = []
    for site, site_id in enumerate(plan.lines.site_ids):
        runs = list(_runs(plan, site))
        notes = [note for note in plan.document.notes if note.site_id == site_id]
        for run in runs:
            own = [note for note in notes if _is_about(note, run)]
            noted = {name: _joined(getattr(note, name) for note in own) for name in _NOTED}
            entries.append(run.model_copy(update=noted))
        entries += [
            LogEntry(**dict(note), days=0, units_lost=0, short_component="", status="resolved")
            for note in notes
            if not any(_is_about(note, run) for run in runs)
        ]
    return sorted(entries, key=lambda entry: (entry.start_date, entry.site_id))


def notes_with(plan: Plan, site_id: str, date: dt.date, texts: dict[str, str]) -> list[Note]:
    """The plan's notes with these texts on the entry that holds the date. Empty texts end it."""
    found = [
        entry
        for entry in constraint_log(plan)
        if entry.site_id == site_id and entry.start_date <= date <= entry.end_date
    ]
    if not found:
        message = f"the constraint log has no entry for {site_id!r} on {date}"
        raise NotFound(Problem(message, field="date"))
    # A resolved note can lie inside another kind of run; its first day tells them apart.
    entry = min(found, key=lambda entry: (entry.start_date != date, entry.status != "open"))
    note = Note(**entry.model_dump(include=set(Note.model_fields)) | texts)
    others = [old for old in plan.document.notes if not _is_about(old, entry)]
    if len(others) >= _limits.RAMP_NOTES:
        raise TooLarge(f"a plan has at most {_limits.RAMP_NOTES:,} notes: empty an old one")
    return [*others, note] if any(getattr(note, name) for name in _NOTED) else others


def _runs(plan: Plan, site: int) -> Iterator[LogEntry]:
    lines, run, supply = plan.lines, plan.main, plan.supply
    capacity, pool = lines.site_capacity[site], int(supply.pools.of[site])
    binds = run.binding[site].tolist()
    for binding, grouped in groupby(np.flatnonzero(capacity).tolist(), lambda day: binds[day]):
        if binding == NOTHING_BINDS:
            continue
        days, starved = list(grouped), binding == CTB_BINDS
        yield LogEntry(
            site_id=lines.site_ids[site],
            start_date=lines.date(days[0]),
            end_date=lines.date(days[-1]),
            days=len(days),
            constraint_type="CTB" if starved else "Capacity",
            units_lost=shown((capacity[days] - run.remaining[site, days]).sum()) if starved else 0,
            short_component=_joined(supply.short.get((pool, day), "") for day in days if starved),
            status="open",
        )


def _is_about(note: Note, entry: LogEntry) -> bool:
    same_kind = (note.site_id, note.constraint_type) == (entry.site_id, entry.constraint_type)
    return same_kind and note.start_date <= entry.end_date and entry.start_date <= note.end_date


def _joined(texts: Iterable[str]) -> str:
    return "; ".join(dict.fromkeys(filter(None, texts)))
