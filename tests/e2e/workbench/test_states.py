"""The page when things are missing or broken, and from the keyboard alone."""

from playwright.sync_api import expect

from tests.support.front_desk import FrontDesk, body


def test_an_unknown_or_cancelled_order_is_said_plainly_and_is_no_error(bench):
    bench.expect_refusal(404)
    bench.open("orders/order?id=SO-0")
    expect(bench.page.locator(".empty")).to_have_text(["There is no order 'SO-0'"])

    bench.open("orders/order?id=SO-1007")
    expect(bench.rows("Pegging").first).to_be_visible()
    bench.press("Cancel order")
    bench.answer("Cancel the order")
    expect(bench.card("Pegging")).to_have_count(0)
    expect(bench.rows("History of the promise").first).to_be_visible()
    bench.drawn()


def test_a_table_says_that_it_is_loading_then_why_it_failed_and_tries_again(bench):
    bench.open("promise")
    bench.drawn()
    waiting = []
    bench.page.route("**/v1/plan/orders?*", lambda route: waiting.append(route))
    with bench.page.expect_request("**/v1/plan/orders?*"):
        bench.follow("Orders")
    expect(bench.page.get_by_text("Loading…")).to_be_visible()
    bench.expect_refusal(502)
    waiting[0].fulfill(status=502, body="as a proxy answers")
    expect(bench.page.get_by_role("alert")).to_contain_text("502")
    bench.page.unroute_all()
    bench.press("Try again")
    expect(bench.rows("Orders", "SO-1007")).to_be_visible()
    bench.page.get_by_role("searchbox").fill("no such words")
    expect(bench.page.get_by_text("No rows match")).to_be_visible()


def test_an_order_is_quoted_and_confirmed_by_keyboard_alone(bench):
    def tab_to(target):
        expect(target).to_be_visible()
        for _ in range(30):
            bench.page.keyboard.press("Tab")
            if target.evaluate("element => element === document.activeElement"):
                return
        raise AssertionError(f"Tab does not reach {target}")

    bench.open("today")
    for target, text in (
        (bench.page.get_by_role("link", name="Promise", exact=True), "\n"),
        (bench.page.get_by_label("Item", exact=True), "CUP-08"),
        (bench.page.get_by_label("Quantity"), "7\n"),
        (bench.page.get_by_label("Order number"), "SO-9\n"),
    ):
        tab_to(target)
        bench.page.keyboard.type(text)
    expect(bench.page.get_by_role("link", name="SO-9")).to_be_focused()


def test_today_leads_to_the_short_materials_and_to_the_resource_that_holds_an_order(bench):
    with FrontDesk(bench.url, bench.plant) as desk:
        body(desk.record("stock_counted", item_id="GLAZE", on_hand=0))
        body(desk.record("stock_counted", item_id="PLATE-25", on_hand=0))
        desk.settle()
        bench.open("today")
        short = int(bench.figure("Short").inner_text())
        assert 0 < short < len(desk.plan("exceptions"))
        bench.figure("Short").click()
        expect(bench.rows("Exceptions")).to_have_count(short)
        assert len(bench.export("Exceptions")) == 1 + short

        days = {"start_date": "2027-01-04", "end_date": "2027-02-20"}
        body(desk.record("resource_down", resource_id="PRESS-400", **days))
    bench.follow("Today")
    bench.card("Promises that moved").get_by_role("link", name="of PRESS-400").first.click()
    expect(bench.rows("Late orders held by it")).to_contain_text(["DISH-30"])
