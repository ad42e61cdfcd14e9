"""Brazil, annual, by single age and rounded, and then its CSV file: two workers beside one."""

import hashlib
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.loaded_site import elapsed, loaded_site
from benchmarks.measure import finest_brazil, report
from benchmarks.scale import export

TARGET = 1.6
EXAMPLE = "/scenarios/1/"


def measure(scenario: Path, workers: int) -> tuple[float, float, float, str]:
    """Seconds for the run, for the file and for a short run meanwhile, and the file's hash."""
    with loaded_site(scenario, "--workers", str(workers)) as loaded:
        loaded.run(EXAMPLE)
        start = time.perf_counter()
        run = loaded.post(f"{loaded.scenario}run/").url.removeprefix(loaded.site.url)
        time.sleep(5)
        short = elapsed(loaded.run, EXAMPLE)
        loaded.wait(run, longest_pause=0.35)
        ran = time.perf_counter()
        file, digest = export(loaded, run), hashlib.sha256()
        exported = time.perf_counter()
        for chunk in loaded.session.get(loaded.site.url + file, stream=True).iter_content(2**22):
            digest.update(chunk)
    return ran - start, exported - ran, short, digest.hexdigest()


def main() -> int:
    with TemporaryDirectory() as folder:
        scenario = finest_brazil(Path(folder))
        one, two = measure(scenario, 1), measure(scenario, 2)
    print(f"Target: the run at least {TARGET} times as long with one worker.")
    for place, name in enumerate(("The run", "Its CSV file", "A short run meanwhile")):
        report(f"{name}, one worker", one[place], "two", two[place])
    print("The two files are", "the same." if one[3] == two[3] else "DIFFERENT.")
    return one[3] != two[3] or one[0] < TARGET * two[0]


if __name__ == "__main__":
    sys.exit(main())
