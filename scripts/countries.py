"""One country's back-test: a folder with scenario.toml and counted.csv."""

from __future__ import annotations

import sys
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

import numpy as np

from methods.arithmetic.base_population import BaseOptions
from methods.calibrated import method as calibrated
from methods.calibrated.constants import Constants
from methods.declaration import Inputs
from methods.evaluation.errors import CensusErrors
from methods.evaluation.learning import Sample
from methods.values.population import Population
from projections.engine.candidates import Candidate, usual_candidates
from projections.engine.contest import Contest, run_candidates
from projections.engine.counted import alike, at_date
from projections.engine.files import FileSources, read_scenario
from projections.engine.prepare import prepare

DUCHESNE = "cohort-relation"
# Hamilton-Perry controlled to linear totals and to the major area: the strongest simple rival.
RIVAL = Candidate(
    label="hamilton-perry:control=both", method="hamilton-perry", options={"control": "both"}
)
# By default the square table stops at a column of empty cells, and New Zealand has one.
NEEDED_OPTIONS = {"square-table": {"impossible": "fill"}}


@dataclass
class Country:
    folder: Path
    known: dict[Constants, np.ndarray] = field(default_factory=dict)

    def __post_init__(self) -> None:
        path = self.folder / "scenario.toml"
        self.spec, self.sources = read_scenario(path), FileSources(path)
        self.name = self.folder.name.replace("-", " ").title()

    def run(self, candidates: Iterable[Candidate], **changes: object) -> Contest:
        count = self.sources.tabulation("counted.csv")
        contest = run_candidates(
            self.spec.changed(**changes), self.sources, count, list(candidates)
        )
        for candidate, error in contest.failures:
            print(f"{candidate.label} cannot run on {self.name}: {error}", file=sys.stderr)
        return contest

    @cached_property
    def contest(self) -> Contest:
        """Every method that has its inputs."""
        methods = [DUCHESNE, *(c.method for c in usual_candidates(self.spec) if c.method)]
        return self.run([*map(candidate, dict.fromkeys(methods)), RIVAL])

    @cached_property
    def samples(self) -> dict[str, Sample]:
        entrants, counted = self.contest.entrants, self.contest.counted
        return {entrant.candidate.label: entrant.sample(counted) for entrant in entrants}

    @cached_property
    def errors(self) -> dict[str, np.ndarray]:
        entrants, counted = self.contest.entrants, self.contest.counted
        return {each.candidate.label: mean_errors(each.population, counted) for each in entrants}

    @cached_property
    def inputs(self) -> Inputs:
        return prepare(self.spec, self.sources).inputs

    def ratios(self, constants: Constants) -> np.ndarray:
        """The calibrated method's errors with these constants, over Duchesne's."""
        if constants not in self.known:
            counted = self.contest.counted
            population = calibrated.project(self.inputs, BaseOptions(), constants).population
            errors = mean_errors(at_date(population, counted.dates[0]), counted)
            self.known[constants] = errors / self.errors[DUCHESNE]
        return self.known[constants]


def candidate(method: str) -> Candidate:
    return Candidate(label=method, method=method, options=NEEDED_OPTIONS.get(method, {}))


def countries_in(folder: Path) -> list[Country]:
    return [Country(path.parent) for path in sorted(folder.glob("*/counted.csv"))]


def mean_errors(projected: Population, counted: Population) -> np.ndarray:
    """Of totals, and by sex and age."""
    summary = CensusErrors(*alike(projected, counted)).summary()
    return np.array([summary["mean"], summary["sex_age"]], dtype=float)


def geometric_mean(ratios: Iterable[np.ndarray]) -> np.ndarray:
    return np.exp(np.log(list(ratios)).mean(axis=0))
