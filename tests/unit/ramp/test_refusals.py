import pytest

from planloop._problems import Refused
from planloop_capacity_plan.engine.checks import checked
from tests.support.ramps import actual, ctb, demand, document, on, unit


def problems(given):
    with pytest.raises(Refused) as refusal:
        checked(given)
    return {problem.field: problem.message for problem in refusal.value.problems}


def program(**settings):
    return document(program=settings)


def curve(**given):
    return document(unit(uph_ramp_curve=given))


def scenario(change, name="try"):
    return document(scenarios=[{"name": name, "changes": [change]}])


UNIT, CURVE = "capacityUnits[0]", "capacityUnits[0].uph_ramp_curve"
TWICE = [{"site_id": "S", "overrides": [{"date": on(0), "is_working_day": True}]}] * 2


@pytest.mark.parametrize(
    ("given", "field", "words"),
    [
        (document(sites=[]), "sites", "at least one site"),
        (document(capacityUnits=[]), "capacityUnits", "at least one unit"),
        (document(weeklyDemand=None), "weeklyDemand", "at least one week"),
        (document(mode="combined"), "ctbDaily", "needs CTB"),
        (document(unit(), unit()), "capacityUnits[1].unit_id", "U is repeated"),
        (document(sites=[{"site_id": "S"}] * 2), "sites[1].site_id", "repeated"),
        (document(weeklyDemand=demand(1) * 2), "weeklyDemand[1].week_id", "repeated"),
        (document(ctbDaily=ctb(1) * 2), "ctbDaily[1].date", "repeated"),
        (document(siteOverrides=TWICE), "siteOverrides[1].overrides[0].date", "repeated"),
        (document(sites=[{"site_id": "T"}]), f"{UNIT}.site_id", "unknown site 'S'"),
        (document(ctbDaily=ctb(1, site_id="T")), "ctbDaily[0].site_id", "unknown site"),
        (document(unit(uph=0)), f"{UNIT}.base_uph", "above 0"),
        (document(unit(uph=float("nan"))), f"{UNIT}.base_uph", "finite"),
        (document(unit(uph=True)), f"{UNIT}.base_uph", "number"),
        (document(unit(shift_hours=0)), f"{UNIT}.shift_hours", "above 0"),
        (document(unit(shift_type="C")), f"{UNIT}.shift_hours", "default_shift_hours for C"),
        (document(unit(program_id="Q")), f"{UNIT}.program_id", "give 'P'"),
        (document(unit(speed=[0.5, 1.2])), f"{CURVE}.factors[1]", "from 0 to 1"),
        (curve(length_workdays=3, factors=[1]), CURVE, "1 factors but length_workdays is 3"),
        (curve(preset="linear", start=0.5), CURVE, "needs all of"),
        (curve(points={"2": 1}), CURVE, "workday 1"),
        (curve(), CURVE, "give one of"),
        (program(target_yield=98), "programConfig.target_yield", "0.98 for 98%"),
        (program(shipment_lag_workdays=-1), "programConfig.shipment_lag_workdays", "0 or more"),
        (program(output_shares=[0.7, 0.7]), "programConfig.output_shares", "at most 1"),
        (program(output_model="fast"), "programConfig.output_model", "three_day"),
        (program(ctb_source="materials"), "programConfig.item_id", "needs the item"),
        (document(ctbDaily=ctb(-1)), "ctbDaily[0].ctb_qty", "0 or more"),
        (document(weeklyDemand=demand(-1)), "weeklyDemand[0].demand_qty", "0 or more"),
        (
            document(weeklyDemand=[{"week_id": "2027-W53", "demand_qty": 1}]),
            "weeklyDemand[0].week_id",
            "from W01 to W52",
        ),
        (
            document(countryHolidays={"CN": [{"start": on(1), "end": on(0)}]}),
            "countryHolidays.CN[0].end",
            "ends before it starts",
        ),
        (document(endDate=on(-1)), "endDate", "from startDate"),
        (document(days=100_000), "endDate", "must lie between"),
        (document(*map(unit, map(str, range(600))), days=1800), "capacityUnits", "fewer units"),
        (document(actuals=[actual(99, 1, 1, 1)]), "actuals[0].date", "within the plan"),
        (
            scenario({"type": "add_ctb", "site_id": "T", "date": on(0), "quantity": 1}),
            "scenarios[0].changes[0].site_id",
            "unknown site",
        ),
        (
            scenario({"type": "remove_unit", "unit_id": "U"}),
            "scenarios[0].changes[0].unit_id",
            "last unit",
        ),
    ],
)
def test_a_refusal_names_the_field_and_says_what_to_supply(given, field, words):
    found = problems(given)
    assert list(found) == [field]
    assert words in found[field]


def test_faults_in_fields_and_across_them_come_all_at_once():
    line = unit(uph=-1, uph_ramp_curve={"length_workdays": 3, "factors": [2]})
    given = document(line, unit(site_id="T"), sites=[{"site_id": "S"}], mode="constrained")
    assert set(problems(given)) == {
        f"{UNIT}.base_uph",
        CURVE,
        f"{CURVE}.factors[0]",
        "capacityUnits[1].unit_id",
        "capacityUnits[1].site_id",
        "ctbDaily",
    }


@pytest.mark.parametrize("junk", [[], "text", 7, [7], {"a": []}, [[]], [{"site_id": []}]])
def test_a_part_of_the_wrong_shape_is_refused(junk):
    for part in ("programConfig", "sites", "capacityUnits", "weeklyDemand", "startDate"):
        assert any(field.startswith(part) for field in problems(document() | {part: junk}))


def test_a_misspelt_field_gets_a_warning_with_the_likely_name():
    _, [warning] = checked(document(unit(shift_huors=8)))
    assert str(warning) == "shift_huors: is not read; is it meant to be shift_hours?"


def test_a_warning_repeats_only_text_that_can_be_sent():
    _, [warning] = checked(document() | {"x\ud800": 1})
    assert warning.field == "x?"


def test_names_and_choices_are_read_in_any_case_and_settings_at_either_level():
    given = document(program={"Output Model": "Two-Day Half", "mode": "UNCONSTRAINED"})
    given |= {"start_date": given.pop("startDate"), "weekly_window": "mon-sat", "mode": None}
    read, warnings = checked(given)
    assert (read.mode, read.program.output_model) == ("unconstrained", "two_day_half")
    assert (read.program.weekly_window, warnings) == ("MON_SAT", [])
