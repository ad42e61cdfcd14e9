"""The censuses of the scenario form, each with a date that can be mended."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from datetime import date
from typing import Any

from django import forms
from django.utils.translation import gettext as _

from censuses.geography.naming import with_codes
from censuses.models import Dataset
from frontend.data.census_date import CensusDateField, expect_years
from methods.values.areas import Area
from projections.engine.spec import CensusSpec


class CensusDates(forms.Form):
    """A scenario keeps the date that it holds, even if the dataset's was changed since."""

    def __init__(self, data: Any, datasets: Iterable[Dataset], held: Iterable[CensusSpec]) -> None:
        super().__init__(data, prefix="date")
        self.held = {census.file: census for census in held}
        self.datasets = {str(d.pk): d for d in datasets if d.date or str(d.pk) in self.held}
        for number, dataset in self.datasets.items():
            field = self.fields[number] = CensusDateField(required=False)
            field.widget.attrs["aria-label"] = _("Date of %(title)s") % {"title": dataset.title}
            self.initial[number] = self._before(number)
            expect_years(field, dataset.summary.get("years", ()), self._before(number))

    def _before(self, number: str) -> str:
        return str(self.held.get(number, self.datasets[number]).date)

    def entries(self, numbers: Iterable[str]) -> list[CensusSpec]:
        """As `[[census]]` holds them: those that it had in their order, and then the new."""
        chosen = list(numbers)
        dropped = {each.date.year: each for n, each in self.held.items() if n not in chosen}
        entries = []
        for number in dict.fromkeys([*(n for n in self.held if n in chosen), *chosen]):
            day = self.cleaned_data[number] or date.fromisoformat(self._before(number))
            # Another file for the same year is a mended copy, so it takes over the corrections.
            held = self.held.get(number) or dropped.get(day.year)
            entry = held or CensusSpec(file=number, date=day)
            entries.append(entry.model_copy(update={"file": number, "date": day}))
        return entries

    def mended(self, numbers: Iterable[str]) -> dict[Dataset, date]:
        """The datasets that were given a new date, with that date."""
        return {
            self.datasets[n]: day
            for n in numbers
            if (day := self.cleaned_data[n])
            and str(day) != self._before(n)
            and self.datasets[n].date not in (None, day)
        }


def areas_in(datasets: Iterable[Dataset]) -> Iterator[Area]:
    """The areas and major areas that a method's options may name."""
    for dataset in datasets:
        if dataset.kind == Dataset.Kind.MAJOR:
            yield from dataset.tabulation().areas
        elif dataset.kind in (Dataset.Kind.CENSUS, Dataset.Kind.BASE):
            areas = with_codes(dataset.tabulation())[0].areas
            yield from (*areas, *areas.majors.groups)
