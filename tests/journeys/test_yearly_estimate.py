"""The yearly routine, from the first upload to the second year's edition, as its guide tells it."""

import re

from playwright.sync_api import expect

from tests.accessibility import assert_accessible
from tests.data import EXAMPLES, ROOT
from tests.journeys.visitor import Visitor
from tests.site import PASSWORD

FOLDER = EXAMPLES / "synthetic-registers"
GUIDE = (ROOT / "docs" / "yearly-estimate.md").read_text("utf-8")
REVIEWER = f"""
user = User.objects.create_user("reviewer", password="{PASSWORD}", is_staff=True)
user.groups.add(Group.objects.get(name="reviewer"))
"""


def publishes(she, reviewer, slug):
    she.follow("Review", ".tabs")
    she.press("Submit for review")
    she.sees("The run has been submitted for review.")
    reviewer.page.goto(she.page.url)
    reviewer.press("Approve")
    reviewer.page.fill("[name=slug]", slug)
    reviewer.press("Publish")
    reviewer.sees("The edition has been published.")


def test_from_upload_to_the_next_years_edition(new_site, open_page):
    site = new_site
    site.shell(REVIEWER)
    she, reviewer = (Visitor(open_page(name, at=site)) for name in ("admin", "reviewer"))
    screens = []

    def looks():
        screens.append(she.page.locator("body").text_content())

    she.page.goto("/data/upload/")
    she.give(*(FOLDER / name for name in ("census-2012.csv", "census-2022.csv", "regions.csv")))
    she.press("Upload")
    for name, day in (
        ("census-2012.csv", "2012-12-31"),
        ("census-2022.csv", "2022-12-31"),
        ("regions.csv", ""),
    ):
        she.sees_heading(name)
        if day:
            she.fill("Census date", day)
        she.press("Save")
    she.page.goto("/data/upload/")
    she.choose("What the file holds", "Register")
    looks()
    she.give(FOLDER / "registers.csv")
    she.press("Upload")
    she.sees_heading("registers.csv")
    register = she.page.url
    looks()

    she.follow("New scenario")
    expect(she.page.locator(".jobs [aria-current]")).to_contain_text("Estimate this year")
    she.fill("Title", "Municipalities, 2024")
    she.fill("Reference day", "12-31")
    she.page.get_by_text("Options of the method").click()
    she.fill("Population thresholds", "5000; 7000; 20000; 45000; 46000")
    looks()
    she.press("Save")
    looks()
    she.follow("Registers", ".tabs")
    she.follow("Electoral roll")
    she.follow("Correct")
    she.fill("Right figure", "3223")
    she.page.fill("[name=correction-reason]", "A zero too many.")
    looks()
    assert_accessible(she.page)
    she.press("Save the correction")
    she.sees("Nothing in this series and place looks wrong.")
    she.press("Run")
    she.waits_for_results()
    she.sees("Every year is an estimate.")
    publishes(she, reviewer, "municipalities-2024")

    # A year later.
    she.page.goto(register)
    she.steps = 0
    she.follow("Add a year")
    she.give(FOLDER / "registers-2025.csv")
    she.press("Upload")
    looks()
    she.follow("Estimate the next year")
    looks()
    she.press("Estimate 2025")
    she.waits_for_results()
    she.sees_heading("Municipalities, 2025")
    she.follow("Review", ".tabs")
    assert she.steps == 6
    she.sees("against the figure for 2024 in “Municipalities, 2024 (v1)”")
    she.sees("A zero too many.")
    crossed = she.page.locator("#thresholds ~ .scrolls tr", has_text="Rose past it")
    expect(crossed.first).to_contain_text(re.compile(r"Alto Claro \(101\)\s*45,000"))
    she.sees("Near it")
    looks()
    assert_accessible(she.page)
    she.follow("Alto Claro (101)", "#thresholds ~ .scrolls")
    she.sees("From the census to the estimate")
    looks()
    publishes(she, reviewer, "municipalities-2025")
    reviewer.sees("Every year is an estimate.")

    she.page.goto("/data/")
    she.follow("census-2022.csv")
    she.follow("Reconcile", ".tabs")
    she.sees("It mixes migration with the coverage")
    looks()
    assert_accessible(she.page)
    bold = GUIDE.replace("\n", " ").split("**")[1::2]
    named = {words for words in bold if not words.endswith(".")}
    steps = {"Press Estimate the next year", "Publish", "Join them in one series"}
    assert not [words for words in named - steps if not any(words in page for page in screens)]
