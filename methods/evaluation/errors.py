"""A projection's errors against a later count, as plain data. All errors are in percent."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import TypedDict

import numpy as np
from numpy.typing import NDArray

from methods.values.arrays import Array, divide
from methods.values.population import Population

SIZE_BANDS = (1_000, 5_000, 20_000, 100_000)  # persons
GROWTH_BANDS = (-1.0, 0.0, 1.0, 2.0)  # percent a year
LARGE_ERROR = 10.0
WORST_SHOWN = 20


class ErrorSummary(TypedDict):
    """In per cent, apart from the number of areas."""

    areas: int
    mean: float
    median: float
    bias: float
    weighted: float
    large: float
    sex_age: float | None


_Edges = TypedDict("_Edges", {"from": float | None, "below": float | None})


class BandErrors(_Edges, ErrorSummary):
    """Of the areas `from` one edge to `below` the next."""


class AgeErrors(TypedDict):
    sex: str
    age: str
    error: float
    bias: float


class AreaErrors(TypedDict):
    code: str
    name: str
    projected: float
    counted: float
    error: float
    sex_age: float | None


@dataclass(frozen=True, eq=False)
class CensusErrors:
    """Two populations with the same labels and one date. Every area has someone counted."""

    projected: Population
    counted: Population

    @cached_property
    def signed(self) -> Array:
        """Each area's error in its total."""
        return 100 * (self.projected.total() / self.counted.total() - 1)[:, 0]

    @cached_property
    def by_cell(self) -> Array | None:
        """Each area's persons misplaced, summed over sexes and ages, against its counted total."""
        if len(self.counted.ages) == 1:
            return None
        misplaced = np.abs(self.projected.values - self.counted.values).sum(axis=(1, 2, 3))
        return 100 * misplaced / self.counted.total()[:, 0]

    def summary(self, rows: NDArray[np.bool_] | slice = slice(None)) -> ErrorSummary:
        signed = self.signed[rows]
        absolute = np.abs(signed)
        return {
            "areas": len(signed),
            "mean": float(absolute.mean()),
            "median": float(np.median(absolute)),
            "bias": float(signed.mean()),
            "weighted": float(np.average(absolute, weights=self.counted.total()[rows, 0])),
            "large": float(100 * (absolute > LARGE_ERROR).mean()),
            "sex_age": None if self.by_cell is None else float(self.by_cell[rows].mean()),
        }

    def by_band(self, values: Array, edges: Sequence[float]) -> list[BandErrors]:
        """A summary of each band that holds areas."""
        band = np.digitize(values, edges)
        return [
            {"from": low, "below": high, **self.summary(band == number)}
            for number, (low, high) in enumerate(pairwise([None, *edges, None]))
            if (band == number).any()
        ]

    def by_age(self) -> list[AgeErrors]:
        """For each sex and age, errors summed over areas against the persons counted there.

        A mean of percentages would be ruled by cells of one or two persons.
        """
        if self.by_cell is None:
            return []
        counted = self.counted.values[:, 0]
        error, persons = self.projected.values[:, 0] - counted, counted.sum(axis=0)
        absolute = 100 * divide(np.abs(error).sum(axis=0), persons, empty=0)
        bias = 100 * divide(error.sum(axis=0), persons, empty=0)
        return [
            {"sex": sex, "age": age, "error": float(absolute[s, a]), "bias": float(bias[s, a])}
            for s, sex in enumerate(self.counted.sexes)
            for a, age in enumerate(self.counted.ages.labels)
            if persons[s, a]
        ]

    def worst(self, most: int = WORST_SHOWN) -> list[AreaErrors]:
        projected, counted = self.projected.total()[:, 0], self.counted.total()[:, 0]
        return [
            {
                "code": self.counted.areas[row].code,
                "name": self.counted.areas[row].name,
                "projected": float(projected[row]),
                "counted": float(counted[row]),
                "error": float(self.signed[row]),
                "sex_age": None if self.by_cell is None else float(self.by_cell[row]),
            }
            for row in np.argsort(-np.abs(self.signed), kind="stable")[:most]
        ]
