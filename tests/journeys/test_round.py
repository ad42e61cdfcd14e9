"""A whole round on Chile: variants, two regional offices, a review, an edition and its revision."""

import csv
import re
from collections import Counter

import pytest
import requests
from playwright.sync_api import expect

from tests.accessibility import assert_accessible
from tests.data import rows, shared, sums
from tests.journeys.visitor import Visitor
from tests.site import PASSWORD, wait_for

VARIANTS = ("main", "high", "low")
CONCON, VALPARAISO, PLACILLA, CALAMA = "05103", "05101", "05110", "02201"
OUTPUT = '[output]\nyears = "annual"\nrounding = "controlled"\n'
NATION = """title = "Chile"
method = "components"
base_year = 2025
end_year = 2035
[base]
file = "nation.csv"
[options.fertility]
tfr = { 2025 = 1.5, 2035 = 1.5 }
[options.mortality]
male = { 2025 = 79, 2035 = 80.5 }
female = { 2025 = 84, 2035 = 85 }
"""
LEVEL = """title = "{title}"
method = "cohort-relation"
base_year = 2025
end_year = 2035
[[census]]
file = '{earlier}'
date = 2017-04-19
[[census]]
file = '{later}'
date = 2024-05-20
[major]
scenario = "{above}.toml"
"""
PEOPLE = f"""
from datetime import timedelta
from django.utils import timezone
from api.keys.actions import issue_key

for name, role, regions in (
    ("national", "demographer", []),
    ("valparaiso", "demographer", ["05"]),
    ("antofagasta", "demographer", ["02"]),
    ("reviewer", "reviewer", []),
):
    user = User.objects.create_user(name, password="{PASSWORD}", is_staff=role == "reviewer")
    user.groups.add(Group.objects.get(name=role))
    Profile.objects.create(user=user, major_areas=regions)
print(issue_key(name="Health", expires_at=timezone.now() + timedelta(1), by=None)[1])
"""


def write_sums(path, table, area):
    """`area` gives a row's new code, name, parent's code and parent's name."""
    added = Counter()
    for row in table:
        added[*area(row), row["year"], row["sex"], row["age"]] += float(row["population"])
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows(
            [table[0], *((*cell, persons) for cell, persons in added.items())]
        )


@pytest.fixture
def chain(tmp_path):
    """The nation, its 16 regions and their 346 comunas. The hypotheses are made up."""
    comunas = [shared(f"cases/chile/census-{year}.csv") for year in (2017, 2024)]
    for census in comunas:
        write_sums(
            tmp_path / census.name,
            rows(census),
            lambda row: (row["parent_code"], row["parent_name"], "CL", "Chile"),
        )
    base = [
        row for row in rows(shared("cases/chile/major-population.csv")) if row["year"] == "2025"
    ]
    write_sums(tmp_path / "nation.csv", base, lambda row: ("CL", "Chile", "", ""))
    levels = {
        "nation": NATION,
        "regions": LEVEL.format(
            title="Regions", earlier=comunas[0].name, later=comunas[1].name, above="nation"
        ),
        "comunas": LEVEL.format(
            title="Comunas", earlier=comunas[0], later=comunas[1], above="regions"
        ),
    }
    for name, text in levels.items():
        (tmp_path / f"{name}.toml").write_text(text + OUTPUT, "utf-8")
    return tmp_path / "comunas.toml"


def cells(text, *names):
    return sums(text, *names, whole=True)


def runs_of(visitor):
    return visitor.page.request.get("/api/v1/runs/").json()["results"]


def review_and_publish(national, reviewer, before_publishing):
    national.press("Run")
    national.waits_for_results()
    national.follow("Review", ".tabs")
    national.press("Submit for review")
    national.sees("The run has been submitted for review.")
    reviewer.page.goto("/")
    reviewer.follow("Open the review")
    expect(reviewer.page.locator(".proposals .badge")).to_have_text(["Declined", "Accepted"])
    reviewer.press("Approve")
    before_publishing()
    assert_accessible(reviewer.page)
    reviewer.press("Publish")
    reviewer.sees("The edition has been published.")


def test_a_round_on_chile(chain, new_site, open_page):
    site = new_site
    comunas, key = site.load(chain), site.shell(PEOPLE).strip()
    national, valparaiso, antofagasta, reviewer = (
        Visitor(open_page(name, at=site))
        for name in ("national", "valparaiso", "antofagasta", "reviewer")
    )
    ministry = requests.Session()
    ministry.trust_env, ministry.headers["Authorization"] = False, f"Bearer {key}"

    def published(slug, query):
        reply = ministry.get(
            f"{site.url}/api/v1/publications/{slug}/population/?format=csv&{query}"
        )
        assert reply.status_code == 200, reply.text
        return reply.text

    # The centre declares two variants beside the main one, and runs them down the chain.
    national.page.goto(comunas)
    national.follow("Chile")
    national.follow("Variants", ".tabs")
    for name in VARIANTS[1:]:
        national.page.click(f"[name=add][value={name}]")
        expect(national.page.locator("#declared th small").last).to_have_text(name)
    national.press("Run every variant, here and below")
    national.page.wait_for_load_state()
    wait_for(lambda: all(run["status"] == "succeeded" for run in runs_of(national)), 300)

    # Valparaíso proposes a control total, with its housing plan.
    valparaiso.page.goto(comunas)
    valparaiso.follow("Proposals", ".tabs")
    valparaiso.follow("Your proposal")
    valparaiso.page.get_by_text("Propose a control total").click()
    for label, text in (
        ("Area", "Concon"),
        ("Year", "2030"),
        ("Persons", "60,000"),
        ("Reason", "Housing plan"),
    ):
        valparaiso.fill(label, text, "#control-form")
    valparaiso.press("Add to my proposal", "#control-form")
    valparaiso.sees("Viña del Mar", "#effect")
    assert_accessible(valparaiso.page)
    plan = {"name": "plan.txt", "mimeType": "text/plain", "buffer": b"4,000 new dwellings"}
    valparaiso.page.set_input_files("[name=document]", plan)
    valparaiso.press("Send the proposal")
    valparaiso.sees("Waiting for a decision")

    # Antofagasta proposes an override, from the workbench.
    antofagasta.page.goto(f"{comunas}k/?area={CALAMA}")
    antofagasta.waits_for_the_workbench()
    antofagasta.page.get_by_label(re.compile("Men, 25-29")).first.fill("1.6")
    antofagasta.page.keyboard.press("Enter")
    antofagasta.sees("Total in 2035", "#gist")
    antofagasta.fill("Reason", "A new mine", "#savebar")
    antofagasta.press("Add to my proposal")
    antofagasta.sees("It is in your proposal")
    antofagasta.follow("Your proposal")
    antofagasta.press("Send the proposal")
    antofagasta.follow("Proposals", ".tabs")
    assert "Valparaíso" not in antofagasta.page.content()

    # The centre accepts one and declines the other.
    national.page.goto(f"{comunas}proposals/")
    expect(national.page.locator("#regions .stage-sent")).to_have_count(2)
    assert_accessible(national.page)
    national.follow("Valparaíso", ".proposals")
    national.sees("plan.txt")
    assert_accessible(national.page)
    national.press("Accept")
    national.sees("The changes are in the scenario")
    national.follow("Proposals", ".tabs")
    national.follow("Antofagasta", ".proposals")
    national.fill("Comment", "The mine has no permit yet")
    national.press("Decline")
    national.sees("The proposal was declined.")
    antofagasta.page.goto("/notices/")
    antofagasta.sees("The mine has no permit yet")

    # The first edition.
    review_and_publish(
        national, reviewer, lambda: reviewer.fill("Address of a new series", "comunas")
    )
    first = cells(published("comunas", "group_by=area"), "area_code", "year")
    assert first[CONCON, "2030"] == 60_000 and len(first) == 346 * 11

    def assert_every_variant_sums(slug):
        runs, totals = {run["title"]: run["links"]["population"] for run in runs_of(national)}, []
        for variant in VARIANTS:
            query = f"variant={variant}"
            regions, nation = (
                national.page.request.get(f"{runs[title]}?format=csv&{query}").text()
                for title in ("Regions", "Chile")
            )
            by_cell = ("year", "sex", "age")
            smallest = published(slug, query)
            assert cells(smallest, "parent_code", *by_cell) == cells(regions, "area_code", *by_cell)
            assert cells(regions, *by_cell) == cells(nation, *by_cell)
            totals.append(cells(nation, "year")["2035",])
        assert totals[2] < totals[0] < totals[1]

    assert_every_variant_sums("comunas")

    # A comuna is created, and the revision keeps the years that budgets already rest on.
    national.page.goto(f"{comunas}boundaries/")
    for label, text in (
        ("Date", "2026-12-01"),
        ("Area that gives", VALPARAISO),
        ("Or the code of a new area", PLACILLA),
        ("Name of the new area", "Placilla"),
        ("Percent that moved", "15"),
    ):
        national.fill(label, text, "#later-change")
    national.press("Change the map")
    national.follow("Controls and special populations", ".tabs")
    for label, text in (
        ("Area", CALAMA),
        ("Year", "2035"),
        ("Persons", "210,000"),
        ("Reason", "The mine has its permit"),
    ):
        national.fill(label, text, "#control-form")
    national.press("Add the control total")
    national.follow("Keep an edition’s figures")
    national.choose("Figures to keep", "Edition: Comunas (v1)")
    national.fill("Last year to keep", "2027")
    national.press("Save")
    national.sees("keeps earlier figures through 2027")

    def confirm():
        reviewer.sees(f"Placilla ({PLACILLA})", "#departures")
        reviewer.fill("Why it is a revision all the same", "Placilla was created in 2026.")

    review_and_publish(national, reviewer, confirm)
    second = cells(published("comunas-latest", "group_by=area"), "area_code", "year")
    for year in ("2025", "2026", "2027"):
        assert second[PLACILLA, year] == pytest.approx(0.15 * first[VALPARAISO, year], abs=34)
        second[VALPARAISO, year] += second.pop((PLACILLA, year))
    assert {k: v for k, v in second.items() if k[1] <= "2027"} == {
        k: v for k, v in first.items() if k[1] <= "2027"
    }
    assert (second[CONCON, "2030"], second[CALAMA, "2035"]) == (60_000, 210_000)
    assert_every_variant_sums("comunas-v2")
    old = ministry.get(f"{site.url}/api/v1/publications/comunas/")
    assert old.json()["replaced_by"] == "comunas-v2"
    assert cells(published("comunas", "group_by=area"), "area_code", "year") == first
    ministry.close()
