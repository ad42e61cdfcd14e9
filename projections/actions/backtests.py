"""Queue back-tests, carry them out on a worker, and put what they show to use."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from django.db import transaction

from censuses.models import Dataset
from methods.evaluation.intervals import USUAL_LEVEL
from methods.values.messages import InputError, msg
from office import audit, jobs
from office.access import EDIT, Actor, require, visible
from office.attempts import Attempt
from office.models import Job
from projections.actions.scenarios import create_scenario, locked, locked_to_edit, save_revision
from projections.engine.backtest import backtest
from projections.engine.backtest_report import Entry
from projections.engine.candidates import Candidate, require_candidates
from projections.engine.holding_out import hold_out
from projections.engine.sources import Sources
from projections.engine.spec import ScenarioSpec
from projections.models import Backtest, Scenario
from projections.storage.sources import StoredSources, dataset_numbers
from projections.storage.trials import Trial, official_figures, trials_for


@transaction.atomic
def start_backtest(
    *,
    scenario: Scenario,
    trial_key: str,
    candidates: Sequence[Candidate],
    by: Actor,
    within_majors: bool = False,
    official: str = "",
) -> Backtest:
    """The same test is returned while it is under way, so a double click starts one."""
    current = locked_to_edit(scenario, by)
    spec = current.spec
    datasets = {*visible(Dataset.objects.all(), by), *current.datasets.all()}
    trials = trials_for(spec, datasets)
    trial = next((each for each in trials if each.key == trial_key), None)
    if trial is None:
        raise InputError(msg("That count can no longer test this scenario. Choose another."))
    if official not in ("", *(str(d.pk) for d in official_figures(datasets, current.major_areas))):
        raise InputError(msg("“{name}” is not the number of a suitable input.", name=official))
    trial = trial.model_copy(update={"official": official})
    require_candidates(candidates)
    StoredSources.current(spec)
    asked: dict[str, Any] = {
        "version": current.version,
        "trial": trial.model_dump(mode="json", exclude_defaults=True),
        "candidates": [candidate.model_dump(mode="json") for candidate in candidates],
        "within_majors": within_majors,
    }
    for test in current.backtests.filter(job__status__in=Job.ACTIVE):
        if all(getattr(test, name) == value for name, value in asked.items()):
            return test

    years = trial.earlier_years or sorted(census.date.year for census in spec.census)
    title = f"{current.title} · {', '.join(map(str, years[-3:]))} → {trial.date.year}"
    job = jobs.enqueue(f"{__name__}.perform_backtest", by=by, title=title)
    test = Backtest.objects.create(
        **asked,
        scenario=current,
        data=current.data,
        title=title,
        major_areas=current.major_areas,
        job=job,
        created_by=by,
    )
    job.url = test.get_absolute_url()
    job.save(update_fields=["url"])
    audit.record(by, "started", test, version=current.version)
    return test


def perform_backtest(attempt: Attempt) -> None:
    test = Backtest.objects.get(job=attempt.job)
    trial, spec = Trial.model_validate(test.trial), test.spec
    if trial.census:
        spec = spec.changed(census=test.trial["census"])
    numbers = {*dataset_numbers(spec), trial.count, trial.official} - {""}
    datasets = Dataset.objects.filter(pk__in=numbers)
    if len(datasets) < len(numbers):
        raise InputError(msg("A dataset of this back-test has been deleted."))
    sources: Sources = StoredSources(datasets, StoredSources.current(spec).upstream.values())
    official = sources.tabulation(trial.official) if trial.official else None
    if trial.census:
        spec, sources, count, day = hold_out(spec, sources, trial.date)
    else:
        count, day = sources.tabulation(trial.count), trial.date
    report = backtest(
        spec,
        sources,
        count,
        [Candidate(**each) for each in test.candidates],
        day=day,
        within_majors=test.within_majors,
        official=official,
        progress=attempt.progress,
    )
    error_models = [
        {
            "method": entry["method"],
            "options": entry["options"],
            "model": entry["error_model"] and {**entry["error_model"], "source": test.title},
        }
        for entry in report["ranking"]
    ]
    majors = sorted({*test.major_areas, *(area[2] or area[0] for area in report["areas"])})
    with attempt.finishing():
        Backtest.objects.filter(pk=test.pk).update(
            report=report, error_models=error_models, major_areas=majors
        )


def _entry(test: Backtest, place: int) -> Entry:
    if not (test.report and 0 <= place < len(test.error_models)):
        raise InputError(msg("This back-test has no such candidate."))
    return test.report["ranking"][place]


def _with_intervals(spec: ScenarioSpec, model: object) -> ScenarioSpec:
    if model is None:
        return spec
    output = {"interval": USUAL_LEVEL, **spec.output.to_data(), "error_model": model}
    return spec.changed(output=output)


@transaction.atomic
def adopt(*, test: Backtest, place: int, title: str, by: Actor) -> Scenario:
    """A new scenario: the tested one's inputs and years, with a candidate and its own errors."""
    require(by, EDIT, test.major_areas)
    spec = Candidate(**_entry(test, place)["candidate"]).applied_to(test.spec)
    data = _with_intervals(spec, test.error_models[place]["model"]).to_data()
    adopted = create_scenario(data={**data, "title": title[:200]}, by=by, reason=test.title)
    audit.record(by, "copied", adopted, source=test.scenario_id, version=test.version)
    return adopted


@transaction.atomic
def use_errors(*, test: Backtest, place: int, by: Actor) -> None:
    """Freeze a candidate's error model into the tested scenario, which has the same method."""
    current = locked(test.scenario)
    require(by, EDIT, [*current.major_areas, *test.major_areas])
    method, model = _entry(test, place)["method"], test.error_models[place]["model"]
    if model is None or method != current.spec.method:
        raise InputError(msg("This candidate gave no error model for the scenario's method."))
    save_revision(current, _with_intervals(current.spec, model).to_data(), by, test.title)
