"""A program's plan: what goes in, comes out and ships on each day, in each mode."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from planloop_capacity_plan.engine.actuals import Actuals
from planloop_capacity_plan.engine.arrays import Figures
from planloop_capacity_plan.engine.changes import Change, CtbChange
from planloop_capacity_plan.engine.ctb import ctb_supply, line_input, with_ctb_changes
from planloop_capacity_plan.engine.document import RampDocument
from planloop_capacity_plan.engine.fields import Level, PlanMode
from planloop_capacity_plan.engine.lines import Lines
from planloop_capacity_plan.engine.output import line_output, line_shipments
from planloop_capacity_plan.engine.surroundings import Surroundings
from planloop_capacity_plan.engine.variants import with_changes

FLOWS = ("capacity", "ctb", "input", "output", "shipment", "scrap", "dropped")
"""The figures that add up, over days and over units."""


class Plan:
    """Each mode is worked out when it is first asked for."""

    def __init__(
        self,
        document: RampDocument,
        around: Surroundings | None = None,
        changes: Sequence[Change] = (),
    ) -> None:
        self.document = with_changes(document, changes)
        self.around = around or Surroundings()
        self.lines = Lines(self.document, self.around)
        self.actuals = Actuals(self.lines)
        ctb_changes = [change for change in changes if isinstance(change, CtbChange)]
        self.supply = with_ctb_changes(ctb_supply(self.lines), self.lines, ctb_changes)

    @cached_property
    def unconstrained(self) -> "Run":
        return Run(self, "unconstrained")

    @cached_property
    def constrained(self) -> "Run":
        return Run(self, "constrained")

    @property
    def main(self) -> "Run":
        """The run that the constraint log, scenarios and suggestions are about."""
        return self.unconstrained if self.document.mode == "unconstrained" else self.constrained

    @property
    def runs(self) -> list["Run"]:
        return [self.unconstrained, self.main] if self.document.mode == "combined" else [self.main]

    def changed(self, changes: Sequence[Change]) -> "Plan":
        return Plan(self.document, self.around, changes)


class Run:
    """The plan in one mode."""

    def __init__(self, plan: Plan, mode: PlanMode) -> None:
        lines, actuals = plan.lines, plan.actuals
        self.mode, self.lines, self.actuals = mode, lines, actuals
        supply = plan.supply if mode == "constrained" else None
        inputs, self.remaining, self.binding = line_input(lines, actuals, supply)
        output, scrap, dropped = line_output(lines, actuals, inputs)
        shipments = line_shipments(lines, actuals, output)

        # A site with no unit keeps its own CTB and actuals, which no unit can carry.
        site_ctb = plan.supply.by_site(lines)
        ctb = site_ctb[lines.sites.of] * lines.sites.shares(lines.capacity)
        flows = (lines.capacity, ctb, inputs, output, shipments, scrap, dropped)
        by_unit = dict(zip(FLOWS, flows, strict=True))
        by_site = {name: lines.sites.total(values) for name, values in by_unit.items()}
        by_site["ctb"] = site_ctb
        reported = {"input": actuals.input, "output": actuals.output, "shipment": actuals.shipment}
        for name, values in reported.items():
            by_site[name] = np.where(actuals.known, values, by_site[name])
        self.flows: dict[Level, dict[str, Figures]] = {
            "program": {name: v.sum(axis=0, keepdims=True) for name, v in by_site.items()},
            "site": by_site,
            "unit": by_unit,
        }

    def total(self, flow: str) -> float:
        return float(self.flows["program"][flow].sum())
