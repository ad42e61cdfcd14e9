"""Choose the tests that are worth repeating on PostgreSQL.

    pytest --record-queries FOLDER       notes the queries of each test, on SQLite
    pytest --cover-queries FOLDER ...    keeps few tests that between them make all those queries

Two queries are the same if the same line of the product makes the same statement, with the same
outcome and the same kinds of awkward value. Tests that start processes, use real transactions or
did not pass the first time are always kept. Without either option, every test runs.
"""

import json
import os
import re
import sys
from functools import cache, lru_cache
from pathlib import Path
from zlib import crc32

import pytest

from cohorta.fast_start import with_deep_stack
from tests.data import ROOT

PRODUCT = tuple(
    f"{path.parent}{os.sep}" for path in ROOT.glob("*/__init__.py") if path.parent.name != "tests"
)
_REPEATED = re.compile(r"(\((?:%s, )*%s\))(?:, \((?:%s, )*%s\))+")
_VARIABLE = re.compile(r"%s(?:, %s)+|\"s\d+_x\d+\"|(?:LIMIT|OFFSET) \d+")
_UNSTORABLE = re.compile(r"[\x00\ud800-\udfff]|\\u0000|\\ud[89a-f]|NaN|Infinity")
_made = {}  # by test: how many queries, and the different ones


def pytest_addoption(parser):
    parser.addoption("--record-queries", type=Path, metavar="FOLDER")
    parser.addoption("--cover-queries", type=Path, metavar="FOLDER")


@lru_cache(maxsize=4096)
def _statement(sql):
    return _VARIABLE.sub("?", _REPEATED.sub(r"\1", sql))


def _awkwardness(values):
    """What SQLite takes, and PostgreSQL may refuse."""
    kinds = set()
    for value in values:
        if isinstance(value, str):
            if _UNSTORABLE.search(value):
                kinds.add("unstorable")
            if len(value) > 40 and value[0] not in "[{":
                kinds.add(f"longer than {max(n for n in (40, 100, 200, 250) if len(value) > n)}")
        elif isinstance(value, int) and not 0 <= value < 2**15:
            kinds.add("negative" if value < 0 else "wide" if value < 2**31 else "wider")
    return sorted(kinds)


def _caller():
    frame = sys._getframe(2)
    while frame and (
        not frame.f_code.co_filename.startswith(PRODUCT) or frame.f_code is with_deep_stack.__code__
    ):
        frame = frame.f_back
    return frame and (frame.f_code.co_filename, frame.f_lineno)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_protocol(item):
    if not (item.config.option.record_queries and _may_be_left_out(item)):
        return (yield)
    from django.db import connection

    record = _made[item.nodeid] = {"count": 0, "queries": set()}

    def note(execute, sql, values, many, context):
        failed = True
        try:
            result, failed = execute(sql, values, many, context), False
            return result
        finally:
            # The test database is made during whichever test comes first.
            if (line := _caller()) and "migrations" not in line[0]:
                awkward = _awkwardness(values) if values and not many else []
                record["queries"].add(
                    crc32(ascii((line, _statement(sql), awkward, failed)).encode())
                )
                record["count"] += 1

    with connection.execute_wrapper(note):
        return (yield)


def _marks(item):
    return {mark.name for mark in item.iter_markers()}


def _may_be_left_out(item):
    marks = _marks(item)
    database = item.get_closest_marker("django_db")
    real = "transactional_db" in item.fixturenames or (
        database and database.kwargs.get("transaction")
    )
    return "database" in marks and not (real or marks & {"processes", "browser", "once"})


def pytest_runtest_logreport(report):
    if not report.passed:
        _made.pop(report.nodeid, None)


def pytest_sessionfinish(session):
    if _made:
        folder = session.config.option.record_queries
        folder.mkdir(parents=True, exist_ok=True)
        (folder / f"{os.getpid()}.json").write_text(json.dumps(_made, default=sorted))


def cover(made):
    """Tests that make every query between them: first those with most new ones for their size."""
    left, chosen = {test: set(made[test]["queries"]) for test in sorted(made)}, set()
    while left := {test: queries for test, queries in left.items() if queries}:
        best = max(left, key=lambda test: len(left[test]) / made[test]["count"])
        chosen.add(best)
        left = {test: queries - left[best] for test, queries in left.items()}
    for test in sorted(chosen, key=lambda test: (-made[test]["count"], test)):
        others = set().union(*(made[other]["queries"] for other in chosen - {test}))
        if others.issuperset(made[test]["queries"]):
            chosen.remove(test)
    return chosen


def pytest_ignore_collect(collection_path, config):
    """A file that the first pass found to use no database or process need not be imported again."""
    if (folder := config.option.cover_queries) and collection_path in _needless(folder):
        return True
    return None


@cache
def _needless(folder):
    listed = folder / "needless.txt"
    return set(map(Path, listed.read_text("utf-8").splitlines() if listed.exists() else ()))


def pytest_collection_finish(session):
    is_first = os.environ.get("PYTEST_XDIST_WORKER", "gw0") == "gw0"
    if (folder := session.config.option.record_queries) and is_first:
        needed = {item.path for item in session.items if _marks(item) & {"database", "processes"}}
        needless = {str(item.path) for item in session.items if item.path not in needed}
        folder.mkdir(parents=True, exist_ok=True)
        (folder / "needless.txt").write_text("\n".join(sorted(needless)), "utf-8")


@pytest.hookimpl(trylast=True)
def pytest_collection_modifyitems(config, items):
    if folder := config.option.cover_queries:
        made = {}
        for path in folder.glob("*.json"):
            made |= json.loads(path.read_text())
        spared = made.keys() - cover(made)
        config.hook.pytest_deselected(items=[item for item in items if item.nodeid in spared])
        items[:] = [item for item in items if item.nodeid not in spared]
