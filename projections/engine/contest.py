"""Run a back-test's candidates from a scenario's earlier censuses to the date of a later count.

Every candidate is projected before the count's figures are read, and from the scenario's inputs
alone.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from censuses.tabulation import Tabulation
from methods.arithmetic.prorating import prorate
from methods.declaration import Aim
from methods.evaluation.intervals import Traits
from methods.evaluation.learning import Sample
from methods.values.arrays import Array
from methods.values.findings import Finding
from methods.values.messages import InputError, msg, refuse
from methods.values.population import Population, years_between
from projections.engine.bounds import origin_and_traits
from projections.engine.candidates import (
    Candidate,
    inputs_for,
    require_candidates,
    usual_candidates,
)
from projections.engine.counted import alike, at_date, count_year, counted_in, shared_cells
from projections.engine.given import Given, open_inputs
from projections.engine.prepare import align
from projections.engine.projecting import project
from projections.engine.run import Progress
from projections.engine.sources import Sources
from projections.engine.spec import ScenarioSpec


@dataclass(frozen=True, eq=False)
class Entrant:
    """One candidate's projection, at the date of the count."""

    candidate: Candidate
    spec: ScenarioSpec
    population: Population
    interpolated: bool
    origin: date
    traits: Traits
    growth: Array | None  # [area]: percent a year between the last two censuses
    findings: tuple[Finding, ...]

    def sample(self, counted: Population) -> Sample:
        """With the major areas' own error taken out, since intervals are conditional on them."""
        projected, counted = alike(self.population, counted)
        majors = counted.areas.majors
        scaled, _no_figure_of_a_run = prorate(projected.values, majors.sum(counted.values), majors)
        return Sample(projected.with_values(scaled), counted, self.traits, self.origin)


@dataclass(frozen=True, eq=False)
class Contest:
    entrants: list[Entrant]
    failures: list[tuple[Candidate, InputError]]
    counted: Population
    findings: list[Finding]


def run_candidates(
    spec: ScenarioSpec,
    sources: Sources,
    count: Tabulation,
    candidates: Sequence[Candidate] | None = None,
    *,
    day: date | None = None,
    progress: Progress = lambda done, step: None,
) -> Contest:
    """A candidate that cannot run is set aside with its reasons, unless none can."""
    if spec.declaration.aim is Aim.REVISE:
        raise InputError(msg("Intercensal years lie before the last count, so none can test them."))
    chosen = usual_candidates(spec) if candidates is None else list(candidates)
    require_candidates(chosen)
    findings = list(count.findings)
    year = count_year(spec, count, day, findings)
    progress(0.0, msg("Reading the inputs"))
    given = open_inputs(spec, sources)
    day = day or given.day_of(year)
    # Registers from after the count would tell the estimators what they are tested on.
    known = (file.until(year) for file in given.register_files)
    given = replace(given, register_files=tuple(filter(None, known)))

    entrants, failures = [], []
    for number, candidate in enumerate(chosen):
        progress(0.2 + 0.6 * number / len(chosen), msg("Projecting: {name}", name=candidate.label))
        try:
            entrants.append(_enter(candidate, spec, given, sources, day))
            if entrants[-1].population.areas.codes != entrants[0].population.areas.codes:
                entrants.pop()
                raise InputError(msg("It projects other areas than the first candidate does."))
        except InputError as error:
            failures.append((candidate, error))
    if not entrants:
        refuse(dict.fromkeys(problem for _, error in failures for problem in error.problems))
    counted = counted_in(count, entrants[0].population.areas, spec.title, day, findings)
    counted = shared_cells(counted, [entrant.population for entrant in entrants])
    return Contest(entrants, failures, counted, findings)


def _enter(
    candidate: Candidate, scenario: ScenarioSpec, given: Given, sources: Sources, day: date
) -> Entrant:
    spec = candidate.applied_to(scenario)
    prepared = align(spec, inputs_for(spec, given), sources)
    projection = project(spec, prepared.inputs)
    population, censuses = projection.population, prepared.inputs.censuses
    growth = None
    if censuses and len(censuses.dates) > 1 and censuses.areas.codes == population.areas.codes:
        first, second = np.log(censuses.total()[:, -2:] + 0.5).T
        growth = 100 * (second - first) / years_between(*censuses.dates[-2:])
    return Entrant(
        candidate,
        spec,
        at_date(population, day),
        day not in population.dates,
        *origin_and_traits(prepared.inputs, population),
        growth,
        (*prepared.findings, *projection.findings),
    )
