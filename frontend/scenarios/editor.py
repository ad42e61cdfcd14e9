"""The forms of a scenario's settings page, and what the page shows beside them."""

from __future__ import annotations

from functools import cached_property

from django import forms
from django.db.models import Q
from django.http import HttpRequest

from censuses.models import Dataset
from censuses.models.dataset import labels_of
from frontend.fields import offer_areas
from frontend.lookups import datasets_of, scenarios_of
from frontend.scenarios.aims import JobChoice, aim_asked, job_choices, methods_for
from frontend.scenarios.available_data import AvailableData
from frontend.scenarios.censuses import CensusDates, areas_in
from frontend.scenarios.draft import Draft
from frontend.scenarios.forms import ScenarioForm
from frontend.scenarios.guide import Guide
from frontend.scenarios.steps import options_at, step_of
from frontend.scenarios.suggestions import as_a_series, completed, suggested
from frontend.scenarios.summary import OUTPUT_SHOWN
from frontend.scenarios.widths import WidthsForm
from methods.cohort.relation import COHORT_RELATION
from methods.declaration import Aim, Level, Method
from methods.output.options import OutputOptions
from methods.registry import METHODS
from methods.values.messages import Message
from office.access import actor, scope_of
from projections.actions.regions import NATIONAL, usable_datasets, usable_scenarios
from projections.chain import Chain
from projections.models import Scenario
from projections.storage.trials import finished_backtests, own_error_models
from publications.proposals.access import may_propose

# These belong to one method's factors, and mean nothing to a method that has others.
FACTOR_KEYS = ["smoothing", "rule", "override"]


class Editor:
    """The forms of one visit to the page."""

    def __init__(self, request: HttpRequest, scenario: Scenario | None) -> None:
        self.request, self.scenario, sent = request, scenario, request.POST
        self.blockers: tuple[Message, ...] = ()
        self.unsettled = False
        start = request.GET.get("from", "")
        # A regional office starts from national inputs, which are cut to its areas on saving.
        usable = datasets_of(request) if scenario else usable_datasets(actor(request))
        above = scenarios_of(request) if scenario else usable_scenarios(actor(request))
        is_national = not (start or scope_of(request.user).limited)
        likely = usable.filter(NATIONAL) if is_national else usable
        self.draft = Draft.of(scenario.spec) if scenario else suggested(likely, start)
        own = Q(scenarios=scenario) if scenario else Q(pk=None)
        datasets = Dataset.objects.filter(Q(pk__in=usable) | own).distinct()
        below = {scenario.pk} | Chain().below([scenario.pk]) if scenario else set()
        self.others = above.filter(deleted_at=None).exclude(pk__in=below)
        self.datasets = list(datasets)
        self.method = self._method()
        if scenario is None:
            self.draft = completed(self.draft, self.method, self.available)
            if self.method.aim is Aim.JOIN:
                self.draft = as_a_series(self.draft, self.others)

        # Choosing a method redraws the form with what was typed, and checks nothing yet.
        same_form = sent.get("drawn_for", self.method.key) == self.method.key
        redrawn = "redraw" in sent or "choose" in sent or not same_form
        data = sent if request.method == "POST" and not redrawn else None
        asked = sent.get("step") if data or "step" in sent else self.draft.step
        step = step_of(self.method, asked)
        self.form = ScenarioForm(
            data,
            method=self.method,
            step=step,
            draft=self.draft,
            datasets=datasets,
            scenarios=self.others,
        )
        if proposed := request.GET.get("base_smoothing"):
            self.form.initial["base_smoothing"] = proposed
        self.form.initial["version"] = scenario.version if scenario else None
        self.dates = CensusDates(data, self.datasets, self.draft.census)
        of_method = self.draft if self.method.key == self.draft.method else Draft()
        self.options = options_at(step, self.method.options, of_method.options, data)
        offer_areas(self.options, areas_in((*self.chosen, *self.available.majors)))
        self.output = options_at(
            step,
            OutputOptions,
            self.draft.output.to_data(),
            data,
            prefix="output",
            only=OUTPUT_SHOWN,
        )
        learnt = own_error_models(self.method.key, self.major_areas, actor(request))
        self.widths = WidthsForm(data, self.method, of_method, list(learnt))
        if redrawn:
            own_forms = [self.options, self.widths] if same_form and "drawn_for" in sent else []
            self._show_typed(self.form, self.dates, self.output, *own_forms)
            self.form.initial["method"] = self.method.key

    def _method(self) -> Method:
        sent = self.request.POST
        asked = sent.get("choose") or sent.get("method") or self.request.GET.get("method")
        if method := METHODS.get(str(asked or self.draft.method)):
            return method
        if (aim := aim_asked(self.request, self.datasets)) is not Aim.PROJECT:
            return methods_for(aim)[0]
        guide = self.guide
        runnable, lacking = [*guide.suited, *guide.possible], self.available.lacks(COHORT_RELATION)
        return runnable[0].method if lacking and runnable else COHORT_RELATION

    def _show_typed(self, *shown: forms.BaseForm) -> None:
        """A field keeps its initial value if it is new, or was left empty and is now needed."""
        sent = self.request.POST
        before = METHODS.get(sent.get("drawn_for", ""), self.method).needs
        hidden = {"census": not before.censuses, "part": "part" not in sent}
        hidden["mend_datasets"] = hidden["census"]
        for form in shown:
            for name, field in form.fields.items():
                key = form.add_prefix(name)
                omitted = field.widget.value_omitted_from_data(sent, {}, key)
                typed = field.widget.value_from_datadict(sent, {}, key)
                wanted = field.required and not typed and before is not self.method.needs
                if not (omitted or hidden.get(key) or wanted):
                    form.initial[name] = typed

    @cached_property
    def chosen(self) -> list[Dataset]:
        """The censuses and base that say which areas the scenario is about."""
        sent, draft = self.request.POST, self.draft
        numbers = {*sent.getlist("census"), sent.get("base", "").removeprefix("file:")}
        held = {each.file for each in (*draft.census, draft.base) if each}
        return [d for d in self.datasets if str(d.pk) in numbers] or [
            d for d in self.datasets if str(d.pk) in held
        ]

    @cached_property
    def major_areas(self) -> list[str]:
        known = self.scenario.major_areas if self.scenario else []
        rows = (*self.chosen, *self.available.majors)
        return known or [code for row in rows for code in row.major_areas]

    @cached_property
    def available(self) -> AvailableData:
        above = self.others.exclude(datasets__in=self.chosen)
        counts = {"scenarios": self.others.count(), "scenarios_above": above.count()}
        return AvailableData.around(self.chosen, self.datasets, **counts)

    @property
    def guide(self) -> Guide:
        sent, available = self.request.POST, self.available
        levels = {level.value: level for level in Level}
        start = str(sent.get("base_year", self.draft.base_year or ""))
        start = start or next(reversed(available.years), "")
        end = str(sent.get("end_year", self.draft.end_year or ""))
        dated = all(year.isascii() and year.isdigit() and len(year) == 4 for year in (start, end))
        return Guide(
            available,
            levels.get(sent.get("level", "")) or available.level,
            max(0, int(end) - int(start)) if dated else None,
            next(finished_backtests(self.major_areas, actor(self.request)), None),
        )

    @property
    def jobs(self) -> list[JobChoice]:
        estimates = self.others.filter(data__method=methods_for(Aim.ESTIMATE)[0].key)
        return job_choices(self.request, self.method.aim, can_join=estimates.exists())

    @property
    def lacks(self) -> list[Message]:
        if self.method.counts_residents:
            return self.available.lacks(self.method)
        # A derived population takes no census, so the suggested ones do not say which areas.
        return AvailableData.around((), self.datasets, scenarios=self.others.count()).lacks(
            self.method
        )

    @property
    def census_rows(self) -> list[tuple[Dataset, bool, forms.BoundField, str]]:
        """The scenario's own censuses and their kin come first."""
        ticked, kin = self.form["census"].value() or [], self.available.censuses
        labels = labels_of(self.dates.datasets.values())
        rows = [(d, n in ticked, self.dates[n], labels[d]) for n, d in self.dates.datasets.items()]
        return sorted(rows, key=lambda row: not row[1] and row[0] not in kin)

    @property
    def dropped(self) -> list[str]:
        """The keys that a change of method leaves behind."""
        if self.scenario is None or (before := self.scenario.method) is self.method:
            return []
        keys = ["smoothing"] if before.factor_kinds == self.method.factor_kinds else FACTOR_KEYS
        return [key for key in keys if getattr(self.scenario.spec, key)]

    @property
    def national(self) -> list[Scenario]:
        """The scenarios from which a regional office can start its own."""
        rows = () if self.scenario else scenarios_of(self.request).filter(deleted_at=None)
        return [row for row in rows if may_propose(actor(self.request), row)]

    @property
    def parts(self) -> list[forms.BaseForm]:
        return [self.form, self.dates, self.options, self.output, self.widths]

    @property
    def faulty(self) -> bool:
        return any(field.errors for form in self.parts for field in form)

    def changes(self) -> dict[str, object]:
        censuses = self.dates.entries(self.form.cleaned_data.get("census", []))
        return {
            **self.form.changes,
            "census": [census.to_data() for census in censuses] or None,
            "options": self.options.values or None,
            "output": self.widths.applied_to(self.output.values) or None,
            **dict.fromkeys(self.dropped),
        }
