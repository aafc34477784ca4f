"""Random facts of every kind, thrown at random plants. PLANLOOP_TEST_PLANTS says at how many."""

import os
from collections import Counter
from typing import get_args

import pytest
from hypothesis import HealthCheck, Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    invariant,
    rule,
    run_state_machine_as_test,
)

from planloop._events import facts as f
from planloop._events.ramp_facts import RampFact
from planloop_cli.offline import OfflinePlan
from tests.support.audited import assumed_stock, faults, follow, plan_tables
from tests.support.happenings import KINDS, Happenings, happening
from tests.support.interrupted import InterruptedPlan
from tests.support.materials import TODAY, put
from tests.support.random_plants import Dice

PLANTS = int(os.environ.get("PLANLOOP_TEST_PLANTS", "16"))
RANDOMS = st.randoms(use_true_random=True)


def taken_as_done(plan, date):
    """By item, what rolling to the date should add to stock, read from the plan before it."""
    moves = Counter()
    for supply in plan.supplies.values():
        is_assumed = supply.assumed or plan.plant.settings.assume_on_plan
        if is_assumed and supply.source == "booked" and supply.due < date.toordinal():
            moves[supply.item_id] += supply.quantity
        starts = supply.source in ("booked", "firm") and supply.release < date.toordinal()
        if is_assumed and starts and not supply.assumed:
            for line in plan.plant.components.get(supply.item_id, ()):
                moves[line.component_id] -= supply.quantity * line.gross_quantity
    return moves


def assumed_by_item(plan):
    totals = Counter(dict.fromkeys(plan.plant.items, 0))
    for item_id, _, quantity in assumed_stock(plan):
        totals[item_id] += quantity
    return totals


class Factory(RuleBasedStateMachine):
    """`plan` settles after every fact. `twin` lets them pile up, is asked for quotes in the
    middle of replanning, and is started again from its store."""

    def __init__(self, counts):
        super().__init__()
        self.counts = counts
        self.plan, self.twin = OfflinePlan(TODAY), InterruptedPlan(TODAY)

    def take(self, fact):
        self.counts[fact.type] += 1
        self.counts["moved promises"] += len(follow(self.plan, fact))
        self.twin.take(fact)

    @initialize(random=RANDOMS)
    def open_plant(self, random):
        self.counts["plants"] += 1
        self.take(put(*Dice(random).plant()))

    @rule(random=RANDOMS, kind=st.sampled_from(KINDS), then_restart=st.sampled_from([0, 0, 0, 1]))
    def something_happens(self, random, kind, then_restart):
        if (fact := happening(kind, self.plan, random)) is None:
            return
        self.twin.planner.asked = [Happenings(self.plan, random).order(order_id="Q", rush=True)]
        if isinstance(fact, f.DayRolled):
            expected = assumed_by_item(self.plan)
            expected.update(taken_as_done(self.plan, fact.date))
            self.take(fact)
            assert assumed_by_item(self.plan) == pytest.approx(expected, abs=1e-3)
        else:
            self.take(fact)
        if then_restart:
            self.counts["restarts"] += 1
            self.twin.restart(random)
            assert plan_tables(self.twin) == plan_tables(self.plan)
            assert self.twin.history == self.plan.history

    @invariant()
    def the_plan_can_be_carried_out(self):
        assert faults(self.plan) == []

    def teardown(self):
        self.twin.close()


def test_every_plan_can_be_carried_out_and_a_restarted_planner_decides_the_same():
    counts = Counter()
    seeded = settings(
        max_examples=PLANTS,
        stateful_step_count=40,
        derandomize=True,
        database=None,
        phases=[Phase.generate],  # Shrinking forty facts takes longer than a test may run.
        deadline=None,
        suppress_health_check=list(HealthCheck),
    )
    run_state_machine_as_test(lambda: Factory(counts), settings=seeded)
    print(dict(counts.most_common()))
    kinds = set(get_args(f.Fact)) - set(get_args(RampFact))
    untried = [kind for kind in kinds if not counts[kind.model_fields["type"].default]]
    assert len(untried) <= 2, untried
    assert counts["moved promises"] > PLANTS
