from planloop_capacity_plan.engine.report import report
from tests.support.ramps import actual, column, ctb, document, on, plan_of, unit


def test_actuals_are_shown_and_marked_up_to_each_sites_cut_off():
    given = document(unit(), unit("V", "T"), days=3, actuals=[actual(0, 700, 0, 0)])
    assert column(given, "input") == [700, 1000, 1000, 1000, 1000, 1000]
    assert column(given, "is_actual") == [True] + [False] * 5
    assert [site.cut_off and str(site.cut_off) for site in report(plan_of(given)).sites] == [
        on(0),
        None,
    ]


def test_a_later_row_for_the_same_site_and_date_replaces_the_earlier():
    given = document(days=1, actuals=[actual(0, 700, 0, 0), actual(0, 650, 0, 0)])
    assert column(given, "input") == [650]


def test_the_ctb_balance_goes_on_from_actual_input():
    given = document(days=3, ctbDaily=ctb(1500, 0, 0), actuals=[actual(0, 200, 0, 0)])
    assert column(given, "input") == [200, 1000, 300]


def test_output_still_owed_comes_from_actual_input_and_output():
    rows = [actual(0, 800, 0, 0), actual(1, 0, 100, 0)]
    given = document(days=5, ctbDaily=ctb(800, 0, 0, 0, 0), actuals=rows)
    assert column(given, "output") == [0, 100, 700, 0, 0]


def test_output_that_came_early_is_not_projected_again():
    rows = [actual(0, 800, 0, 0), actual(1, 0, 750, 0)]
    given = document(days=5, ctbDaily=ctb(800, 0, 0, 0, 0), actuals=rows)
    assert column(given, "output") == [0, 750, 50, 0, 0]


def test_shipments_still_due_come_from_actual_output():
    rows = [actual(0, 600, 0, 0), actual(1, 0, 400, 0), actual(2, 0, 200, 0), actual(3, 0, 0, 150)]
    given = document(days=6, ctbDaily=ctb(600, 0, 0, 0, 0, 0), actuals=rows)
    assert column(given, "shipment") == [0, 0, 0, 150, 450, 0]


def test_a_day_before_the_cut_off_with_no_row_is_as_planned_unless_told_otherwise():
    given = document(days=3, actuals=[actual(1, 300, 0, 0)])
    assert column(given, "input") == [1000, 300, 1000]
    assert column(given, "is_actual") == [False, True, False]
    assert "taken as planned: 1 at S" in report(plan_of(given)).notices[0]
    assert column(given | {"missing_actuals": "zero"}, "input") == [0, 300, 1000]


def test_actuals_that_break_the_rules_are_kept_and_flagged():
    given = document(days=2, actuals=[actual(0, 1000, 1200, 1300)])
    assert column(given, "output")[0] == 1200
    flags = report(plan_of(given)).flags
    assert {str(flag.date) for flag in flags} == {on(0)}
    assert [flag.message for flag in flags] == [
        "cumulative shipment of 1,300.0 is above the cumulative output of 1,200.0",
        "cumulative output of 1,200.0 is above the cumulative input of 1,000.0",
        "output of 1,200.0 is above the capacity of 1,000.0",
    ]
