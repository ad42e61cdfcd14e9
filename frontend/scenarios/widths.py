"""Where a scenario's intervals get their widths: the office's own back-tests come first."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from django import forms
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from frontend.option_words import changed_settings
from frontend.scenarios.draft import Draft
from methods.declaration.method import Aim, Method
from methods.registry import METHODS
from projections.storage.trials import Learnt

SHIPPED, HELD = "shipped", "held"


def default_widths(method: Method) -> str:
    """Where the widths come from when the scenario holds no error model."""
    if method.aim is Aim.ESTIMATE:
        return gettext("From what the same weights missed at the last census")
    return gettext("Shipped, from back-tests in six countries")


class WidthsForm(forms.Form):
    widths = forms.ChoiceField(
        label=_("Widths of the intervals"),
        help_text=_("The scenario keeps a copy, which later back-tests do not change."),
        required=False,
    )

    def __init__(self, data: Any, method: Method, draft: Draft, learnt: Sequence[Learnt]) -> None:
        """`draft` is empty unless the scenario has the method that is now chosen."""
        super().__init__(data)
        self.held = draft.output.error_model
        self.models = {SHIPPED: None, HELD: self.held} | {each.key: each.model for each in learnt}
        choices = [(HELD, self.held.source or _("Own error model"))] if self.held else []
        alike = sorted(learnt, key=lambda each: each.options != draft.options)
        for each in (each for each in alike if each.model != self.held):
            settings = changed_settings(METHODS[each.method].options, each.options)
            choices.append((each.key, " · ".join(filter(None, (each.backtest.title, settings)))))
        field: Any = self.fields["widths"]
        field.choices = [*choices, (SHIPPED, default_widths(method))]
        # A scenario that already has shipped intervals does not change by being saved again.
        settled = draft.output.interval and not self.held
        self.initial["widths"] = SHIPPED if settled else field.choices[0][0]

    def applied_to(self, output: Mapping[str, Any]) -> dict[str, object]:
        rest = {key: value for key, value in output.items() if key != "error_model"}
        model = self.models[self.cleaned_data["widths"] or self.initial["widths"]]
        if model and ("interval" in output or model == self.held):
            return {**rest, "error_model": model.to_data()}
        return rest
