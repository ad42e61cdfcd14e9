"""A site with a scenario in it, started as its users start it, for benchmarks to time."""

import re
import shutil
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import requests

from tests.fixtures_browser import BROWSERS
from tests.site import Site, wait_for


@dataclass
class Loaded:
    site: Site
    session: requests.Session  # logged in as the administrator
    scenario: str  # the path of its page

    def get(self, path: str) -> requests.Response:
        return self._sent("GET", path)

    def post(self, path: str, **request: Any) -> requests.Response:
        return self._sent("POST", path, **request)

    def _sent(self, method: str, path: str, **request: Any) -> requests.Response:
        answer = self.session.request(method, self.site.url + path, **request)
        answer.raise_for_status()
        return answer

    def load(self, scenario_file: Path) -> str:
        """Add another scenario, and return its path."""
        return self.site.load(scenario_file).removeprefix(self.site.url)

    def wait(self, path: str, longest_pause: float = 0.05) -> None:
        """Until the job on that page has ended."""
        wait_for(lambda: "<progress" not in self.get(path).text, 3600, longest_pause)

    def run(self, scenario: str = "") -> str:
        """Run a scenario to its end, and return the path of its results."""
        path = self.post(f"{scenario or self.scenario}run/").url.removeprefix(self.site.url)
        assert re.fullmatch(r"/runs/\d+/", path), "the run was refused"
        self.wait(path)
        assert "data-chart" in self.get(path).text, "the run failed"
        return path

    @contextmanager
    def browser(self) -> Iterator[Any]:
        """A Chromium tab at laptop width, with the same login."""
        from playwright.sync_api import sync_playwright

        program = next(filter(None, map(shutil.which, BROWSERS)), None)
        with sync_playwright() as playwright:
            chromium = playwright.chromium.launch(executable_path=program)
            size = {"width": 1366, "height": 768}
            context = chromium.new_context(base_url=self.site.url, locale="en", viewport=size)
            cookies = self.session.cookies.items()
            context.add_cookies([{"name": k, "value": v, "url": self.site.url} for k, v in cookies])
            yield context.new_page()
            chromium.close()


@contextmanager
def loaded_site(scenario_file: Path, *arguments: str, **environment: str) -> Iterator[Loaded]:
    """`cohorta serve ARGUMENTS` in a new data folder: the embedded default, unless URLs are set."""
    with TemporaryDirectory() as folder:
        site = Site(Path(folder), **environment)
        try:
            site.start(*arguments)
            loaded = Loaded(site, site.session(), "")
            loaded.scenario = loaded.load(scenario_file)
            yield loaded
        finally:
            site.close()


def elapsed(work: Any, *arguments: Any) -> float:
    start = time.perf_counter()
    work(*arguments)
    return time.perf_counter() - start
