"""Which datasets are about the same areas. Codes alone do not say, since countries share them."""

from __future__ import annotations

import uuid
from functools import lru_cache

from censuses.geography.naming import bare, plain
from censuses.models import Dataset
from methods.values.areas import Areas


@lru_cache(maxsize=64)
def _levels(key: uuid.UUID) -> tuple[Areas, ...]:
    """Its areas, then any higher levels that the file prints."""
    levels = [Dataset.objects.get(key=key).tabulation()]
    while levels[-1].upper:
        levels.append(levels[-1].upper)
    return tuple(level.areas for level in levels)


def _shared(ones: Areas, others: Areas) -> int:
    """How many of `ones` are among `others`: by name, or by code if either gives no names."""
    if all(any(area.name for area in areas) for areas in (ones, others)):
        names = {plain(area.name) for area in others}
        return sum(plain(area.name) in names for area in ones)
    codes = {bare(area.code) for area in others}
    return sum(bare(area.code) in codes for area in ones)


def same_areas(one: Dataset, other: Dataset) -> bool:
    """Most areas of each are in the other. A province may have the name of one of its towns."""
    fewer, more = sorted(dataset.summary["areas"] for dataset in (one, other))
    return more <= 2 * fewer and _mostly_shared(one.key, other.key)


@lru_cache(maxsize=1024)
def _mostly_shared(one: uuid.UUID, other: uuid.UUID) -> bool:
    ones, others = _levels(one)[0], _levels(other)[0]
    return 2 * min(_shared(ones, others), _shared(others, ones)) >= max(len(ones), len(others))


def has_parents(census: Dataset) -> bool:
    return all(area.parent_code or area.parent_name for area in _levels(census.key)[0])


def parents_held(major: Dataset, census: Dataset) -> int:
    """How many of the census's major areas a projection has."""
    parents = _levels(census.key)[0].majors.groups
    return max(_shared(parents, level) for level in _levels(major.key))
