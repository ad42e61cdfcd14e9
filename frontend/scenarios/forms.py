"""The scenario form. Which fields it has follows from the method's declaration."""

from __future__ import annotations

from typing import Any

from django import forms
from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from censuses.models import Dataset
from censuses.models.dataset import labels_of
from frontend.fields import WholeNumberField
from frontend.scenarios.aims import methods_for
from frontend.scenarios.draft import Draft
from methods.declaration import Method, Need
from methods.declaration.horizon import STEP, YEARLY
from office.wording import translated
from projections.engine.spec import (
    BASE_SMOOTHING,
    DEFAULT_REFERENCE_DAY,
    STEPS,
    PopulationSpec,
    RegisterSpec,
)
from projections.models import Scenario

Kind = Dataset.Kind
Choices = list[tuple[str, str]]
INPUTS = ("major", "base", "components", "totals", "part", "register")
YEARS = ("step", "base_year", "end_year", "reference_day", "open_age", "base_smoothing")


def _with_years(dataset: Dataset, label: str) -> str:
    years = [dataset.date.year] if dataset.date else dataset.summary.get("years") or []
    span = "–".join(map(str, dict.fromkeys(years[:1] + years[-1:])))
    return f"{label} ({span})" if span else label


def _choice(source: PopulationSpec | None) -> str:
    """An input as the value of a drop-down list."""
    if source is None:
        return ""
    return f"scenario:{source.scenario}" if source.scenario else f"file:{source.file}"


def _initial(draft: Draft) -> dict[str, object]:
    components = draft.components.file if draft.components else draft.major.components
    return {
        **{key: getattr(draft, key) for key in ("title", "base_year", "end_year", "open_age")},
        "census": [census.file for census in draft.census],
        "major": _choice(draft.major.source),
        "components": f"file:{components}" if components else "",
        "base": _choice(draft.base),
        "totals": _choice(draft.totals),
        "part": [part.scenario for part in draft.part],
        "register": [entry.file for entry in draft.registers],
        "reference_day": draft.major.reference_day,
        "base_smoothing": draft.base_smoothing,
    }


def _table(source: str | None, key: str = "file") -> dict[str, str]:
    origin, _colon, number = (source or "").partition(":")
    return {key if origin == "file" else "scenario": number} if number else {}


class ScenarioForm(forms.Form):
    title = forms.CharField(label=_("Title"), max_length=200)
    method = forms.ChoiceField(label=_("Method"))
    census = forms.MultipleChoiceField(
        label=_("Censuses"), widget=forms.CheckboxSelectMultiple, required=False
    )
    major = forms.ChoiceField(
        label=_("Major-area projection"),
        help_text=_("An uploaded projection, or the result of another scenario."),
    )
    components = forms.ChoiceField(
        label=_("Components"), help_text=_("Births, fertility, survival and migration, by period.")
    )
    base = forms.ChoiceField(label=_("Base population"))
    totals = forms.ChoiceField(label=_("Area totals"))
    part = forms.MultipleChoiceField(label=_("Parts"), widget=forms.CheckboxSelectMultiple)
    step = forms.TypedChoiceField(
        label=_("Step"),
        help_text=_("One year gives every year and single age."),
        coerce=int,
        required=False,
    )
    base_smoothing = forms.ChoiceField(
        label=_("Smoothing of the base's single ages"),
        help_text=_("For a count in which many people gave a round age."),
        required=False,
    )
    register = forms.MultipleChoiceField(
        label=_("Registers"),
        help_text=_("Where two files give the same figure, the one loaded later holds."),
        widget=forms.CheckboxSelectMultiple,
    )
    base_year = WholeNumberField(
        label=_("Base year"), help_text=_("The first year, near the last census."), required=False
    )
    end_year = WholeNumberField(label=_("End year"))
    reference_day = forms.CharField(
        label=_("Reference day"),
        help_text=_("The month and day that the projection's years refer to."),
        widget=forms.TextInput({"placeholder": DEFAULT_REFERENCE_DAY}),
        required=False,
    )
    open_age = WholeNumberField(
        label=_("Open age group"),
        help_text=_("The first age of the last group. Empty takes the method's own."),
        required=False,
    )
    mend_datasets = forms.BooleanField(
        label=_("Correct the dataset too, if I change a date"), initial=True, required=False
    )
    reason = forms.CharField(
        label=_("Reason for the change (optional)"), max_length=2000, required=False
    )
    version = forms.IntegerField(widget=forms.HiddenInput, required=False)

    def __init__(
        self,
        data: Any,
        *,
        method: Method,
        step: int = STEP,
        draft: Draft,
        datasets: QuerySet[Dataset],
        scenarios: QuerySet[Scenario],
    ) -> None:
        super().__init__(data, initial={**_initial(draft), "method": method.key, "step": step})
        self.needs = method.needs
        self.datasets = {str(dataset.pk): dataset for dataset in datasets}
        results = [(str(pk), title) for pk, title in scenarios.values_list("pk", "title")]
        methods = [(each.key, translated(each.title)) for each in methods_for(method.aim)]
        self._offer("method", Need.REQUIRED, methods)
        self.fields["method"].help_text = translated(method.summary)

        needs = method.needs
        held = self.initial["census"]
        censuses = [(n, d.title) for n, d in self.datasets.items() if d.date or n in held]
        self._offer("census", Need.REQUIRED if needs.censuses else Need.NO, censuses)
        self._offer("part", needs.parts, results)
        self._registers = {entry.file: entry for entry in draft.registers}
        registers = [(key.removeprefix("file:"), name) for key, name in self._files(Kind.REGISTER)]
        self._offer("register", needs.registers, sorted(registers, key=lambda each: int(each[0])))
        self._offer("components", needs.components, [("", "—"), *self._files(Kind.COMPONENTS)])
        of_scenarios = (_("Results of scenarios"), [(f"scenario:{n}", t) for n, t in results])
        for name, need, kinds in (
            ("major", needs.major, [Kind.MAJOR]),
            ("base", needs.base, [Kind.BASE, Kind.CENSUS]),
            ("totals", needs.totals, [Kind.TOTALS, Kind.MAJOR]),
        ):
            self._offer(name, need, [("", "—"), (_("Files"), self._files(*kinds)), of_scenarios])
        if needs.base is Need.OPTIONAL and needs.censuses:
            self.fields["base"].help_text = _("Leave it empty to estimate it from the censuses.")
        for name, (label, hint) in needs.described.items():
            self.fields[name].label = translated(label)
            self.fields[name].help_text = translated(hint)
        if needs.ages == "total" or needs.parts is Need.REQUIRED:
            del self.fields["open_age"]
        self.drawn_step = step
        takes_both, counted = len(method.steps) > 1, needs.censuses or needs.base is not Need.NO
        for name, titles, offered in (
            ("step", STEPS, takes_both),
            (
                "base_smoothing",
                BASE_SMOOTHING,
                step == YEARLY and needs.ages != "total" and counted,
            ),
        ):
            choices = [(key, translated(title)) for key, title in titles.items()]
            self._offer(name, Need.OPTIONAL if offered else Need.NO, choices)

    def _files(self, *kinds: str) -> Choices:
        labels = labels_of(each for each in self.datasets.values() if each.kind in kinds)
        return [(f"file:{each.pk}", _with_years(each, label)) for each, label in labels.items()]

    @property
    def inputs(self) -> list[forms.BoundField]:
        return [self[name] for name in INPUTS if name in self.fields]

    @property
    def years(self) -> list[forms.BoundField]:
        return [self[name] for name in YEARS if name in self.fields]

    def _offer(self, name: str, need: Need, choices: list[Any]) -> None:
        if need is Need.NO:
            del self.fields[name]
            return
        field: Any = self.fields[name]
        field.choices = [choice for choice in choices if choice[1]]
        field.required = need is Need.REQUIRED
        field.error_messages["required"] = _("This method cannot run without it.")

    def _ticked_registers(self) -> list[RegisterSpec]:
        """Those that it had keep their order and settings, since later files prevail."""
        ticked = self.cleaned_data.get("register", [])
        added = sorted(set(ticked) - set(self._registers), key=int)
        kept = [entry for number, entry in self._registers.items() if number in ticked]
        return kept + [RegisterSpec(file=number) for number in added]

    def _ticked_parts(self) -> list[str]:
        """Those that it had keep their order."""
        ticked, had = self.cleaned_data.get("part", []), self.initial.get("part", [])
        return [number for number in dict.fromkeys([*had, *ticked]) if number in ticked]

    @property
    def changes(self) -> dict[str, object]:
        """The scenario's keys that this form sets. None removes one."""
        typed = self.cleaned_data
        major = _table(typed.get("major"), "population")
        components = _table(typed.get("components"))
        # A method that borrows from its major area takes that area's components.
        if components and self.needs.censuses:
            major["components"] = components.pop("file")
        if typed["reference_day"]:
            major["reference_day"] = typed["reference_day"]
        return {
            **{k: typed.get(k) for k in ("title", "method", "base_year", "end_year", "open_age")},
            "step": None if self.drawn_step == STEP else self.drawn_step,
            "base_smoothing": typed.get("base_smoothing", "").removeprefix("none") or None,
            "major": major or None,
            "components": components or None,
            "base": _table(typed.get("base")) or None,
            "totals": _table(typed.get("totals")) or None,
            "part": [{"scenario": number} for number in self._ticked_parts()] or None,
            "register": [each.to_data() for each in self._ticked_registers()] or None,
        }
