"""What all forms share, in a Spanish Chromium."""

from concurrent.futures import ThreadPoolExecutor

import pytest
from playwright.sync_api import expect

from tests.accessibility import assert_accessible
from tests.data import EXAMPLES
from tests.pages import form_values

FIRST, SECOND = "1970-04-22", "1982-04-21"


def test_typing_is_kept_read_rightly_and_undoes_nothing(site, open_page):
    scenario = site.load(EXAMPLES / "antofagasta" / "observed-k.toml")
    page, other = open_page(language="es"), open_page(language="es")
    for tab in (page, other):
        tab.goto(f"{scenario}corrections/")
    factor, notice = f"[name='{FIRST}-omission_factor']", page.locator("#draft-notice")

    page.fill(f"[name='{SECOND}-omission_factor']", "1,02")
    page.fill(factor, "1,05")
    page.fill(f"[name='{FIRST}-reason']", "Encuesta de cobertura")
    page.dblclick(f"[name=set][value='{FIRST}']")
    expect(notice).to_be_visible()
    expect(page.locator(f"[name='{SECOND}-omission_factor']")).to_have_value("1,02")
    expect(page.locator(f"[name='{FIRST}-reason']")).to_have_value("")
    with page.expect_navigation():
        notice.get_by_role("button").click()
    expect(page.locator(f"[name='{SECOND}-omission_factor']")).to_have_value("1")
    expect(page.locator(factor)).to_have_value("1,05")

    other.select_option(f"[name='{FIRST}-unknown']", "leave-out")
    other.fill(f"[name='{FIRST}-reason']", "Son pocos")
    other.click(f"[name=set][value='{FIRST}']")
    expect(other.get_by_text("Entretanto se cambió a: 1,05")).to_be_visible()
    with other.expect_navigation():
        other.click(f"[name=set][value='{FIRST}']")
    expect(other.locator(factor)).to_have_value("1,05")
    expect(other.locator(f"[name='{FIRST}-unknown']")).to_have_value("leave-out")
    expect(other.locator("#draft-notice")).to_be_hidden()

    page.goto(f"{scenario}k/smoothing/")
    page.fill("#rule [name=within]", "ii region")
    page.select_option("#rule [name=operation]", "sqrt")
    page.fill("#rule [name=reason]", "Áreas pequeñas")
    page.reload()
    expect(page.locator("#rule [name=within]")).to_have_value("ii region")
    expect(page.locator("#rule-effect")).to_contain_text("Tocopilla")
    with page.expect_navigation():
        page.dblclick("#rule [name=save]")
    expect(page.get_by_text("Áreas pequeñas")).to_have_count(1)
    expect(page.locator("#rule [name=within]")).to_have_value("")


def test_hypotheses_outlive_a_change_of_tab(site, page):
    scenario = site.load(EXAMPLES / "synthetic-nation" / "nation.toml")
    page.goto(f"{scenario}hypotheses/")
    box = page.locator("[name=options-fertility-tfr]")
    box.fill("2020 = 1,85\n2045 = 1,6")
    page.goto(scenario)
    page.goto(f"{scenario}hypotheses/")
    expect(box).to_have_value("2020 = 1,85\n2045 = 1,6")
    with page.expect_navigation():
        page.get_by_role("button", name="Save", exact=True).click()
    expect(box).to_have_value("2020 = 1.85\n2045 = 1.6")
    expect(page.locator("#draft-notice")).to_be_hidden()


def test_a_link_to_a_large_file_brings_it(site, page, country):
    page.goto(site.load(country(60, '[output]\nyears = "annual"\nages = "single"\n')))
    page.get_by_role("button", name="Run", exact=True).click()
    expect(page.get_by_role("link", name="Downloads")).to_be_visible()
    with page.expect_download(timeout=120_000) as download:
        page.evaluate("location = location.pathname + 'download/?format=xlsx'")
    assert download.value.suggested_filename.endswith(".xlsx")
    assert "/downloads/" in page.url, "it was too large to come at once"


def test_forms_that_arrive_at_once_are_handled_once(site):
    session, address = site.session(), f"{site.url}/people/new/"
    sent = {**form_values(session.get(address)), "act": "invite", "username": "twice"}
    with ThreadPoolExecutor(3) as pool:
        answers = list(pool.map(lambda _: session.post(address, sent), range(3)))
    assert len({answer.text for answer in answers}) == 1
    assert "/accounts/password/" in answers[0].text


def test_the_check_of_accessibility_can_fail(page):
    faults = "<input><font color='#eee'>Too pale to read</font>"
    page.locator("main").evaluate("(main, html) => (main.innerHTML = html)", faults)
    with pytest.raises(AssertionError, match=r"(?s)'color-contrast'.*'label'"):
        assert_accessible(page)
