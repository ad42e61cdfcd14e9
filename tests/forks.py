"""Start Python by forking a process that has the libraries loaded, which spares most of a start.

The child is a process like any other, with its own environment, settings, signals and exit status.
Workers, the installed copy, the containers' commands and the benchmarks start Python anew.
"""

import atexit
import multiprocessing
import os
import runpy
import subprocess
import sys
from multiprocessing.connection import Connection

# None of these reads Django's settings or the environment as it is imported.
LOADED = """
    celery.app.base censuses.reading cohorta.cli django.contrib.admin django.test
    django.core.management.commands.migrate filelock jwt markdown_it projections.engine.backtest
    projections.engine.files projections.exports psycopg2.extras pygments.formatters.html
    pygments.lexers requests waitress yaml
""".split()  # noqa: SIM905


def start_python(interpreter, arguments, **where):
    """As `subprocess.Popen`, given `env`, `cwd` and the three streams as open files."""
    in_a_test = "PYTEST_CURRENT_TEST" in os.environ
    if in_a_test and sys.platform == "linux" and interpreter == sys.executable:
        return _Fork(arguments, **where)
    return subprocess.Popen([interpreter, *arguments], **where)


class _Fork:
    def __init__(self, arguments, env, cwd, stdin, stdout, stderr):
        context = multiprocessing.get_context("forkserver")
        context.set_forkserver_preload(LOADED)
        streams = [Connection(os.dup(file.fileno())) for file in (stdin, stdout, stderr)]
        given = arguments, env, cwd, streams
        self._process = context.Process(target=_run, args=given, daemon=True)
        self._process.start()
        for stream in streams:
            stream.close()
        self.pid = self._process.pid
        self.terminate, self.kill = self._process.terminate, self._process.kill

    def poll(self):
        return self._process.exitcode

    def wait(self, seconds=None):
        self._process.join(seconds)
        if self.poll() is None:
            raise subprocess.TimeoutExpired("python", seconds)
        return self.poll()


def _run(arguments, environment, folder, streams):
    os.environ.clear()
    os.environ.update(environment)
    os.chdir(folder)
    sys.dont_write_bytecode = bool(environment.get("PYTHONDONTWRITEBYTECODE"))
    for number, stream in enumerate(streams):
        os.dup2(stream.fileno(), number)
        stream.close()
    sys.stdin = open(0, encoding="utf-8", closefd=False)  # noqa: SIM115
    is_module = arguments[0] == "-m"
    sys.argv = arguments[is_module:]
    try:
        (runpy.run_module if is_module else runpy.run_path)(sys.argv[0], run_name="__main__")
    finally:
        atexit._run_exitfuncs()
