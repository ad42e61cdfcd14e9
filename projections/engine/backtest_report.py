"""A back-test's report. It is stored and downloaded as JSON, which docs/backtests.md describes."""

from typing import Any, Literal, TypedDict

from methods.evaluation.errors import AgeErrors, AreaErrors, BandErrors, ErrorSummary
from methods.values.messages import Message, msg

Measure = Literal["mean", "median", "sex_age"]
MEASURES: dict[Measure, Message] = {
    "mean": msg("Mean error"),
    "median": msg("Median error"),
    "sex_age": msg("By sex and age"),
}


class Entry(ErrorSummary):
    """One candidate's errors."""

    rank: int
    candidate: dict[str, Any]  # a Candidate
    label: str
    method: str
    options: dict[str, Any]
    by_size: list[BandErrors]
    by_growth: list[BandErrors]
    by_age: list[AgeErrors]
    worst: list[AreaErrors]
    projected: list[float]  # in the order of the report's areas
    sex_age_by_area: list[float] | None
    error_model: dict[str, float] | None  # an ErrorModel
    shipped_coverage: float | None
    findings: list[dict[str, object]]  # the worst Finding of each kind, with their `count`


class Failure(TypedDict):
    candidate: dict[str, Any]
    problems: list[dict[str, Any]]  # each a Message


class Report(TypedDict):
    date: str
    ranked_by: Measure
    within_majors: bool
    ranking: list[Entry]
    failed: list[Failure]
    areas: list[list[Any]]  # each an Area
    counted: list[float]
    findings: list[dict[str, Any]]


def order(entry: Entry, by: Measure) -> tuple[bool, float, float]:
    """A candidate without ages comes last by sex and age."""
    return entry[by] is None, entry[by] or 0, entry["mean"]
