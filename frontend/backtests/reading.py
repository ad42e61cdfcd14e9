"""A back-test's report as rows and charts."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any, Literal

import numpy as np
from django.utils.translation import gettext as _

from frontend.charts import Figure, Trace
from frontend.option_words import changed_settings
from frontend.tags import number
from methods.estimates.options import ESTIMATORS
from methods.evaluation.errors import BandErrors
from methods.registry import METHODS
from methods.values.areas import Areas
from methods.values.findings import Finding
from methods.values.population import SEX_TITLES
from office.wording import translated
from projections.engine.backtest_report import MEASURES, Entry, Measure, Report, order
from projections.engine.candidates import Candidate
from projections.engine.official import OFFICIAL, OFFICIAL_TITLE

RIVALS_DRAWN = 3
LEAST_BIAS = 0.01  # percent
ERROR_BANDS = (-20, -10, -5, -2, 2, 5, 10, 20)  # percent


def method_title(key: str, options: Mapping[str, Any]) -> str:
    if estimator := ESTIMATORS.get(options.get("estimator", "")):
        return translated(estimator)
    return translated(OFFICIAL_TITLE if key == OFFICIAL else METHODS[key].title)


@dataclass(frozen=True)
class RankedCandidate:
    place: int  # in the stored ranking, which addresses and forms use
    rank: int
    errors: Entry

    @property
    def as_written(self) -> bool:
        return self.errors["candidate"]["method"] is None

    @property
    def method(self) -> str:
        return method_title(self.errors["method"], self.errors["options"])

    @property
    def adoptable(self) -> bool:
        return not self.as_written and self.errors["method"] != OFFICIAL

    @cached_property
    def settings(self) -> str:
        options = {
            key: value for key, value in self.errors["options"].items() if key != "estimator"
        }
        return changed_settings(METHODS[self.errors["method"]].options, options) if options else ""

    @property
    def name(self) -> str:
        return f"{self.rank}. {self.method}"


def band_title(low: float | None, high: float | None) -> str:
    if low is None:
        return f"< {number(high)}"
    if high is None:
        return f"≥ {number(low)}"
    if low > 0:
        return f"{number(low)}–{number(high)}"
    return _("%(low)s to %(high)s") % {"low": number(low), "high": number(high)}


class Ranking:
    """Ordered by one measure, with one candidate shown in detail: by default, the best."""

    measures = MEASURES

    def __init__(self, report: Report, by: str | None, place: int) -> None:
        self.report = report
        self.by: Measure = next((measure for measure in MEASURES if measure == by), "mean")
        entries = sorted(enumerate(report["ranking"]), key=lambda e: order(e[1], self.by))
        self.rows = [
            RankedCandidate(at, rank, entry) for rank, (at, entry) in enumerate(entries, 1)
        ]
        self.best = self.rows[0]
        self.shown = next((row for row in self.rows if row.place == place), self.best)
        self.areas = Areas.from_rows(report["areas"])
        self.findings = [Finding.from_json(each) for each in report["findings"]]

    @property
    def own(self) -> RankedCandidate | None:
        return next((row for row in self.rows if row.as_written), None)

    @property
    def quoted(self) -> Measure:
        """The measure that ranks them, unless no candidate has ages."""
        return "mean" if self.best.errors[self.by] is None else self.by

    @property
    def best_error(self) -> float | None:
        return self.best.errors[self.quoted]

    @property
    def own_error(self) -> float | None:
        return self.own.errors[self.quoted] if self.own else None

    @property
    def failed(self) -> list[tuple[str, list[Any]]]:
        rows = (
            (Candidate(**each["candidate"]), each["problems"]) for each in self.report["failed"]
        )
        return [
            (method_title(row.method, row.options) if row.method else _("This scenario"), why)
            for row, why in rows
        ]

    @property
    def breakdowns(self) -> list[tuple[str, list[tuple[str, BandErrors]]]]:
        errors = self.shown.errors
        kinds = {_("Persons"): errors["by_size"], _("Past growth, % a year"): errors["by_growth"]}
        return [
            (title, [(band_title(band["from"], band["below"]), band) for band in bands])
            for title, bands in kinds.items()
            if bands
        ]

    @property
    def figures(self) -> list[Figure]:
        figures = [
            self._by_band("by_size", _("Error by size of area"), _("Persons")),
            self._by_band("by_growth", _("Error by past growth"), _("Past growth, % a year")),
            self._by_age("error", _("Error by sex and age")),
            self._spread(),
        ]
        # Areas that sum to counted major areas have no bias at any age.
        if any(abs(cell["bias"]) > LEAST_BIAS for cell in self.shown.errors["by_age"]):
            figures.append(self._by_age("bias", _("Bias by sex and age")))
        return [figure for figure in figures if figure.labels]

    def _by_band(self, key: Literal["by_size", "by_growth"], title: str, axis: str) -> Figure:
        """The candidate shown, beside the best of the others and the scenario itself."""
        rivals = [row for row in self.rows if row.as_written or row.rank <= RIVALS_DRAWN]
        edges = [(band["from"], band["below"]) for band in self.shown.errors[key]]
        traces = []
        for row in (self.shown, *(row for row in rivals if row is not self.shown)):
            errors = {(band["from"], band["below"]): band[self.by] for band in row.errors[key]}
            traces.append(Trace(row.name, [errors.get(each) for each in edges], "bars"))
        labels = [band_title(*each) for each in edges]
        unit = f"{translated(MEASURES[self.by])}, %"
        return Figure("categories", title, axis, unit, labels, traces, 2)

    def _by_age(self, key: Literal["error", "bias"], title: str) -> Figure:
        cells = {(cell["sex"], cell["age"]): cell[key] for cell in self.shown.errors["by_age"]}
        sexes, ages = (list(dict.fromkeys(cell[axis] for cell in cells)) for axis in (0, 1))
        traces = [
            Trace(translated(SEX_TITLES[sex]), [cells.get((sex, age)) for age in ages])
            for sex in sexes
        ]
        return Figure("categories", title, _("Age"), _("Percent"), ages, traces, 2, reference=0)

    def _spread(self) -> Figure:
        errors = 100 * (np.array(self.shown.errors["projected"]) / self.report["counted"] - 1)
        counts = np.bincount(np.digitize(errors, ERROR_BANDS), minlength=len(ERROR_BANDS) + 1)
        return Figure(
            "categories",
            _("Areas by the error of their total"),
            _("Error, %"),
            _("Areas"),
            [band_title(*edges) for edges in pairwise([None, *ERROR_BANDS, None])],
            [Trace(_("Areas"), counts.tolist(), "bars")],
        )
