"""A planner's day in Chromium."""

import re
from pathlib import Path

from playwright.sync_api import expect

from planloop_cli.example import example_files
from planloop_cli.example.ramp import ramp_document
from tests.support.front_desk import WORKSHOP, FrontDesk, body, line
from tests.support.system import TODAY, System
from tests.support.workbench import Workbench

SCRIPT = "<script>alert(1)</script><img src=x>"
PANELS = Path(__file__).parents[3] / "docs" / "cases" / "panels"


def promise(bench, order_id, item_id, quantity, due_date):
    bench.open("promise")
    bench.fill({"Item": item_id, "Quantity": quantity, "Requested date": due_date})
    bench.press("Get a date")
    quoted = bench.card("Quote").locator(".verdict").inner_text()
    bench.page.get_by_label("Order number").fill(order_id)
    bench.page.keyboard.press("Enter")
    expect(bench.card("Order confirmed")).to_contain_text(order_id)
    return quoted


def test_a_confirmed_quote_is_promised_and_a_breakdown_moves_it_without_a_reload(bench):
    assert promise(bench, "SO-9", "DISH-30", 300, "2027-01-15") == "Friday, 15 Jan 2027"
    bench.follow("SO-9")
    expect(bench.page.locator(".verdict")).to_have_text("Friday, 15 Jan 2027")
    expect(bench.rows("Pegging", "POWDER-WHITE").first).to_be_visible()

    with Workbench(bench.page.context.new_page(), bench.url, bench.plant) as colleague:
        colleague.open("data?tab=record")
        colleague.fill({"Resource": "PRESS-400", "Last day down": "2027-01-20"})
        colleague.press("Record the breakdown")
        expect(colleague.rows("Promises that moved", "SO-9")).to_contain_text("days later")

    bench.page.bring_to_front()
    expect(bench.rows("History of the promise", "Breakdown")).to_contain_text("PRESS-400")
    expect(bench.page.locator(".verdict")).not_to_have_text("Friday, 15 Jan 2027")
    expect(bench.page.locator("#settled")).to_contain_text("Plan settled")


def test_a_quote_names_a_wrong_field_explains_a_late_date_and_lists_whom_a_rush_moves(bench):
    with FrontDesk(bench.url, bench.plant) as desk:
        body(desk.load(WORKSHOP))
        desk.place(line("SO-9", "SPOON", 10, "2027-01-08"))
    bench.expect_refusal(422)
    bench.open("promise")
    bench.fill({"Item": "NOTHING", "Quantity": 10, "Requested date": "2027-01-06"})
    bench.press("Get a date")
    expect(bench.page.get_by_label("Item")).to_have_accessible_description(re.compile("NOTHING"))

    bench.fill({"Item": "SPOON", "Priority": 1})
    bench.press("Get a date")
    expect(bench.card("Quote").get_by_role("listitem").last).to_contain_text("SPOON")
    bench.page.get_by_label("Rush order").check()
    expect(bench.card("Quote")).to_have_count(0)
    bench.press("Get a date")
    expect(bench.rows("Orders that would move")).to_contain_text("SO-9")


def test_a_remedy_from_the_heat_map_ends_the_overload(bench):
    bench.open("capacity")
    bench.rows("Load", "PRESS-400").get_by_role("link", name="▲").click()
    expect(bench.figure("Utilisation")).to_have_text("150%")
    expect(bench.rows("Booked orders")).to_contain_text("DISH-30")
    bench.rows("Remedies", "MOULD-DISH-4").get_by_role("button").click()
    bench.answer("Apply")
    expect(bench.figure("Utilisation")).to_have_text("38%")
    bench.drawn()


def test_a_ramp_actual_is_edited_in_place_and_a_note_and_a_scenario_are_kept(bench):
    with FrontDesk(bench.url, bench.plant) as desk:
        body(desk.post("/v1/ramp-plans", json=ramp_document(TODAY)), 201)
    bench.open("ramp")
    bench.drawn()
    # A lost day leaves its material for the shortage later on, so the total does not change.
    before = bench.figure("Lost to material").inner_text()
    bench.follow("Actuals")
    today = bench.rows("Actuals", "4 Jan 2027").first
    for figure in ("Input", "Output", "Shipments"):
        today.get_by_label(figure).fill("0")
    bench.page.keyboard.press("Enter")
    expect(today).to_contain_text("Actual")
    expect(bench.figure("Lost to material")).not_to_have_text(before)

    bench.follow("Constraint log")
    bench.rows("Constraint log", "Material").first.get_by_role("button").click()
    bench.answer("Save the note", {"Root cause": "Foil held at customs"})
    expect(bench.rows("Constraint log", "Foil held at customs")).to_have_count(1)

    bench.follow("Scenarios")
    bench.rows("Suggestions").first.get_by_role("button").click()
    name = bench.page.get_by_label("Scenario's name")
    name.fill("24/7")
    bench.press("Save the scenario")
    expect(name).to_have_accessible_description(re.compile("without a slash"))
    bench.answer("Save the scenario", {"Scenario's name": "<b>more"})
    expect(bench.rows("Scenarios", "<b>more")).to_contain_text("+")
    expect(bench.page.locator(".legendtext", has_text="<b>more")).to_be_visible()

    bench.follow("Sites and lines")
    expect(bench.rows("Ramp figures").first).to_be_visible()


def test_a_bad_upload_lists_its_problems_by_row_and_a_good_one_opens_the_plant(page, system, plant):
    with Workbench(page, system.url, plant) as bench:
        bench.expect_refusal(404)
        bench.expect_refusal(422)
        bench.open("today")
        bench.follow("Load data")
        items = b"item_id,procurement_type,lead_time_days\nA,make,-1\nB,make,1\nC,borrow,1\n"
        bench.upload([("items.csv", items)])
        bench.press("Import")
        expect(bench.rows("Problems")).to_have_text(
            [re.compile("^items2lead_time_days"), re.compile("^items4procurement_type")]
        )
        assert [row[1].value for row in bench.export("Problems")] == ["row", 2, 4]

        bench.upload(example_files(TODAY))
        bench.press("Import")
        bench.follow("See the plan")
        expect(bench.rows("Late orders")).to_contain_text("SO-1007")


def test_markup_and_formulas_stay_text_on_the_page_and_in_its_exports(bench):
    for order_id in (SCRIPT, "=1+1"):
        promise(bench, order_id, "CUP-08", 1, "2027-02-15")
        bench.follow(order_id)
        expect(bench.page.locator("h1")).to_have_text(f"Order {order_id}")
        expect(bench.rows("Pegging").first).to_contain_text(order_id)
        cells = [cell for row in bench.export("Pegging") for cell in row]
        assert {cell.data_type for cell in cells if cell.value == order_id} == {"s"}
    bench.follow("Orders")
    bench.page.get_by_role("searchbox").fill("CUP-08 2027-02-15")
    expect(bench.rows("Orders")).to_have_count(2)
    expect(bench.page.locator("main script, main img")).to_have_count(0)
    exported = [(row[0].value, row[0].data_type) for row in bench.export("Orders")[1:]]
    assert exported == [(SCRIPT, "s"), ("=1+1", "s")]

    bench.open("data?tab=tables&table=orders")
    expect(bench.rows("Orders", "SO-1007")).to_be_visible()
    bench.page.get_by_role("searchbox").fill("=1+1")
    expect(bench.rows("Orders")).to_have_count(1)
    types = {row[0].value: row[0].data_type for row in bench.export("Orders")}
    assert types[SCRIPT] == types["=1+1"] == "s"


def test_planned_orders_are_sorted_paged_approved_and_released(bench):
    bench.open("materials?tab=planned")
    bench.page.get_by_role("button", name="Quantity").press("Enter")
    expect(bench.page.locator("th[aria-sort=ascending]")).to_have_text("Quantity")
    bench.page.keyboard.press("Enter")
    expect(bench.page.locator("th[aria-sort=descending]")).to_have_text("Quantity")
    bench.press("Next")
    expect(bench.page.locator(".pager")).to_contain_text("26\N{EN DASH}")

    bench.follow("To approve")
    proposal = bench.rows("Proposals to approve").first.locator("td").nth(1).inner_text()
    bench.page.get_by_label(f"Tick {proposal}", exact=True).check()
    bench.press("Approve")
    expect(bench.rows("Proposals to approve", proposal)).to_have_count(0)

    bench.follow("Planned orders")
    bench.page.get_by_label("State").select_option("firm")
    bench.press(f"Release {proposal}")
    bench.answer("Release the order", {"Work or purchase order number": "WO-77"})
    bench.follow("Released")
    bench.follow("WO-77")
    bench.rows("Pegging").first.get_by_role("link").first.click()
    expect(bench.rows("Grid", "Projected stock")).to_be_visible()
    bench.drawn()


def test_a_schedule_is_started_charted_and_applied(bench):
    bench.open("optimisers")
    bench.press("Schedule")
    bench.answer("Start", {"Time limit, seconds": 2})
    expect(bench.card("Machines").locator(".ytick", has_text="PRESS-200 #1")).to_be_visible()
    bench.press("Apply")
    bench.answer("Apply")
    expect(bench.card("Detailed schedule")).to_contain_text("Applied")


def test_an_allocation_is_started_from_files_and_shown_by_grade_and_machine(bench):
    bench.open("optimisers")
    bench.press("Allocate")
    bench.upload([(file.name, file.read_bytes()) for file in PANELS.glob("*.csv")])
    bench.answer("Start", {"Time limit, seconds": 2})
    expect(bench.card("Allocation by grade").locator(".legendtext")).to_contain_text(["Prime"])
    expect(bench.card("Machines").locator(".ytick", has_text="Bonder")).to_have_count(2)
    bench.drawn()


def test_with_keys_the_page_signs_in_keeps_to_its_plants_and_role_and_signs_out(page, tmp_path):
    keys = "secret-admin:admin,secret-desk:order_entry:east+west:desk"
    with System(tmp_path, api_keys=keys) as system, Workbench(page, system.url, "") as bench:
        for plant in ("main", "east", "west"):
            with FrontDesk(system.url, plant, "secret-admin") as desk:
                body(desk.load(WORKSHOP))
        bench.expect_refusal(401)
        bench.open("today")
        bench.fill({"API key": "secret-wrong"})
        bench.press("Sign in")
        expect(page.get_by_text("This key is not known")).to_be_visible()
        bench.fill({"API key": "secret-desk"})
        bench.press("Sign in")
        expect(page.get_by_label("Plant").get_by_role("option")).to_have_text(["east", "west"])

        page.get_by_label("Plant").select_option("west")
        page.wait_for_url(re.compile("plant=west"))
        bench.plant = "west"
        promise(bench, "SO-1", "SPOON", 1, "2027-01-08")
        bench.follow("Data")
        expect(page.get_by_role("button", name="Import")).to_be_disabled()
        bench.press("Sign out")
        expect(page.get_by_label("API key")).to_be_visible()
