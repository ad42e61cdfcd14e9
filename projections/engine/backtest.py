"""Rank candidates by their errors against a later count."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from datetime import date

import numpy as np

from censuses.tabulation import Tabulation
from methods.evaluation.errors import GROWTH_BANDS, SIZE_BANDS, CensusErrors
from methods.evaluation.learning import LEAST_AREAS, learn
from methods.evaluation.shipped import shipped_model
from methods.values.arrays import divide
from methods.values.findings import Finding, Kind, Severity, by_kind
from methods.values.messages import InputError, msg
from methods.values.population import Population
from projections.engine.backtest_report import Entry, Measure, Report, order
from projections.engine.candidates import (
    Candidate,
)
from projections.engine.contest import Contest, Entrant, run_candidates
from projections.engine.counted import alike
from projections.engine.official import OFFICIAL, official_totals
from projections.engine.run import Progress
from projections.engine.sources import Sources
from projections.engine.spec import ScenarioSpec

BETWEEN_STEPS = Kind(
    "count-between-steps",
    Severity.NOTE,
    msg("The count falls between steps"),
    advice=msg(
        "The count is not on one of the projection's dates, so the projection was interpolated to "
        "its day. The errors include that of the interpolation, and you need do nothing."
    ),
)
NOBODY_COUNTED = Kind(
    "nobody-counted",
    Severity.WARNING,
    msg("Areas where nobody was counted"),
    advice=msg(
        "The count has nobody in this area, so it has no percentage error and is left out of the "
        "errors. Check that its figures are not missing from the file."
    ),
)
MAJOR_MISSED = Kind(
    "major-missed",
    Severity.WARNING,
    msg("The major areas missed the count"),
    advice=msg(
        "The projection of the major areas is itself far from the count, and every method inherits "
        "that error. Measure within major areas to compare the methods alone."
    ),
)
RESCALED = Kind(
    "scaled-to-count",
    Severity.NOTE,
    msg("Projections were scaled to the count"),
    advice=msg(
        "Each major area was scaled to its count before the errors were measured. Use these errors "
        "to compare methods, and remember that they leave out the major areas' own error."
    ),
)
GIVEN_TOTALS = Kind(
    "totals-given",
    Severity.WARNING,
    msg("The scenario gives area totals"),
    advice=msg(
        "Methods that use the scenario's area totals look better than they are if those totals "
        "were made after the count was known. Use totals that were made before it, or test without "
        "them."
    ),
)
FEW_AREAS = Kind(
    "few-areas-tested",
    Severity.WARNING,
    msg("Too few areas to learn much from"),
    advice=msg(
        "With so few areas, the order of the methods may be chance, and no error model was fitted. "
        "Test on more areas before you choose a method by this result."
    ),
)
NOTICEABLE_MISS = 0.01


def backtest(
    spec: ScenarioSpec,
    sources: Sources,
    count: Tabulation,
    candidates: Sequence[Candidate] | None = None,
    *,
    day: date | None = None,
    rank_by: Measure = "mean",
    within_majors: bool = False,
    official: Tabulation | None = None,
    progress: Progress = lambda done, step: None,
) -> Report:
    """`day` dates the count; by default it is the scenario's reference day of the count's year.

    `within_majors` scales each projection to the counted major areas before it is measured.
    `official` are the office's own figures from before the count, which are ranked too.
    """
    contest = run_candidates(spec, sources, count, candidates, day=day, progress=progress)
    progress(0.8, msg("Measuring the errors"))
    counted = contest.counted
    rows = np.flatnonzero(counted.total()[:, 0] > 0)
    if not len(rows):
        raise InputError(msg("{file} counts nobody.", file=count.source))
    ranking = [_measured(entrant, counted, rows, within_majors) for entrant in contest.entrants]
    findings = [*contest.findings, *_cautions(spec, contest, within_majors)]
    if official:
        first = contest.entrants[0]
        theirs = replace(
            first,
            candidate=Candidate(label=OFFICIAL, method=OFFICIAL),
            population=official_totals(official, first.population, spec.title, findings),
            findings=(),
        )
        ranking.append(_measured(theirs, counted, rows, within_majors))
        ranking[-1].update(
            {"method": OFFICIAL, "options": {}, "error_model": None, "shipped_coverage": None}
        )
    ranking.sort(key=lambda entry: order(entry, rank_by))
    return {
        "date": counted.dates[0].isoformat(),
        "ranked_by": rank_by,
        "within_majors": within_majors,
        "ranking": [{**entry, "rank": rank} for rank, entry in enumerate(ranking, 1)],
        "failed": [
            {"candidate": each.model_dump(), "problems": [p.to_json() for p in error.problems]}
            for each, error in contest.failures
        ],
        "areas": [list(area) for area in counted.areas.take(rows)],
        "counted": counted.total()[rows, 0].tolist(),
        "findings": [finding.to_json() for finding in findings],
    }


def _measured(
    entrant: Entrant, counted: Population, rows: np.ndarray, within_majors: bool
) -> Entry:
    sample, method = entrant.sample(counted), entrant.spec.method
    projected = sample.projected if within_majors else alike(entrant.population, counted)[0]
    errors = CensusErrors(projected.take(rows), sample.counted.take(rows))
    growth, shipped, enough = entrant.growth, shipped_model(method), len(sample.rows) >= LEAST_AREAS
    return {
        "rank": 0,  # until all are measured
        "candidate": entrant.candidate.model_dump(),
        "label": entrant.candidate.label,
        "method": method,
        "options": entrant.spec.options,
        **errors.summary(),
        "by_size": errors.by_band(entrant.traits.size[rows], SIZE_BANDS),
        "by_growth": [] if growth is None else errors.by_band(growth[rows], GROWTH_BANDS),
        "by_age": errors.by_age(),
        "worst": errors.worst(),
        "projected": errors.projected.total()[:, 0].tolist(),
        "sex_age_by_area": None if errors.by_cell is None else errors.by_cell.tolist(),
        "error_model": learn([sample], shipped).model_dump() if enough else None,
        "shipped_coverage": sample.coverage(shipped)[0] if enough else None,
        "findings": [
            {**found[0].to_json(), "count": len(found)}  # the worst of each kind
            for found in by_kind(entrant.findings).values()
        ],
    }


def _cautions(spec: ScenarioSpec, contest: Contest, within_majors: bool) -> list[Finding]:
    counted, first = contest.counted, contest.entrants[0]
    areas, persons = counted.areas, counted.total()[:, 0]
    text = msg("A percentage cannot be taken of zero, so the area is left out of the errors.")
    findings = [NOBODY_COUNTED.found(text, areas[r].code) for r in np.flatnonzero(persons == 0)]
    if any(entrant.interpolated for entrant in contest.entrants):
        text = msg(
            "Each cell was moved to {date} along a straight line between the nearest steps.",
            date=counted.dates[0].isoformat(),
        )
        findings.append(BETWEEN_STEPS.found(text))
    missed = np.abs(areas.majors.sum(first.population.total()[:, 0] - persons)).sum()
    miss = float(divide(missed, persons.sum(), empty=0))
    if within_majors:
        text = msg("Each major area was scaled to its count, so errors are those within it.")
        findings.append(RESCALED.found(text))
    elif miss > NOTICEABLE_MISS:
        text = msg(
            "The major areas are {miss:.1%} from their counts, and that is part of every error. "
            "Measure within major areas to leave it out.",
            miss=miss,
        )
        findings.append(MAJOR_MISSED.found(text))
    if spec.totals:
        text = msg("If they were made with knowledge of the count, the methods that use them gain.")
        findings.append(GIVEN_TOTALS.found(text))
    if (first.traits.room > 0).sum() < LEAST_AREAS:
        text = msg(
            "With fewer than {least} areas the order may be chance. No error model is fitted.",
            least=LEAST_AREAS,
        )
        findings.append(FEW_AREAS.found(text))
    return findings
