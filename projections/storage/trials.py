"""The back-tests that the office's censuses allow for a scenario, and those already made."""

from __future__ import annotations

import datetime as dt
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from censuses.kinship import same_areas
from censuses.models import Dataset
from methods.declaration.validation import Strict
from methods.evaluation.intervals import OwnErrorModel
from office.access import Actor, scope_of, visible
from office.models import Job
from projections.engine.holding_out import LEAST_CENSUSES
from projections.engine.spec import CensusSpec, ScenarioSpec
from projections.models import Backtest


class Trial(Strict):
    """A later count, and what is projected to it."""

    count: str  # a dataset's number
    date: dt.date
    # The censuses among which the count is held out. Without any, the scenario is run as it is.
    census: tuple[CensusSpec, ...] = ()
    official: str = ""  # the number of a dataset with the office's own earlier figures

    @property
    def key(self) -> str:
        return f"{'held' if self.census else 'later'}-{self.count}"

    @property
    def earlier_years(self) -> list[int]:
        return sorted(each.date.year for each in self.census if each.date.year < self.date.year)


def akin(datasets: Iterable[Dataset], to: Sequence[Dataset]) -> list[Dataset]:
    """The censuses that seem to be of the same areas as these."""
    return [
        dataset
        for dataset in datasets
        if dataset.kind == Dataset.Kind.CENSUS and any(same_areas(dataset, other) for other in to)
    ]


def official_figures(datasets: Iterable[Dataset], major_areas: Iterable[str]) -> list[Dataset]:
    """The files that may hold what the office published for these major areas."""
    kinds, codes = (Dataset.Kind.KEPT, Dataset.Kind.TOTALS), set(major_areas)
    return [row for row in datasets if row.kind in kinds and codes & set(row.major_areas)]


def trials_for(spec: ScenarioSpec, datasets: Iterable[Dataset]) -> list[Trial]:
    """The latest count first. `datasets` are those that the user may see."""
    if not spec.census:
        return []
    rows = sorted(datasets, key=lambda dataset: dataset.pk)
    files = {census.file for census in spec.census}
    others = [
        CensusSpec(file=str(dataset.pk), date=dataset.date)
        for dataset in akin(rows, [row for row in rows if str(row.pk) in files])
        if str(dataset.pk) not in files and dataset.date
    ]
    seen = max(spec.base_year or 0, *(census.date.year for census in spec.census))
    later = [other for other in others if seen < other.date.year <= spec.end_year]
    trials = [Trial(count=each.file, date=each.date) for each in later]

    # One census for each year: the scenario's own, or else the one loaded last.
    by_year = {census.date.year: census for census in (*others, *spec.census)}
    series = [by_year[year] for year in sorted(by_year)]
    for end in range(LEAST_CENSUSES, len(series) + 1):
        count, nearest = series[end - 1], series[end - LEAST_CENSUSES : end]
        census = tuple(dict.fromkeys((*spec.census, *nearest)))
        trials.append(Trial(count=count.file, date=count.date, census=census))
    return sorted(trials, key=lambda trial: trial.date, reverse=True)


@dataclass(frozen=True)
class Learnt:
    """An error model that one of the office's back-tests gave."""

    key: str
    backtest: Backtest
    method: str
    options: dict[str, object]
    model: OwnErrorModel


def finished_backtests(major_areas: Sequence[str], by: Actor) -> Iterator[Backtest]:
    """Those that touch these major areas and that the actor may read, the newest first."""
    scope, wanted = scope_of(by), set(major_areas)
    rows = Backtest.objects.filter(scenario__deleted_at=None, job__status=Job.Status.SUCCEEDED)
    for test in visible(rows, by).defer("report", "data"):
        if wanted & set(test.major_areas) and scope.covers(test.major_areas):
            yield test


def own_error_models(method: str, major_areas: Sequence[str], by: Actor) -> Iterator[Learnt]:
    """For this method in these major areas: the newest back-test first, and its best first."""
    for test in finished_backtests(major_areas, by):
        for place, entry in enumerate(test.error_models):
            if entry["method"] == method and entry["model"]:
                model = OwnErrorModel(**entry["model"])
                yield Learnt(f"{test.pk}-{place}", test, method, entry["options"], model)
