"""Hundreds of tests run or load the same files, so each is read once in a process.

Only the engine's and the site's calls are served from memory. The readers' own tests are not.
"""

import os
from functools import lru_cache

import pytest

CALLERS = {
    "projections.engine.files": ("read_population", "read_components", "read_registers"),
    "projections.storage.sources": ("read_components",),
    "censuses.actions.datasets": ("read_for_keeping", "read_components", "read_registers"),
}


class _Call:
    """Two are equal if they must give the same reading."""

    def __init__(self, reader, content, *rest):
        self.make = lambda: reader(content, *rest)
        limits = [(name, os.environ[name]) for name in os.environ if "COHORTA_MAX_" in name]
        self.key = reader, content, repr(rest), *limits

    def __hash__(self):
        return hash(self.key)

    def __eq__(self, other):
        return self.key == other.key


@lru_cache(maxsize=256)
def _reading(call):
    return call.make()


@pytest.fixture(scope="session", autouse=True)
def _shared_readings():
    from importlib import import_module

    def shared(reader):
        return lambda *arguments: _reading(_Call(reader, *arguments))

    with pytest.MonkeyPatch.context() as patch:
        for name, readers in CALLERS.items():
            for reader in readers:
                module = import_module(name)
                patch.setattr(module, reader, shared(getattr(module, reader)))
        yield
