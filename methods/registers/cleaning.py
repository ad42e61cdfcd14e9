"""A register without its misprints, and with its gaps filled.

Each series is split, in logarithms, into the path that an area's neighbours share and the area's
own departure from it. A break in the whole series, or a year that is late everywhere, then lies in
the shared path and moves no area against another.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from methods.values.areas import Grouping
from methods.values.arrays import Array, divide
from methods.values.registers import Register

Mask = NDArray[np.bool_]

HALF = 0.5  # added to a count, so that zero has a logarithm
LEAST_NEIGHBOURS = 8  # a major area with fewer areas takes the whole register's shared path
# A figure is odd if it differs from the years around it by this ratio, and by this many standard
# deviations both of the series' usual changes and of chance.
ODD_RATIO = 1.25
ODD_DEVIATIONS = 5
BREAK_RATIO = 1.5  # a lasting step this large is a change of records, and not of people
UPHEAVAL = 3.0  # so is a year in which areas part this many times as much as usual


@dataclass(frozen=True, eq=False)
class Cleaned:
    """All by [area, year]."""

    register: Register
    shared: Array
    own: Array  # NaN before an area's first usable figure and after its last
    used: Mask  # the figures that were neither missing nor set aside
    misprints: Mask  # set aside
    jumps: Array  # the ratio of a lasting step into this year, and NaN where there is none
    upheavals: Mask  # by [year]

    @property
    def registered(self) -> Array:
        """The figures as they were given, without the misprints."""
        return np.where(self.used, self.register.totals, np.nan)

    @cached_property
    def counts(self) -> Array:
        """Every year's count, with an area's nearest departure held beyond its own years."""
        held = filled(self.own, beyond=True)
        return (np.exp(held + self.shared) - HALF).clip(0)


def clean(register: Register, upheaval: float = UPHEAVAL) -> Cleaned:
    counts = register.totals
    shared = _shared_path(np.log(counts + HALF), register.areas.majors)
    own = np.log(counts + HALF) - shared
    order = np.argsort(np.isnan(own), axis=1, kind="stable")  # each area's figures, side by side
    usual = spread(np.diff(np.take_along_axis(own, order, axis=1), axis=1))
    limit = max(np.log(ODD_RATIO), ODD_DEVIATIONS * usual)

    def odd(expected: Array) -> Mask:
        chance = np.sqrt(2) * np.abs(np.exp((own + shared) / 2) - np.exp((expected + shared) / 2))
        unusual = (np.abs(own - expected) > limit) & (chance > ODD_DEVIATIONS)
        return np.asarray(unusual if register.confirmed is None else unusual & ~register.confirmed)

    misprints = odd(_running_median(own))
    own = np.where(misprints, np.nan, own)
    before = _previous(own)
    steps = np.where(odd(before), own - before, np.nan)
    if register.confirmed is not None:
        steps[_previous(np.where(np.isnan(own), np.nan, register.confirmed)) == 1] = np.nan
    breaks = np.abs(steps) > np.log(BREAK_RATIO)

    # A break after an area's first figure, or before its last, is more likely a misprint of it.
    rank = np.where(np.isnan(own), -1, (~np.isnan(own)).cumsum(axis=1))
    last = breaks & (rank == rank.max(axis=1, keepdims=True))
    second = breaks & (rank == 2) & ~last
    ends = last | ((rank == 1) & second.any(axis=1, keepdims=True))
    steps[last | second] = np.nan
    own[ends] = np.nan
    false_steps, upheavals = _upheavals(own, upheaval)
    offsets = np.where(breaks & ~last & ~second, steps, false_steps).cumsum(axis=1)
    offsets[np.isnan(own)] = np.nan
    own -= offsets - median(offsets, axis=1)[:, None]  # most years keep their level

    # The whole of a year may be misprinted too, as when it is published in other units.
    level = _running_median(shared)
    shared = np.where(np.abs(shared - level) > np.log(2), level, shared)
    used = ~np.isnan(own)
    return Cleaned(register, shared, filled(own), used, misprints | ends, np.exp(steps), upheavals)


def _upheavals(own: Array, most: float) -> tuple[Array, Mask]:
    """Years in which the areas part far more than they usually do, as when a roll is purged.

    With them comes the part of each change, by [area, year], that is put down to the records.
    """
    columns = np.where(np.isnan(own), np.nan, np.arange(own.shape[1]))
    changes, years = own - _previous(own), columns - _previous(columns)
    enough = (~np.isnan(changes)).sum(axis=0) >= 2 * LEAST_NEIGHBOURS
    sizes = np.full(len(enough), np.nan)
    if enough.any():
        # The upper quartile, since most small counts do not change at all.
        sizes[enough] = np.nanquantile((np.abs(changes) / np.sqrt(years))[:, enough], 0.75, axis=0)
    usual = median(sizes)
    upheavals = (sizes > most * usual) & (usual > 0)
    steady = median(np.where(upheavals, np.nan, changes / years), axis=1)[:, None] * years
    kept = np.where(upheavals, divide(most * usual, sizes, empty=1) ** 2, 1)
    return np.nan_to_num((1 - kept) * (changes - np.nan_to_num(steady))), upheavals


def median(values: Array, axis: int | None = None) -> Array:
    """Of the figures that are known, and NaN where none is."""
    # NumPy's own takes ten times as long on short series, of which a country has thousands.
    ordered = np.sort(np.ravel(values) if axis is None else np.moveaxis(values, axis, -1))
    if not ordered.shape[-1]:
        return np.full(ordered.shape[:-1], np.nan)
    known = np.count_nonzero(ordered == ordered, axis=-1, keepdims=True)  # NaN is sorted last
    middle = np.concatenate([(known - 1) // 2, known // 2], axis=-1)
    return np.asarray(np.take_along_axis(ordered, middle, axis=-1).mean(axis=-1))


def spread(values: Array) -> float:
    """The standard deviation about zero that the median size of the known values implies."""
    return float(np.nan_to_num(1.4826 * median(np.abs(values))))


def filled(values: Array, *, beyond: bool = False) -> Array:
    """Gaps in [row, year] on straight lines. `beyond` holds the first and last figures too."""
    columns, known = np.arange(values.shape[1]), ~np.isnan(values)
    left = np.maximum.accumulate(np.where(known, columns, -1), axis=1)
    right = np.minimum.accumulate(np.where(known, columns, len(columns))[:, ::-1], axis=1)[:, ::-1]
    outside = (left < 0) | (right == len(columns))
    left, right = np.where(left < 0, right, left), np.where(right == len(columns), left, right)
    low, high = (np.take_along_axis(values, i.clip(0, columns[-1]), axis=1) for i in (left, right))
    result = low + (high - low) * divide(columns - left, right - left, empty=0)
    return result if beyond else np.where(outside, np.nan, result)


def _previous(values: Array) -> Array:
    """For each year, the row's latest figure before it."""
    columns = np.where(np.isnan(values), 0, np.arange(values.shape[1]))
    held = np.take_along_axis(values, np.maximum.accumulate(columns, axis=1), axis=1)
    return np.pad(held[:, :-1], ((0, 0), (1, 0)), constant_values=np.nan)


def _running_median(values: Array) -> Array:
    """Of each figure and the two known ones on either side, or of one near the ends.

    It follows any steady rise or lasting step exactly, so only what comes back departs from it.
    """
    order = np.argsort(np.isnan(values), axis=1, kind="stable")
    packed = np.take_along_axis(values, order, axis=1)
    windows = sliding_window_view(np.pad(packed, ((0, 0), (2, 2)), constant_values=np.nan), 5, 1)
    for near in (windows[..., 1:4], windows):
        middle = np.median(near, axis=-1)
        packed = np.where(np.isnan(middle), packed, middle)
    result = np.empty_like(values)
    np.put_along_axis(result, order, packed, axis=1)
    return result


def _shared_path(logs: Array, majors: Grouping) -> Array:
    """The median yearly change in each major area, cumulated. A missing area does not move it."""
    seen, bridged = np.diff(logs, axis=1), np.diff(filled(logs), axis=1)

    def usual(rows: NDArray[np.intp] | slice, least: int) -> Array:
        direct, rough = (
            np.where((~np.isnan(each[rows])).sum(axis=0) >= least, median(each[rows], 0), np.nan)
            for each in (seen, bridged)
        )
        return np.where(np.isnan(direct), rough, direct)

    # Among very few areas the median would follow one area's misprint.
    whole = np.nan_to_num(usual(slice(None), 3))
    changes = np.tile(whole, (len(majors.groups), 1))
    for group in np.flatnonzero(majors.sizes >= LEAST_NEIGHBOURS).tolist():
        own = usual(majors.members(group), LEAST_NEIGHBOURS)
        changes[group] = np.where(np.isnan(own), whole, own)
    return majors.spread(np.pad(changes.cumsum(axis=1), ((0, 0), (1, 0))))
