"""The services of docker-compose.yml as plain processes, with its commands and health checks."""

import os
import signal
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import requests
import yaml

from scripts.servers import free_port
from tests.data import ROOT
from tests.site import Site, wait_for

SERVICES = yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"]


class Stack(Site):
    """The site and each worker have a data folder of their own, as containers do."""

    def __init__(self, folder, database, broker):
        super().__init__(folder, DATABASE_URL="", REDIS_URL="")
        self.database, self.broker, self.port = database, broker, free_port()
        self.url = f"http://127.0.0.1:{self.port}"
        self.environment |= {
            "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}",
            "DATABASE_URL": database.url,
            "REDIS_URL": broker.url,
            "COHORTA_SECRET_KEY": "a key that only this test knows, long enough to be one",
            "COHORTA_LOG_FORMAT": "json",
            "COHORTA_LOG_LEVEL": "INFO",
            "COHORTA_JOB_SILENCE_SECONDS": "5",
        }

    def launch(self, name, words, **settings):
        local = f"127.0.0.1:{self.port}"
        words = [w.replace("0.0.0.0:8000", local).replace("127.0.0.1:8000", local) for w in words]
        own = self.environment | {"COHORTA_DATA": str(self.folder / name), "HOME": str(self.folder)}
        with (self.folder / f"{name}.log").open("a") as log:
            return subprocess.Popen(
                words, env=own | settings, cwd=self.folder, stdout=log, stderr=log
            )

    def up(self, running):
        """Start everything. It ends with `running`, an ExitStack."""
        assert self.launch("setup", SERVICES["setup"]["command"]).wait() == 0
        for name in ("site", "worker", "worker-2"):
            words = SERVICES[name.split("-")[0]]["command"]
            process = running.enter_context(self.launch(name, words))
            # Unlike a worker, gunicorn has children of its own to stop.
            running.callback(
                process.send_signal, signal.SIGINT if name == "site" else signal.SIGKILL
            )
        wait_for(self._answers)
        assert self.is_healthy("site")
        return self

    def _answers(self):
        with suppress(requests.ConnectionError):
            return self.ready()[0] == 200

    def is_healthy(self, service):
        return self.launch("check", SERVICES[service]["healthcheck"]["test"][1:]).wait() == 0

    def ready(self):
        with requests.Session() as monitor:
            monitor.trust_env = False
            answer = monitor.get(f"{self.url}/ready/", timeout=30)
            assert monitor.get(f"{self.url}/health/").ok
        return answer.status_code, answer.json()
