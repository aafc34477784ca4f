"""How long each view of the page takes to open in Chromium, on the plant of 20,000 orders.

    python benchmarks/page.py FOLDER

FOLDER holds `tools/make_plant.py`. A view is timed from the change of address until every table
and chart is painted. A new order is placed before each round, so no round finds the last one's
answers ready. The exit code is 1 if a view's median is over half a second.
"""

import argparse
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from statistics import median
from typing import Any
from urllib.parse import urlencode

import httpx
from playwright.sync_api import sync_playwright

sys.path.insert(0, str(Path(__file__).parents[1]))

from benchmarks.parts.bench import Bench
from benchmarks.parts.live import loaded
from tests.support.servers import program

ROUNDS = 5
TARGET_SECONDS = 0.5

_OPEN = """async (path) => {
  const frame = () => new Promise(requestAnimationFrame);
  const began = performance.now();
  await new Promise((changed) => {
    addEventListener("hashchange", changed, { once: true });
    location.hash = `#/${path}`;
  });
  while (document.querySelector(".loading, .chart:not(:has(svg))")) await frame();
  await frame();
  const failure = document.querySelector("[role=alert]");
  if (failure) throw new Error(`${path}: ${failure.textContent}`);
  return (performance.now() - began) / 1000;
}"""


def views(url: str) -> dict[str, str]:
    """The pages of single things are those of the latest order and the fullest resource."""

    def first(table: str, sort: str) -> Any:
        answer = httpx.get(f"{url}/v1/plan/{table}", params={"sort": sort}, timeout=60)
        return answer.json()["items"][0]

    order, resource = first("orders", "-days_late"), first("resources", "-excess_hours")
    week = {"id": resource["resource_id"], "date": resource["peak_week"]}
    return {
        "Today": "today",
        "Promise": "promise",
        "Orders": "orders",
        "One order": f"orders/order?{urlencode({'id': order['order_id']})}",
        "Items": "materials",
        "Planned orders": "materials?tab=planned",
        "Proposals": "materials?tab=proposals",
        "Exceptions": "materials?tab=exceptions",
        "One item": f"materials/item?{urlencode({'id': order['item_id']})}",
        "Capacity": "capacity",
        "One overloaded week": f"capacity/resource?{urlencode(week)}",
        "Optimisers": "optimisers",
        "The table of orders under Data": "data?tab=tables&table=orders",
    }


def opening_times(url: str, change_plan: Callable[[int], None]) -> dict[str, list[float]]:
    paths = views(url)
    times: dict[str, list[float]] = {name: [] for name in paths}
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program("chromium"))
        page = browser.new_page(viewport={"width": 1366, "height": 768})
        page.goto(f"{url}/#/data")
        page.wait_for_selector("h1")
        for number in range(ROUNDS):
            change_plan(number)
            for name, path in paths.items():
                times[name].append(page.evaluate(_OPEN, path))
    return times


def report(times: dict[str, list[float]]) -> int:
    print(f"| View | Median of {ROUNDS} | Slowest |\n|---|---|---|")
    for name, seconds in times.items():
        print(f"| {name} | {median(seconds):.2f} s | {max(seconds):.2f} s |")
    return int(max(map(median, times.values())) > TARGET_SECONDS)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path)
    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(parser.parse_args().folder, Path(scratch), 0)
        with loaded(bench, "large", "page") as (system, desk):

            def change_plan(number: int) -> None:
                desk.place(f"N{number}")
                desk.settle()

            return report(opening_times(system.url, change_plan))


if __name__ == "__main__":
    sys.exit(main())
