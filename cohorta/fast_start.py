"""Savings in the time that Python itself takes: to start, to make its calls and to end."""

import atexit
import gc
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from importlib.abc import MetaPathFinder
from typing import Any, TypeVar

T = TypeVar("T")

# Python's own is 700, at which a page of many small objects is searched for garbage many times.
OBJECTS_BETWEEN_COLLECTIONS = 20_000


class _WithoutPandas(MetaPathFinder):
    def find_spec(self, name: str, *_where: Any) -> None:
        if name == "pandas":
            raise ModuleNotFoundError(name)


@contextmanager
def importing_fast() -> Iterator[None]:
    """What is imported lives for ever, so the search for garbage in it is wasted."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        if was_on:
            gc.enable()


def start_fast() -> None:
    """For a process that is Cohorta's alone, and so never for a program that imports it."""
    gc.set_threshold(OBJECTS_BETWEEN_COLLECTIONS)
    atexit.register(gc.freeze)  # the system frees it all at once
    sys.meta_path.insert(0, _WithoutPandas())  # pyarrow loads it if it can, and has no need to


def with_deep_stack(function: Callable[..., T], *arguments: Any) -> T:
    """Call it with room for all the calls that it makes.

    Python 3.11 keeps its stack in blocks of 16 kB, and asks the system anew for one each time a
    call crosses their edge. Templates and queries cross it thousands of times. A frame that claims
    half a megabyte is given a whole one, and leaves the other half to the calls below it.
    """
    return function(*arguments)


with_deep_stack.__code__ = with_deep_stack.__code__.replace(co_stacksize=2**16)
