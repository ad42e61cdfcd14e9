"""The site as its users start it: `cohorta serve`, with its worker, in a process of its own.

With DATABASE_URL or REDIS_URL set, each site gets a database of its own on those servers.
"""

import itertools
import json
import os
import re
import subprocess
import sys
import time
import uuid
from contextlib import closing, suppress
from pathlib import Path
from tempfile import TemporaryFile
from types import SimpleNamespace
from urllib.parse import urlsplit

import psutil
import requests

from scripts.servers import free_port
from tests.data import ROOT
from tests.forks import start_python

PASSWORD = "a long test password"
# Redis numbers its databases, and each process of a parallel test run takes its own hundred.
_FIRST = 100 * int(os.environ.get("PYTEST_XDIST_WORKER", "gw0")[2:]) + 1
_REDIS_DATABASES = itertools.cycle(range(_FIRST, _FIRST + 99))


def wait_for(condition, seconds=60, longest_pause=0.5):
    start = time.monotonic()
    while not (result := condition()):
        waited = time.monotonic() - start
        assert waited < seconds, "waited in vain"
        time.sleep(min(0.05 + waited / 4, longest_pause))  # each look slows what is waited for
    return result


def log_in(url, user="admin", password=PASSWORD):
    """An HTTP client that is logged in, and sends the CSRF token."""
    session, login = requests.Session(), f"{url}/accounts/login/"
    session.trust_env = False
    session.headers["Connection"] = "close"
    session.get(login)
    form = {"username": user, "password": password}
    answer = session.post(login, {**form, "csrfmiddlewaretoken": session.cookies["csrftoken"]})
    assert answer.url != login, "the login was refused"
    session.headers["X-CSRFToken"] = session.cookies["csrftoken"]
    return session


def _on_postgresql(statement):
    import psycopg2

    with closing(psycopg2.connect(os.environ["DATABASE_URL"])) as connection:
        connection.autocommit = True
        connection.cursor().execute(statement)


def _pipe():
    reading, writing = os.pipe()
    return os.fdopen(reading), os.fdopen(writing, "w")


class Site:
    interpreter = sys.executable

    def __init__(self, folder, **environment):
        self.folder, self.process, self.url, self.port = folder, None, None, 0
        self.environment = {
            **os.environ,
            "PYTHONPATH": str(ROOT),
            "DJANGO_SETTINGS_MODULE": "tests.site_settings",
            "COHORTA_DATA": str(folder / "data"),
            "COHORTA_ADMIN_PASSWORD": PASSWORD,
            "COHORTA_LANGUAGE": "en",
            **environment,
        }
        self._database = self._shell = None
        if url := self.environment.get("DATABASE_URL"):
            self._database = f"site_{uuid.uuid4().hex}"
            _on_postgresql(f"CREATE DATABASE {self._database}")
            self.environment["DATABASE_URL"] = urlsplit(url)._replace(path=self._database).geturl()
        if url := self.environment.get("REDIS_URL"):
            own = urlsplit(url)._replace(path=str(next(_REDIS_DATABASES)))
            self.environment["REDIS_URL"] = own.geturl()

    @property
    def log(self):
        return (self.folder / "site.log").read_text("utf-8")

    def _start_python(self, arguments, stdin, stdout, stderr):
        with Path(os.devnull).open("rb") as nothing:
            streams = {"stdin": stdin or nothing, "stdout": stdout, "stderr": stderr}
            where = {"env": self.environment, "cwd": self.folder, **streams}
            return start_python(self.interpreter, list(map(str, arguments)), **where)

    def start(self, *arguments):
        if "COHORTA_URL" in self.environment:  # then the site does not print where it listens
            self.port = self.port or free_port()
        options = ["--port", str(self.port), "--workers", "1", *arguments]
        with (self.folder / "site.log").open("w") as log:
            self.process = self._start_python(["-m", "cohorta", "serve", *options], None, log, log)

        def address():
            assert self.process.poll() is None, self.log
            return re.search(r"://[\w.]+:(\d+)/ ", self.log)

        found = wait_for(address, 120)
        self.port = self.port or int(found[1])
        self.url = f"http://127.0.0.1:{self.port}"
        return self

    def workers(self):
        return psutil.Process(self.process.pid).children()

    def stop(self):
        if shell := self._shell:
            self._shell = None
            shell.process.kill()
            shell.process.wait()
            shell.questions.close()
            shell.answers.close()
        if self.process and self.process.poll() is None:
            children = self.workers()
            self.process.terminate()
            with suppress(subprocess.TimeoutExpired):
                self.process.wait(20)
            for process in (self.process, *children):
                with suppress(psutil.NoSuchProcess):
                    process.kill()
            self.process.wait()

    def close(self):
        self.stop()
        if self._database:
            _on_postgresql(f"DROP DATABASE {self._database} WITH (FORCE)")

    def python(self, *arguments, stdin=None):
        with TemporaryFile("w+", encoding="utf-8") as out, TemporaryFile("w+b") as err:
            status = self._start_python(arguments, stdin, out, err).wait()
            out.seek(0), err.seek(0)
            assert status == 0, err.read().decode(errors="replace")
            return out.read()

    def command(self, *arguments, stdin=None):
        return self.python("-m", "cohorta", *arguments, stdin=stdin)

    def manage(self, *arguments):
        return self.python(ROOT / "manage.py", *arguments)

    def shell(self, code):
        """Run Python beside the site, with its models imported, and return what it prints."""
        if self.process is None or self.process.poll() is not None:
            return self.manage("shell", "-v", "0", "-c", code)
        if not self._shell:
            (asked, questions), (answers, answered) = _pipe(), _pipe()
            with asked, answered:
                shell = self._start_python(
                    ["-m", "tests.site_shell"], asked, answered, sys.__stderr__
                )
            self._shell = SimpleNamespace(process=shell, questions=questions, answers=answers)
        print(json.dumps(code), file=self._shell.questions, flush=True)
        printed, failure = json.loads(self._shell.answers.readline())
        assert not failure, failure
        return printed

    def load(self, scenario_file, *arguments):
        """Load a scenario file, and return its page's address."""
        words = ["load", str(scenario_file), *arguments]
        said = self.shell(f"from cohorta.cli import main; assert main({words!r}) == 0")
        return self.url + re.search(r"/scenarios/\d+/", said)[0]

    def session(self, user="admin", password=PASSWORD):
        return log_in(self.url, user, password)
