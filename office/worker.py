"""A Celery worker that does one job at a time, and keeps showing that it is alive."""

import logging
import threading
import time
import warnings
from collections.abc import Callable
from contextlib import suppress

from celery.exceptions import SecurityWarning
from django.conf import settings
from django.db import DatabaseError, close_old_connections
from django.db.models.functions import Now

from office import jobs
from office.attempts import Attempt, claim_next, perform
from office.broker import TASK, celery_app
from office.models import Worker

log = logging.getLogger(__name__)


def keep_doing(chore: Callable[[], None], seconds: float | None = None) -> None:
    """Repeat a chore in the background: by default, several times within the allowed silence."""

    def loop() -> None:
        while True:
            try:
                close_old_connections()
                chore()
            except Exception:  # the database may be restarting
                log.exception("A background chore failed, and will be tried again")
            time.sleep(seconds or settings.JOB_SILENCE_SECONDS / 6)

    threading.Thread(target=loop, daemon=True).start()


def work(name: str) -> None:
    """Take jobs until told to stop."""
    app = celery_app()
    current: list[Attempt] = []

    @app.task(name=TASK)
    def execute() -> None:
        close_old_connections()
        if attempt := claim_next(name):
            current.append(attempt)
            try:
                perform(attempt)
            finally:
                current.clear()

    def heartbeat() -> None:
        for attempt in current[:]:
            attempt.own.update(heard_at=Now())
        jobs.show_life(name)

    keep_doing(heartbeat)
    keep_doing(jobs.recover)
    # Celery warns against root for fear of pickled messages, and only JSON is accepted here.
    warnings.filterwarnings("ignore", category=SecurityWarning)
    quiet = ["--without-gossip", "--without-mingle", "--without-heartbeat"]
    start = ["--quiet", "--skip-checks", "worker"]  # Django's checks would import every page
    try:
        app.worker_main([*start, "--pool=solo", f"--hostname={name}", *quiet])
    finally:
        with suppress(DatabaseError):
            Worker.objects.filter(name=name).delete()
