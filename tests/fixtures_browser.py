"""A running site, and Chromium to use it with."""

import os
import shutil
from contextlib import contextmanager
from functools import cache

import pytest

from tests.site import PASSWORD, Site

__all__ = ["browser", "open_page", "page", "site", "start_site"]

BROWSERS = ["chromium-headless-shell", "chromium", "chromium-browser", "google-chrome"]
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
LIGHT = ["--disable-gpu", "--disable-software-rasterizer", "--in-process-gpu"]
# These make each page a new frame or process, or guard memory. The list replaces Playwright's own,
# and so begins with the two of those that bear on navigation.
SPARED = (
    "AvoidUnnecessaryBeforeUnloadCheckSync",
    "PaintHolding",
    "PartitionAllocBackupRefPtr",
    "PartitionAllocMemoryReclaimer",
    "PartitionAllocSchedulerLoopQuarantine",
    "ProactivelySwapBrowsingInstance",
    "BackForwardCache",
    "RenderDocument",
    "SpareRendererForSitePerProcess",
)
LIGHT += ["--disable-site-isolation-trials", f"--disable-features={','.join(SPARED)}"]
# With motion, the check of contrast can meet a button halfway between two colours.
LAPTOP = {"viewport": {"width": 1366, "height": 768}, "reduced_motion": "reduce"}


@pytest.fixture(scope="session")
def start_site(tmp_path_factory):
    sites = []

    @cache
    def new_data_folder():
        """As the first start leaves it, with the example waiting for a worker."""
        first = Site(tmp_path_factory.mktemp("first"), DATABASE_URL="", REDIS_URL="")
        first.command("setup")
        return first.folder / "data"

    def start(*arguments, **environment):
        sites.append(Site(tmp_path_factory.mktemp("site"), **environment))
        given = sites[-1].environment
        if given["COHORTA_ADMIN_PASSWORD"] and not (
            given.get("DATABASE_URL") or given.get("REDIS_URL")
        ):
            shutil.copytree(new_data_folder(), given["COHORTA_DATA"])
        return sites[-1].start(*arguments)

    yield start
    for started in sites:
        started.close()


@pytest.fixture(scope="session")
def site(start_site):
    """One site for all tests that do not stop it. Each loads the scenarios that it changes."""
    return start_site()


@contextmanager
def chromium():
    from playwright.sync_api import Error, expect, sync_playwright

    names = (os.environ.get("COHORTA_BROWSER"), *BROWSERS)
    program = next(filter(None, (shutil.which(name) for name in names if name)), None)
    expect.set_options(timeout=30_000)
    with sync_playwright() as playwright:
        try:
            launched = playwright.chromium.launch(executable_path=program, args=[*QUIET, *LIGHT])
        except Error:
            give_up = pytest.fail if os.environ.get("CI") else pytest.skip
            give_up("no browser: install Chromium, or name one in COHORTA_BROWSER")
        yield launched
        launched.close()


# Not for the whole session: Django refuses queries while Playwright's event loop runs.
@pytest.fixture(scope="module")
def browser():
    with chromium() as launched:
        yield launched


@pytest.fixture
def open_page(request, browser, site):
    """A new visitor at laptop width. Any script error or blocked resource fails the test."""
    contexts, errors = [], []

    def visit(user="admin", password=PASSWORD, language="en", at=site):
        contexts.append(browser.new_context(base_url=at.url, locale=language, **LAPTOP))
        tab = contexts[-1].new_page()
        tab.on("pageerror", lambda error: errors.append(str(error)))
        tab.on("console", lambda m: "Content Security Policy" in m.text and errors.append(m.text))
        if user:
            tab.goto("/accounts/login/")
            tab.fill("[name=username]", user)
            tab.fill("[name=password]", password)
            tab.click("main [type=submit]")
            tab.wait_for_url(lambda url: "/accounts/login/" not in url)
        return tab

    failed_before = request.session.testsfailed
    yield visit
    if request.session.testsfailed > failed_before:
        for tab in (tab for context in contexts for tab in context.pages):
            print(tab.url, tab.inner_text("body")[:4000], sep="\n")  # pytest shows it
    for context in contexts:
        context.close()
    assert not errors, errors


@pytest.fixture
def page(open_page):
    return open_page()
