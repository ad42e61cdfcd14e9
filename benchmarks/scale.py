"""Ten times Brazil's areas beside Brazil's, on synthetic countries, through the real site.

Memory is the peak of the process that does the work. Each stage has a newly started site.
"""

import re
import sys
from collections.abc import Callable
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from benchmarks.loaded_site import Loaded, elapsed
from benchmarks.measure import process, report
from tests.site import Site

BRAZIL, TIMES, TARGET = 5570, 10, 12


def peak(pid: int) -> float:
    status = Path(f"/proc/{pid}/status").read_text()
    return int(re.findall(r"VmHWM:\s+(\d+)", status)[0]) / 1024


def export(loaded: Loaded, run: str, **order: str) -> str:
    """Have a file made on the workers, and return its address."""
    page = loaded.post(f"{run}downloads/", data=order).url.removeprefix(loaded.site.url)
    loaded.wait(page)
    return f"{page}file/"


def stages(areas: int) -> dict[str, tuple[float, float]]:
    """Seconds and megabytes."""
    with TemporaryDirectory() as name:
        folder, measured = Path(name), {}
        site = Site(folder, DATABASE_URL="", REDIS_URL="")
        site.command("example", "--areas", areas, "--end-year", 2065, "--out", folder / "country")
        site.command("setup")
        load = ("-m", "cohorta", "load", folder / "country" / "scenario.toml")
        measured["Import"] = process(*load, environment=site.environment)

        def stage(work: Callable[[Loaded], float], *, on_worker: bool) -> tuple[float, float]:
            try:
                loaded = Loaded(site.start(), site.session(), "/scenarios/2/")
                loaded.run("/scenarios/1/")  # so that the worker has started
                seconds = work(loaded)
                return seconds, peak(site.workers()[0].pid if on_worker else site.process.pid)
            finally:
                site.stop()

        runs: list[str] = []
        measured["Run"] = stage(lambda at: elapsed(lambda: runs.append(at.run())), on_worker=True)
        [run] = runs
        pages = ["/scenarios/2/", "/scenarios/2/k/", run, f"{run}?list=areas", f"{run}findings/"]

        def visit(at: Loaded) -> float:
            return sum(elapsed(at.get, page) for page in pages)

        measured["Five pages, first visit"] = stage(visit, on_worker=False)
        measured["Five pages, later visits"] = stage(
            lambda at: median(visit(at) for _ in range(5)), on_worker=False
        )
        measured["Export"] = stage(lambda at: elapsed(export, at, run), on_worker=True)
    return measured


def main() -> int:
    small, large = stages(BRAZIL), stages(TIMES * BRAZIL)
    print(f"Target: every ratio at most {TARGET}.")
    for name in small:
        for unit, ours, theirs in zip(("s", "MB"), large[name], small[name], strict=True):
            report(f"{name}, {TIMES * BRAZIL:,} areas", ours, f"{BRAZIL:,} areas", theirs, unit)
    return any(a > TARGET * b for n in small for a, b in zip(large[n], small[n], strict=True))


if __name__ == "__main__":
    sys.exit(main())
