"""A plant's ramp programs, kept in step with its facts."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from planloop._events import facts as f
from planloop._events import ramp_facts as r
from planloop._plant.calendar import Calendar
from planloop._plant.effects import program_of
from planloop._plant.state import Change, Plant
from planloop._problems import NotFound, Problem
from planloop_capacity_plan.engine.document import RampDocument
from planloop_capacity_plan.engine.materials import MATERIAL_TABLES, components
from planloop_capacity_plan.engine.plan import Plan
from planloop_capacity_plan.engine.revisions import succeeding, with_actuals, without_actual
from planloop_capacity_plan.engine.surroundings import Surroundings
from planloop_capacity_plan.engine.tie import Tie, components_drawn

_DAY_TABLES = frozenset({"today", "settings", "sites", "holidays", "calendar_overrides"})


@dataclass
class Program:
    """`plan` is None while it has to be worked out again."""

    document: RampDocument
    tie: Tie | None = None
    plan: Plan | None = None


class Programs:
    """Holds references to the plant and its calendar, which the caller keeps up to date."""

    def __init__(self, plant: Plant, calendar: Calendar, stored: Iterable[Program] = ()) -> None:
        self._plant, self._calendar = plant, calendar
        self.by_id = {program.document.program.program_id: program for program in stored}
        self.changed: set[str] = set()
        """Programs whose plan or tie is new since the caller last emptied this."""
        self._due: dict[str, r.RampSupplyChanged] = {}
        self._is_current = False

    def before(self, fact: f.Fact) -> None:
        """Call it before the plant takes the fact. A second call does no harm."""
        if isinstance(fact, f.DayRolled):
            for program_id, program in self.by_id.items():
                if program.tie and program.document.program.ctb_source == "materials":
                    program.tie.keep_input(self.plan(program_id), fact.date.toordinal())
                    self.changed.add(program_id)
        elif isinstance(fact, f.StockCounted | f.TablesChanged):
            # What has happened so far must not depend on how many facts came in one turn.
            self._book_past_days()

    def after(self, fact: f.Fact, changes: Sequence[Change], event_id: str | None = None) -> None:
        """Call it once the plant has taken the fact."""
        tables = {change.table for change in changes}
        if tables & _DAY_TABLES:
            for program in self.by_id.values():
                program.plan = None
        if tables & (_DAY_TABLES | MATERIAL_TABLES):
            self._is_current = False
        match fact:
            case r.RampPlanSaved():
                self._save(RampDocument.model_validate(fact.document))
            case r.RampPlanDeleted():
                del self.by_id[fact.program_id]
                self._touch(fact.program_id)
            case r.LineActuals():
                program_id = program_of(self._plant, fact, fact.program_id).program_id
                self.revise(with_actuals(self.by_id[program_id].document, [fact]))
            case r.LineActualsImported():
                self.revise(with_actuals(self.by_id[fact.program_id].document, fact.rows))
            case r.LineActualsRemoved():
                document = self.by_id[fact.program_id].document
                self.revise(without_actual(document, fact.site_id, fact.date))
            case r.RampSupplyChanged():
                if (sender := self.by_id.get(fact.program_id)) and sender.tie:
                    sender.tie.note_logged(event_id)
                    self._touch(fact.program_id)
            case f.StockCounted(customer_id=None):
                self._note_counts({fact.item_id})
            case f.TablesChanged():
                rows = (*fact.put.stock, *fact.removed.stock)
                self._note_counts({row.item_id for row in rows if row.customer_id is None})

    def revise(self, document: RampDocument) -> None:
        """Put in a stored program's document with other actuals, notes or scenarios."""
        program = self.by_id[document.program.program_id]
        program.document, program.plan = document, None
        self._touch(document.program.program_id)

    def plan(self, program_id: str) -> Plan:
        if program_id not in self.by_id:
            raise NotFound(Problem(f"there is no ramp plan {program_id!r}", field="program_id"))
        self._bring_up_to_date()
        return self._plan_of(program_id)

    def facts_due(self) -> dict[str, r.RampSupplyChanged]:
        """By program, what the log lacks. One that has a fact on its way waits for that first."""
        self._bring_up_to_date()
        return {
            program_id: fact
            for program_id, fact in self._due.items()
            if self._ties()[program_id].in_flight is None
            and (fact.stock_moves or fact.supply != self._plant.ramp_supply.get(program_id))
        }

    def note_sent(self, event_id: str, fact: r.RampSupplyChanged) -> None:
        self._ties()[fact.program_id].note_sent(event_id, fact)
        self._touch(fact.program_id)

    @property
    def owing(self) -> set[str]:
        """The programs whose newest supply is not yet in the log."""
        return {program_id for program_id, tie in self._ties().items() if tie.in_flight}

    def _touch(self, program_id: str) -> None:
        self.changed.add(program_id)
        self._is_current = False

    def _ties(self) -> dict[str, Tie]:
        """In the order in which programs get a component that they share."""
        ties = ((key, program.tie) for key, program in sorted(self.by_id.items()))
        return {key: tie for key, tie in ties if tie and tie.item_id in self._plant.items}

    def _save(self, document: RampDocument) -> None:
        program_id, item_id = document.program.program_id, document.program.item_id
        old = self.by_id.get(program_id)
        tie = old.tie if old and old.tie and old.tie.item_id == item_id else None
        if old and tie:
            self.revise(with_actuals(old.document, document.actuals))
            tie.book(self._plan_of(program_id))
        elif item_id:
            today = self._calendar.today
            involved = [item_id, *(b.component_id for b in self._plant.components.get(item_id, ()))]
            rows = filter(None, (self._plant.stock.get((each, None)) for each in involved))
            counted = {row.item_id: today for row in rows if row.on_hand > 0}
            tie = Tie(item_id=item_id, since=today, counted=counted)
        self.by_id[program_id] = Program(
            succeeding(old.document if old else document, document), tie
        )
        self._touch(program_id)
        if tie:
            tie.take_as_booked(self._plan_of(program_id))

    def _note_counts(self, item_ids: set[str]) -> None:
        for program_id, tie in self._ties().items():
            bom = self._plant.components.get(tie.item_id, ())
            for item_id in item_ids & {tie.item_id, *(line.component_id for line in bom)}:
                tie.note_count(self._plant.items[item_id], self._calendar.today)
                self._touch(program_id)

    def _plan_of(self, program_id: str) -> Plan:
        """Past days do not depend on stock, so this is right for them even without components."""
        program = self.by_id[program_id]
        if program.plan is None:
            around = Surroundings(self._plant, self._calendar)
            if tie := program.tie:
                kept = tie.past_input.items()
                past = {(site, day): q for site, days in kept for day, q in days.items()}
                assumes = self._plant.settings.assume_on_plan
                idle = range(0) if assumes else range(tie.since, self._calendar.today)
                around = replace(around, past_input=past, idle_days=idle)
            program.plan = Plan(program.document, around)
            self.changed.add(program_id)
        return program.plan

    def _book_past_days(self) -> None:
        for program_id, tie in self._ties().items():
            tie.book(self._plan_of(program_id))

    def _bring_up_to_date(self) -> None:
        if self._is_current:
            return
        for program_id in self.by_id:
            self._plan_of(program_id)
        self._book_past_days()
        ties, self._due = self._ties(), {}
        for program_id, tie in ties.items():
            served_first = [fact.supply for fact in self._due.values()]
            plan = self._plan_of(program_id)
            if uses := components_drawn(plan):
                free = components(self._plant, uses, tie, ties.values(), served_first)
            else:
                free = ()
            if free != plan.around.components:
                plan = Plan(plan.document, replace(plan.around, components=free))
                self.by_id[program_id].plan = plan
                self.changed.add(program_id)
            self._due[program_id] = tie.fact(plan)
        self._is_current = True
