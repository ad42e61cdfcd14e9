import gc
import shutil
from copy import copy
from types import SimpleNamespace
from unittest import mock

import pytest
from django.utils import translation
from hypothesis import settings
from hypothesis.internal.conjecture import providers

from cohorta.cli import main
from cohorta.fast_start import OBJECTS_BETWEEN_COLLECTIONS, importing_fast, with_deep_stack
from tests.data import EXAMPLES
from tests.fixtures_api import *  # noqa: F403
from tests.fixtures_browser import *  # noqa: F403
from tests.fixtures_database import *  # noqa: F403
from tests.fixtures_publications import *  # noqa: F403
from tests.fixtures_results import *  # noqa: F403

pytest_plugins = ["tests.scheduling", "tests.second_pass", "tests.shared_readings"]

settings.register_profile("seeded", derandomize=True, max_examples=40, deadline=None, database=None)
settings.load_profile("seeded")
# Hypothesis also draws the literals of whichever modules are imported, which no seed controls.
providers._get_local_constants = lambda: providers._local_constants

# The fixture that earns a test each marker.
MARKERS = {"db": "database", "start_site": "processes", "browser": "browser"}


@pytest.hookimpl(wrapper=True)
def pytest_collection_modifyitems(items):
    for item in items:
        for fixture, marker in MARKERS.items():
            if fixture in item.fixturenames:
                item.add_marker(marker)
        if "transactional_db" in item.fixturenames or item.get_closest_marker("django_db"):
            item.add_marker("database")
    return (yield)


@pytest.hookimpl(wrapper=True)
def pytest_collection():
    gc.set_threshold(OBJECTS_BETWEEN_COLLECTIONS)
    with importing_fast():
        return (yield)


@pytest.hookimpl(tryfirst=True)
def pytest_runtest_protocol(item, nextitem):
    runner = item.config.pluginmanager.get_plugin("runner")
    return with_deep_stack(runner.pytest_runtest_protocol, item, nextitem)


@pytest.fixture
def cohorta(capfd, monkeypatch):
    """Call the command line in this process."""
    monkeypatch.setenv("COHORTA_LANGUAGE", "en")

    def call(*arguments):
        code = main([str(argument) for argument in arguments])
        out, err = capfd.readouterr()
        return SimpleNamespace(code=code, out=out, err=err)

    return call


@pytest.fixture
def antofagasta(tmp_path):
    """A copy of Duchesne's example that a test may change."""
    return shutil.copytree(EXAMPLES / "antofagasta", tmp_path / "antofagasta")


@pytest.fixture(scope="session", autouse=True)
def _first_context():
    """The test client would copy the context of every widget, and tests read only the page's."""

    def store_rendered(store, template, context, **_):
        store.setdefault("templates", []).append(template)
        if "context" not in store:
            store["context"] = [copy(context)]

    with mock.patch("django.test.client.store_rendered_templates", store_rendered):
        yield


@pytest.fixture(autouse=True)
def _default_language():
    """A request leaves its language active for whichever test comes next."""
    yield
    translation.deactivate()
