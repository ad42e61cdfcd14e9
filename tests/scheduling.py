"""The order of the tests, and which of them share a process when several run them."""

import pytest
from xdist.scheduler import LoadGroupScheduling

SLOW = {"processes", "browser", "once"}


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    def is_slow(item):
        marks = {mark.name for mark in item.iter_markers()}
        return marks & SLOW or item.path.name == "test_accuracy.py"

    # Those that share a site stay together, or each process would start its own.
    on_a_site = {item for item in items if "site" in item.fixturenames}
    for item in on_a_site:
        has_its_own = item.path.parent.name == "journeys"
        item.add_marker(pytest.mark.xdist_group("journeys" if has_its_own else "site"))
    # The quick files come last, so that no core waits for another at the end.
    slow = {item.path for item in items if is_slow(item)}
    items.sort(key=lambda item: (item not in on_a_site, item.path not in slow))


class _ByGroupOrFile(LoadGroupScheduling):
    def _split_scope(self, nodeid):
        return super()._split_scope(nodeid).partition("::")[0]


def pytest_xdist_make_scheduler(config, log):
    return _ByGroupOrFile(config, log)
