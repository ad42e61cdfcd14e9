"""Keep two workers busy with runs, kill one at a random moment again and again, and report.

The workers are forked from this process, which spares each the time to start Python.
"""

import json
import os
import random
import signal
import sys
import time
from collections import Counter

import django
import numpy as np

from cohorta.fast_start import importing_fast, start_fast

start_fast()
with importing_fast():
    django.setup()

from django.db import connection  # noqa: E402

from office import broker  # noqa: E402
from office.models import Chunk, Job  # noqa: E402
from office.worker import work  # noqa: E402
from projections.actions.runs import start_run  # noqa: E402
from projections.actions.scenarios import copy_scenario  # noqa: E402
from projections.engine import pieces  # noqa: E402
from projections.engine.files import run_file  # noqa: E402
from projections.models import Run, Scenario  # noqa: E402
from projections.storage.reading import StoredRun  # noqa: E402


def in_child(task):
    """SQLite's locks do not survive a fork, so this process keeps no connection open."""
    connection.close()
    if pid := os.fork():
        return pid
    try:
        task()
    finally:
        os._exit(0)


def new_worker():
    return in_child(lambda: work(f"{os.getpid()}@test"))


def kill(pid):
    os.kill(pid, signal.SIGKILL)
    os.waitpid(pid, 0)


def add_run():
    original = Scenario.objects.order_by("pk").first()
    start_run(scenario=copy_scenario(scenario=original, title="Copy", by=None), by=None)


def main(path, kills):
    pieces.CELLS_PER_PIECE = 1
    right = run_file(path).population.values
    broker.celery_app().loader.import_default_modules()
    import celery.apps.worker, celery.bin.celery, celery.worker.consumer  # noqa: E401, F401, I001

    chance, workers = random.Random(7), [new_worker(), new_worker()]
    active, deadline = Job.objects.filter(status__in=Job.ACTIVE), time.monotonic() + 400
    try:
        for _ in range(kills):
            if active.filter(whole=None).count() < 3:
                os.waitpid(in_child(add_run), 0)
            victim = chance.randrange(2)
            own = active.filter(status="running", worker=f"{workers[victim]}@test")
            patience = time.monotonic() + chance.uniform(0, 1)  # some die idle, or as they start
            while not own.exists() and time.monotonic() < patience:
                time.sleep(0.03)
            time.sleep(chance.uniform(0, 0.1))
            kill(workers[victim])
            workers[victim] = new_worker()
        while active.exists() and time.monotonic() < deadline:
            time.sleep(0.1)
    finally:
        for pid in workers:
            kill(pid)

    def outcome(run):
        if run.job.succeeded:
            return "right" if np.array_equal(StoredRun(run).population().values, right) else "wrong"
        return "half-saved" if run.parts.exists() else " ".join(map(str, run.job.reasons))

    report = {
        "outcomes": Counter(map(outcome, Run.objects.all())),
        "interruptions": sum(Job.objects.values_list("interruptions", flat=True)),
        "left": active.count() + Chunk.objects.count(),
    }
    print(json.dumps(report))


if __name__ == "__main__":
    main(sys.argv[1], int(sys.argv[2]))
