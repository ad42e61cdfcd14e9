"""Someone who goes by the words on the screen."""

import re

from playwright.sync_api import expect

from tests.data import sums
from tests.site import PASSWORD

LONG = 120_000  # milliseconds, for work on a worker


class Visitor:
    """`steps` counts each click, and each field that is filled in."""

    def __init__(self, page):
        self.page, self.steps = page, 0

    def _within(self, selector):
        self.steps += 1
        return self.page.locator(selector)

    def press(self, name, within="main"):
        self._within(within).get_by_role("button", name=name, exact=True).first.click()

    def follow(self, name, within="main"):
        self._within(within).get_by_role("link", name=name, exact=True).first.click()

    def fill(self, label, text, within="main"):
        self._within(within).get_by_label(label, exact=True).fill(text)

    def choose(self, label, option, within="main"):
        self._within(within).get_by_label(label, exact=True).select_option(label=option)

    def chooses_the_step(self, label, option):
        """The form is then drawn again, with the settings that suit it."""
        drawn = self.page.locator("#scenario-form").element_handle()
        self.choose(label, option)
        drawn.wait_for_element_state("hidden")

    def tick(self, label, within="main"):
        self._within(within).get_by_label(label, exact=True).check()

    def give(self, *files):
        self._within("main [name=file]").set_input_files(list(files))

    def sees(self, text, within="main"):
        found = self.page.locator(within).get_by_text(text).filter(visible=True)
        expect(found.first).to_be_visible(timeout=LONG)

    def sees_heading(self, text):
        expect(self.page.locator("h1")).to_have_text(text)

    def waits_for_results(self):
        self.page.wait_for_url(re.compile(r"/runs/\d+/$"))
        expect(self.page.locator("#key-figures")).to_be_visible(timeout=LONG)

    def waits_for_the_workbench(self):
        self.page.wait_for_selector("#editor[data-ready]")

    def downloads(self, name):
        with self.page.expect_download(timeout=LONG) as download:
            self.press(name)
        return download.value.path()

    def logs_in_again(self):
        """In the tab that the warning of an expired login opens."""
        with self.page.context.expect_page() as opened:
            self.follow("Iniciar sesión", "#trouble")
        other = Visitor(opened.value)
        other.page.fill("[name=username]", "admin")
        other.page.fill("[name=password]", PASSWORD)
        other.press("Iniciar sesión")
        other.sees_heading("Proyecciones de población")
        other.page.close()

    def totals(self):
        """Of the run that is open, by area and year."""
        text = self.page.request.get(f"{self.page.url}download/?format=csv").text()
        by_year = sums(text, "area_code", "year")
        return {(code, int(year)): persons for (code, year), persons in by_year.items()}


def totals_of(population):
    return {
        (code, year): persons
        for code, by_year in zip(population.areas.codes, population.total(), strict=True)
        for year, persons in zip(population.years, by_year, strict=True)
    }
