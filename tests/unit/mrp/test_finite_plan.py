"""MRP behind real promises."""

from planloop._events import facts as f
from planloop._events.materials import proposed_due
from planloop._events.ramp_facts import RampPlanSaved, RampSupplyChanged
from planloop._plant import tables as t
from planloop_cli.offline import OfflinePlan
from tests.support.materials import (
    TODAY,
    Outcome,
    ahead,
    buy,
    forecast,
    make,
    on,
    order,
    put,
    receipt,
    stock,
    uses,
)


class Live:
    def __init__(self, *rows):
        self.plan = OfflinePlan(TODAY)
        self.after(put(*rows))

    def after(self, *facts):
        for fact in facts:
            self.plan.take(fact)
        self.plan.settle()
        return self.now

    @property
    def now(self):
        return Outcome(self.plan.materials.values())

    def proposal(self, item_id, at=0):
        return self.now.items[item_id].proposals[at]

    def table(self, name):
        return list(self.plan.tables()[name])


def test_booked_supply_is_not_proposed_again():
    plan = Live(make("P", 2), buy("C", 3), uses("P", "C", 2), order("P", 10, 16, "SO")).now
    assert (plan.orders("P"), plan.orders("C")) == ([], [])
    [(made, demand_id, quantity)] = plan.pegs("P")
    assert (made[:3], demand_id, quantity) == ("PL-", "SO", 10)
    assert [peg[1:] for peg in plan.pegs("C")] == [(made, 20)]


def test_safety_stock_that_a_promise_uses_is_rebuilt_for_that_day():
    live = Live(buy("X", 3, safety_stock=10), stock("X", 10), order("X", 4, 20))
    assert live.now.orders("X") == [(4, 20)]
    assert live.proposal("X").reason == "safety_stock"


def test_a_proposal_is_exploded():
    live = Live(make("P", 2), buy("C", 3), uses("P", "C", 2), forecast("P", 10, 16))
    assert (live.now.orders("P"), live.now.orders("C")) == ([(10, 16)], [(20, 14)])
    assert (live.proposal("P").reason, live.proposal("C").reason) == ("forecast", "dependent")


def test_the_finite_plan_releases_today_and_reports_late():
    plan = Live(buy("X", 10), forecast("X", 5, 2), forecast("X", 6, 9)).now
    assert (plan.orders("X"), plan.releases("X")) == ([(11, 10)], [0])
    assert plan.alerts("X") == [("late", 2, 11)]


def test_a_late_promise_is_an_exception():
    plan = Live(buy("X", 10), order("X", 5, 2, "SO")).now
    assert plan.alerts("X") == [("late", 2, 5)]
    assert plan.items["X"].alerts[0].reference == "SO"


def test_supply_that_comes_before_a_new_order_could_is_not_ordered_twice():
    plan = Live(buy("X", 10), receipt("X", 5, 8), forecast("X", 5, 2)).now
    assert (plan.orders("X"), plan.alerts("X")) == ([], [("reschedule_in", 2, 5)])


def test_a_promise_is_pegged_to_the_stock_it_claimed_though_forecast_comes_first():
    item = buy("X", 1, forecast_consumption_method="none")
    plan = Live(item, stock("X", 10), forecast("X", 10, 5), order("X", 10, 60, "SO")).now
    assert ("stock:X", "SO", 10) in plan.pegs("X")
    assert plan.orders("X") == [(10, 60)]


def test_an_order_that_lacks_its_customers_material_raises_the_alert():
    plan = Live(
        *(make("T", production_type="toll"), buy("RESIN", material_ownership="customer")),
        *(uses("T", "RESIN", 2), stock("RESIN", 5, customer_id="A")),
        order("T", 10, 9, customer_id="A"),
    ).now
    assert plan.alerts("RESIN") == [("customer_material_short", 9, 15)]
    assert plan.items["RESIN"].alerts[0].customer_id == "A"
    assert plan.alerts("T") == [("shortage", 9, 10)]


def test_an_approved_proposal_is_not_proposed_again_and_a_rise_gets_a_new_id():
    live = Live(buy("X", planning_fence_days=30), forecast("X", 100, 10))
    first = live.proposal("X")
    assert first.awaits_approval
    firm = t.FirmOrder(planned_order_id=first.supply_id, item_id="X", quantity=100, due_date=on(10))
    assert live.after(f.OrdersFirmed(orders=[firm])).orders("X") == []
    assert live.after(put(forecast("X", 130, 10))).orders("X") == [(30, 10)]
    assert live.proposal("X").supply_id != first.supply_id
    assert live.after(put(forecast("X", 0, 10))).alerts("X") == [("cancel", 10, 100)]


def test_a_rejection_is_remembered_as_the_days_roll():
    live = Live(buy("X", 5, planning_fence_days=30), forecast("X", 40, 2), forecast("X", 70, 16))
    due = on(ahead(proposed_due(live.proposal("X").supply_id)))
    rejection = t.Rejection(item_id="X", due_date=due, quantity=40)
    assert live.after(f.ProposalsRejected(rejections=[rejection])).orders("X") == [(70, 16)]
    for day in range(1, 9):
        assert live.after(f.DayRolled(date=on(day))).orders("X") == [(70, 16)]


def test_a_proposal_that_did_not_change_keeps_its_id():
    live = Live(buy("X"), forecast("X", 5, 10), forecast("X", 6, 20))
    before = live.proposal("X", 1)
    live.after(put(forecast("X", 0, 10), forecast("X", 2, 3)), f.DayRolled(date=on(1)))
    assert live.proposal("X", 1) == before


def test_a_ramping_item_gets_no_other_supply_until_its_plan_ends():
    live = Live(make("P"), buy("C"), uses("P", "C"), forecast("P", 50, 10), t.Site(site_id="S"))
    dates = {"start_date": TODAY, "end_date": on(15)}
    program = t.Program(program_id="R", site_ids=("S",), item_id="P", **dates)
    ramp = t.RampSupply(
        program_id="R",
        item_id="P",
        end_date=on(15),
        shipments=((on(8), 30),),
        claims=(("C", on(7), 33),),
    )
    plan = live.after(
        RampPlanSaved(program=program, document={}),
        RampSupplyChanged(supply=ramp),
    )
    assert plan.orders("P") == [(20, 16)]
    assert ("shortage", 10, 20) in plan.alerts("P")
    assert ("ramp:R", 33) in [peg[1:] for peg in plan.pegs("C")]


def test_work_taken_as_done_is_not_planned_again():
    live = Live(make("P", 2), buy("C", 1), uses("P", "C"), order("P", 10, 4, "SO"))
    for day in range(1, 7):
        plan = live.after(f.DayRolled(date=on(day)))
        assert (plan.orders("P"), plan.orders("C")) == ([], [])
        assert [peg[1:] for peg in plan.pegs("P")] == [("SO", 10)]


def test_the_load_shows_what_the_requested_dates_require():
    live = Live(
        t.WorkCenter(work_center_id="W", hours_per_day=8),
        t.Routing(item_id="P", sequence=10, work_center_id="W", run_minutes=60),
        *(make("P", 1), order("P", 40, 2)),
    )
    load = live.plan.loads["W"]
    assert (max(load.booked), sum(load.booked)) == (8, 40)
    assert sum(load.required[:3]) == 40


def test_the_master_schedule_balances():
    live = Live(buy("X", safety_stock=5), stock("X", 25), forecast("X", 50, 7), order("X", 20, 9))
    assert [row[2:6] for row in live.table("mps")] == [
        (0, 0, 0, 25),
        (30, 0, 10, 5),
        (0, 20, 20, 5),
    ]
