"""The page in a real browser, used by what a planner reads on it."""

import re

import openpyxl
from playwright.sync_api import expect


class Workbench:
    def __init__(self, page, url, plant):
        self.page, self.url, self.plant = page, url, plant
        self.errors = []
        self._refusals = set()
        page.on("console", self._note)
        page.on("pageerror", lambda error: self.errors.append(str(error)))
        page.on("request", self._stays_local)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        assert self.errors == []

    def expect_refusal(self, status):
        """Chromium itself logs every answer of 400 or more."""
        self._refusals.add(str(status))

    def _note(self, message):
        refusal = re.match(r"Failed to load resource: .* status of (\d+)", message.text)
        if message.type == "error" and not (refusal and refusal[1] in self._refusals):
            self.errors.append(f"{message.text} at {message.location['url']}")

    def _stays_local(self, request):
        if not request.url.startswith((self.url, "blob:", "data:")):
            self.errors.append(f"the page asked for {request.url}")

    def open(self, path):
        self.page.goto(f"{self.url}/?plant={self.plant}#/{path}")

    def follow(self, name):
        self.page.get_by_role("link", name=name, exact=True).first.click()

    def press(self, name, within=None):
        (within or self.page).get_by_role("button", name=name, exact=True).first.click()

    def fill(self, values, within=None):
        for label, value in values.items():
            (within or self.page.locator("form")).get_by_label(label, exact=True).fill(str(value))

    def answer(self, button, values=None):
        """Fill in the open dialog, and wait until it is taken."""
        dialog = self.page.get_by_role("dialog")
        self.fill(values or {}, dialog)
        self.press(button, dialog)
        expect(dialog).to_have_count(0)

    def upload(self, files):
        given = [{"name": name, "mimeType": "text/csv", "buffer": data} for name, data in files]
        self.page.get_by_label("Files", exact=True).set_input_files(given)

    def card(self, title):
        return self.page.get_by_role("region", name=title, exact=True)

    def figure(self, label):
        return self.page.locator(f".figure:has(> span:text-is('{label}')) strong")

    def rows(self, table, having=None):
        rows = self.page.get_by_role("table", name=table, exact=True).locator("tbody tr")
        return rows.filter(has_text=having) if having else rows

    def drawn(self):
        """Wait until every part has loaded and every chart is there, with nothing gone wrong."""
        expect(self.page.locator("h1")).to_be_visible()
        expect(self.page.locator(".loading, .chart:not(:has(svg))")).to_have_count(0)
        expect(self.page.get_by_role("alert")).to_have_count(0)

    def export(self, table):
        """The rows of the workbook, as cells."""
        with self.page.expect_download() as download:
            self.press(f"Export {table} to Excel")
        with download.value.path().open("rb") as file:
            return list(openpyxl.load_workbook(file).active.rows)
