"""The constraint log: runs of working days on which one thing held a site back."""

import datetime as dt
from collections.abc import Iterable
from itertools import groupby

import numpy as np

from planloop._problems import NotFound, Problem
from planloop_capacity_plan.engine.ctb import CTB_BINDS, NOTHING_BINDS
from planloop_capacity_plan.engine.document import Note
from planloop_capacity_plan.engine.plan import Plan
from planloop_capacity_plan.engine.report import shown
from planloop_capacity_plan.engine.results import LogEntry

_NOTED = ("root_cause", "owner", "mitigation")


def constraint_log(plan: Plan) -> list[LogEntry]:
    """A note follows its run as long as they share a day, and is then listed as resolved."""
    runs, notes = _runs(plan), plan.document.notes
    entries = []
    for run in runs:
        own = [note for note in notes if _is_about(note, run)]
        noted = {name: _joined(getattr(note, name) for note in own) for name in _NOTED}
        entries.append(run.model_copy(update=noted))
    entries += [
        LogEntry(**note.model_dump(), days=0, units_lost=0, short_component="", status="resolved")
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
    return [*others, note] if any(getattr(note, name) for name in _NOTED) else others


def _runs(plan: Plan) -> list[LogEntry]:
    lines, run, supply = plan.lines, plan.main, plan.supply
    lost = np.maximum(lines.site_capacity - run.remaining, 0)
    entries = []
    for site, site_id in enumerate(lines.site_ids):
        pool = int(supply.pools.of[site])
        working = np.flatnonzero(lines.site_capacity[site]).tolist()
        for binding, grouped in groupby(working, run.binding[site].tolist().__getitem__):
            if binding == NOTHING_BINDS:
                continue
            days, starved = list(grouped), binding == CTB_BINDS
            short = (supply.short.get((pool, day), "") for day in days if starved)
            entries.append(
                LogEntry(
                    site_id=site_id,
                    start_date=lines.date(days[0]),
                    end_date=lines.date(days[-1]),
                    days=len(days),
                    constraint_type="CTB" if starved else "Capacity",
                    units_lost=shown(lost[site, days].sum()) if starved else 0,
                    short_component=_joined(short),
                    status="open",
                )
            )
    return entries


def _is_about(note: Note, entry: LogEntry) -> bool:
    same_kind = (note.site_id, note.constraint_type) == (entry.site_id, entry.constraint_type)
    return same_kind and note.start_date <= entry.end_date and entry.start_date <= note.end_date


def _joined(texts: Iterable[str]) -> str:
    return "; ".join(dict.fromkeys(filter(None, texts)))
