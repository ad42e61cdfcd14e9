"""Choose a count, methods and settings, and queue the back-test."""

from __future__ import annotations

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import redirect, render
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_http_methods

from censuses.models import Dataset
from censuses.models.dataset import labels_of
from frontend.backtests.reading import method_title
from frontend.backtests.views import backtests_of
from frontend.fields import offer_areas
from frontend.form_rendering import errors_on
from frontend.lookups import datasets_of, scenario_or_404
from frontend.options_form import OptionsForm
from frontend.scenarios.available_data import able_methods
from frontend.scenarios.censuses import areas_in
from methods.declaration import Method
from methods.registry import METHODS
from office.access import EDIT, actor, may
from office.wording import translated
from projections.actions.backtests import start_backtest
from projections.engine.candidates import AS_WRITTEN, Candidate, usual_candidates
from projections.engine.spec import ScenarioSpec
from projections.models import Backtest
from projections.storage.trials import Trial, official_figures, trials_for

MOST_VARIANTS = 12


def trial_title(trial: Trial, datasets: Mapping[str, Dataset]) -> str:
    count = f"{datasets[trial.count].title} ({trial.date})"
    if not trial.census:
        return _("Run this scenario, and compare it with %(count)s") % {"count": count}
    return _("Project from the censuses of %(years)s, and compare with %(count)s") % {
        "years": ", ".join(map(str, trial.earlier_years)),
        "count": count,
    }


class BacktestForm(forms.Form):
    trial = forms.ChoiceField(label=_("Later count"), widget=forms.RadioSelect)
    usual = forms.MultipleChoiceField(
        label=_("Methods"),
        help_text=_("Each with its default options."),
        widget=forms.CheckboxSelectMultiple,
        required=False,
    )
    within_majors = forms.BooleanField(
        label=_("Leave out the major areas' own error"),
        help_text=_("Scales every projection to the counted major areas before measuring it."),
        initial=True,
        required=False,
    )
    official = forms.ChoiceField(
        label=_("The office's own figures"),
        help_text=_("What you had published before the count, to rank beside the methods."),
        required=False,
    )
    method = forms.ChoiceField(label=_("Also try other settings of"), required=False)


@dataclass(frozen=True)
class CustomCandidate:
    """A method with options of the user's choosing."""

    number: int
    method: Method
    form: OptionsForm

    @property
    def candidate(self) -> Candidate:
        values = self.form.values
        said = ",".join(f"{key}={json.dumps(value)}" for key, value in values.items())
        label = f"{self.method.key}:{said}" if said else self.method.key
        label = label if len(label) <= 200 else f"{label[:190]}… {self.number}"
        return Candidate(label=label, method=self.method.key, options=values)


def _variants(
    data: QueryDict | None, methods: Sequence[str], spec: ScenarioSpec
) -> list[CustomCandidate]:
    """Those that were sent, less one that was removed, or with one that was added."""
    if data is None:
        return []

    def variant(number: int, key: str, typed: QueryDict | None) -> CustomCandidate:
        start = spec.options if key == spec.method else {}
        form = OptionsForm(METHODS[key].options, start, typed, prefix=f"variant{number}")
        return CustomCandidate(number, METHODS[key], form)

    sent = {number: data.get(f"variant{number}") for number in range(MOST_VARIANTS)}
    variants = [
        variant(number, key, data)
        for number, key in sent.items()
        if key and key in methods and str(number) != data.get("remove")
    ]
    free = [number for number, key in sent.items() if key is None]
    if "add" in data and free and (key := data.get("method")) in methods:
        variants.append(variant(free[0], str(key), None))
    return variants


def _winner(test: Backtest) -> str | None:
    best = next(iter(test.error_models), None)
    return best and method_title(best["method"], best["options"])


@require_http_methods(["GET", "HEAD", "POST"])
def index(request: HttpRequest, pk: int) -> HttpResponse:
    scenario, by = scenario_or_404(request, pk), actor(request)
    spec, data = scenario.spec, request.POST if request.method == "POST" else None
    datasets = {str(row.pk): row for row in (*datasets_of(request), *scenario.datasets.all())}
    trials = trials_for(spec, datasets.values())
    able = able_methods(datasets[census.file] for census in spec.census)
    usual = {c.label: c for c in usual_candidates(spec) if c.method is None or c.method in able}
    titles = {
        key: translated(METHODS[key].title) for key in (spec.method, *usual) if key in METHODS
    }
    own = _("This scenario: %(method)s") % {"method": titles[spec.method]}

    initial = {"trial": trials[0].key if trials else None, "usual": list(usual)}
    form = BacktestForm(data, initial=initial)
    fields: dict[str, Any] = form.fields
    fields["trial"].choices = [(trial.key, trial_title(trial, datasets)) for trial in trials]
    fields["usual"].choices = [
        (key, own if key == AS_WRITTEN else method_title(str(each.method), each.options))
        for key, each in usual.items()
    ]
    earlier = labels_of(official_figures(datasets.values(), scenario.major_areas))
    fields["official"].choices = [
        ("", "—"),
        *((str(row.pk), name) for row, name in earlier.items()),
    ]
    fields["method"].choices = list(titles.items())
    variants = _variants(data, list(titles), spec)
    areas = list(areas_in(scenario.datasets.all())) if variants else []
    for variant in variants:
        offer_areas(variant.form, areas)

    if "start" in request.POST and all([form.is_valid(), *(v.form.is_valid() for v in variants)]):
        with errors_on(form):
            chosen = [usual[label] for label in form.cleaned_data["usual"]]
            chosen += [variant.candidate for variant in variants]
            test = start_backtest(
                scenario=scenario,
                trial_key=form.cleaned_data["trial"],
                candidates=list({each.label: each for each in chosen}.values()),
                within_majors=form.cleaned_data["within_majors"],
                official=form.cleaned_data["official"],
                by=by,
            )
            return redirect(test)
    tests = backtests_of(request, scenario).defer("report", "data").select_related("created_by")
    context = {
        "scenario": scenario,
        "form": form,
        "trials": trials,
        "variants": variants,
        "full": len(variants) >= MOST_VARIANTS,
        "editable": may(by, EDIT, scenario.major_areas) and not scenario.deleted_at,
        "tests": [(test, _winner(test)) for test in tests],
    }
    return render(request, "backtests/index.html", context)
