"""A scenario as plain data. A scenario file, the site and the API all hold this same value."""

from __future__ import annotations

import datetime as dt
from functools import cached_property
from itertools import pairwise
from typing import Annotated, Any, Literal, Self

from pydantic import AwareDatetime, ConfigDict, Field, field_validator, model_validator

from censuses.geography import Boundary
from censuses.quality import Corrections
from methods.constraints.controls import Control
from methods.constraints.special import Special
from methods.declaration import Method
from methods.declaration.keys import Key, key_of
from methods.declaration.options import Options
from methods.declaration.overrides import AREA, Codes, Override, Reason, Rule
from methods.declaration.validation import Strict, Year, validate
from methods.output.options import OutputOptions
from methods.registers.entries import SERIES, Completeness, RegisterCorrection
from methods.registry import METHODS, method_named
from methods.values.ages import AgeSpan
from methods.values.messages import InputError, Message, either, msg, some
from projections.engine.geography_spec import GeographySpec
from projections.engine.references import (
    ComponentsFile,
    ComponentsSpec,
    LayoutFile,
    PopulationFile,
    RegistersFile,
    ScenarioFile,
)
from projections.engine.variant_spec import MOST_VARIANTS, VariantSpec

DEFAULT_REFERENCE_DAY = "06-30"
STEPS = {"1": msg("One year, by single age"), "5": msg("Five years, by five-year group")}
BASE_SMOOTHING = {
    "none": msg("Keep the counted ages"),
    "groups": msg("Split each five-year group afresh"),
    "arriaga": msg("Even out the five-year groups too (Arriaga)"),
}


class CensusSpec(Strict):
    file: PopulationFile
    date: Annotated[dt.date, Key(msg("Date"))]
    layout: LayoutFile | None = None
    corrections: Annotated[Corrections, Key(msg("Corrections"))] = Corrections()


class PopulationSpec(Strict):
    """A population from a file, or the result of another scenario."""

    file: PopulationFile | None = None
    layout: LayoutFile | None = None
    scenario: ScenarioFile | None = None

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if (self.file is None) == (self.scenario is None):
            raise InputError(msg("Give either a file or a scenario, but not both."))
        return self


class KeptVariant(Strict):
    name: Annotated[str, Key(msg("Variant"))]
    file: PopulationFile
    layout: LayoutFile | None = None


class KeepSpec(PopulationSpec):
    """Figures that were published before, and stay as they are through a year."""

    through: Annotated[Year, Key(msg("Last year to keep"))]
    # Boundary changes after it are applied to them. Without it, their codes must show which.
    map_date: Annotated[dt.date | None, Key(msg("Date of the kept figures’ map"))] = None
    variant: Annotated[tuple[KeptVariant, ...], Key(msg("Variants"))] = ()

    def of_variant(self, name: str) -> KeepSpec:
        """A variant that was not published before keeps the main figures."""
        own = next((each for each in self.variant if each.name == name), None)
        source = {"file": own.file, "layout": own.layout, "scenario": None} if own else {}
        return self.model_copy(update={**source, "variant": ()})


class MajorSpec(Strict):
    population: PopulationFile | None = None
    layout: LayoutFile | None = None
    scenario: ScenarioFile | None = None
    components: Annotated[ComponentsFile | None, Key(msg("Components"))] = None
    reference_day: Annotated[str | None, Key(msg("Reference day"))] = None

    @field_validator("reference_day")
    @classmethod
    def _is_a_day(cls, text: str | None) -> str | None:
        try:
            dt.date.fromisoformat(f"2001-{text or DEFAULT_REFERENCE_DAY}")
        except ValueError:
            raise InputError(
                msg("The reference day “{text}” must be a month and day, like 06-30.", text=text)
            ) from None
        return text

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if self.population is not None and self.scenario is not None:
            raise InputError(msg("Give either a file or a scenario, but not both."))
        return self

    @property
    def source(self) -> PopulationSpec | None:
        if self.population is None and self.scenario is None:
            return None
        return PopulationSpec(file=self.population, layout=self.layout, scenario=self.scenario)


class RegisterSpec(Strict):
    file: RegistersFile
    layout: LayoutFile | None = None
    series: Annotated[str | None, SERIES] = Field(default=None, min_length=1, max_length=200)


class PartSpec(Strict):
    scenario: ScenarioFile


class AreaSmoothing(Strict):
    """Smoothing options that some areas set for themselves. The method checks the other keys."""

    model_config = ConfigDict(extra="allow")
    area: Annotated[Codes, AREA]
    reason: Reason


class NoteSpec(Strict):
    """A comment on an area, or its mark of review. It changes no figure."""

    area: str = Field(pattern=r"^[^\x00]{1,200}$")
    text: str = Field("", max_length=2000, pattern=r"^[^\x00]*$")
    reviewed: str = Field("", pattern="^([0-9a-f]{16})?$")  # a fingerprint of the area's factors
    author: str = Field("", max_length=150, pattern=r"^[^\x00]*$")
    at: AwareDatetime | None = Field(
        None, ge=dt.datetime(1900, 1, 1, tzinfo=dt.UTC), le=dt.datetime(2500, 1, 1, tzinfo=dt.UTC)
    )


def _moves(entry: Any) -> list[Any]:
    """A split may list its parts under `to`, and a merger under `from`, if it gives no share."""
    for key in ("to", "from") if isinstance(entry, dict) and "share" not in entry else ():
        if isinstance(codes := entry.get(key), list) and codes:
            return [{**entry, key: code} for code in codes]
    return [entry]


def _ages_joined(entry: Any) -> Any:
    """A list of adjoining age groups is their range."""
    ages = entry.get("ages") if isinstance(entry, dict) else None
    if not (ages and isinstance(ages, list)):
        return entry
    spans = [AgeSpan.parse(str(age)) for age in ages]
    if any(earlier.stop != later.start for earlier, later in pairwise(spans)):
        raise InputError(
            msg(
                "The ages {ages} do not adjoin. Give each range its own entry.",
                ages=some(map(str, spans)),
            )
        )
    return {**entry, "ages": str(AgeSpan(spans[0].start, spans[-1].stop))}


class ScenarioSpec(Strict):
    """Pages, history, comparisons and reports show each key as its `Key` describes it."""

    title: Annotated[str, Key(msg("Title"), affects="nothing")] = Field("", max_length=200)
    method: Annotated[str, Key(msg("Method"))]
    base_year: Annotated[Year | None, Key(msg("Base year"))] = None
    end_year: Annotated[Year, Key(msg("End year"))]
    step: Annotated[Literal[1, 5], Key(msg("Step"), choices=STEPS)] = 5
    open_age: Annotated[int | None, Key(msg("Open age group"), holds="open age")] = Field(
        None, ge=50, le=130
    )
    base_smoothing: Annotated[
        Literal["none", "groups", "arriaga"],
        Key(msg("Smoothing of the base's single ages"), choices=BASE_SMOOTHING),
    ] = "none"
    census: Annotated[tuple[CensusSpec, ...], Key(msg("Censuses"), msg("Census"))] = ()
    base: Annotated[PopulationSpec | None, Key(msg("Base population"))] = None
    major: Annotated[MajorSpec, Key(msg("Major-area projection"))] = MajorSpec()
    geography: Annotated[GeographySpec, Key(msg("Geography"))] = GeographySpec()
    boundary: Annotated[
        tuple[Boundary, ...], Key(msg("Boundary changes"), msg("Boundary change"))
    ] = ()
    components: Annotated[ComponentsSpec | None, Key(msg("Components"))] = None
    totals: Annotated[PopulationSpec | None, Key(msg("Area totals"))] = None
    part: Annotated[tuple[PartSpec, ...], Key(msg("Parts"), msg("Part"))] = ()
    registers: Annotated[tuple[RegisterSpec, ...], Key(msg("Registers"), msg("Register"))] = Field(
        (), alias="register"
    )
    register_correction: Annotated[
        tuple[RegisterCorrection, ...],
        Key(msg("Corrections to registers"), msg("Correction to a register"), affects="result"),
    ] = ()
    completeness: Annotated[
        tuple[Completeness, ...], Key(msg("Completeness of registers"), affects="result")
    ] = ()
    options: Annotated[dict[str, Any], Key(msg("Options of the method"))] = {}
    smoothing: Annotated[
        tuple[AreaSmoothing, ...],
        Key(msg("Areas with their own smoothing"), msg("Smoothing"), affects="result"),
    ] = ()
    rule: Annotated[tuple[Rule, ...], Key(msg("Rules"), affects="result")] = ()
    override: Annotated[tuple[Override, ...], Key(msg("Overrides"), affects="result")] = ()
    output: Annotated[OutputOptions, Key(msg("Figures to publish"), affects="result")] = (
        OutputOptions()
    )
    control: Annotated[
        tuple[Control, ...], Key(msg("Control totals"), msg("Control total"), affects="result")
    ] = ()
    special: Annotated[
        tuple[Special, ...],
        Key(msg("Special populations"), msg("Special population"), affects="result"),
    ] = ()
    keep: Annotated[KeepSpec | None, Key(msg("Figures kept from an edition"))] = None
    variant: Annotated[
        tuple[VariantSpec, ...], Key(msg("Variants"), msg("Variant"), affects="result")
    ] = Field((), max_length=MOST_VARIANTS)
    note: Annotated[tuple[NoteSpec, ...], Key(msg("Comments"), affects="nothing")] = ()

    @classmethod
    def described(cls) -> dict[str, Key]:
        return {name: key_of(name, info) for name, info in cls.model_fields.items()}

    @model_validator(mode="before")
    @classmethod
    def _with_its_only_step(cls, data: Any) -> Any:
        """Estimates are yearly, whatever the scenario says."""
        method = METHODS.get(str(data.get("method"))) if isinstance(data, dict) else None
        yearly = method and method.steps == (1,) and data.get("step", 5) == 5
        return {**data, "step": 1} if yearly else data

    @field_validator("boundary", mode="before")
    @classmethod
    def _one_for_each_move(cls, entries: Any) -> Any:
        if not isinstance(entries, list):
            return entries
        return [move for entry in entries for move in _moves(entry)]

    @field_validator("variant")
    @classmethod
    def _named_once(cls, variants: tuple[VariantSpec, ...]) -> tuple[VariantSpec, ...]:
        names = [each.name for each in variants]
        if twice := sorted({name for name in names if names.count(name) > 1}):
            raise InputError(msg("There is already a variant “{name}”.", name=twice[0]))
        return variants

    @field_validator("rule", "override", mode="before")
    @classmethod
    def _with_ranges_of_ages(cls, entries: Any) -> Any:
        return list(map(_ages_joined, entries)) if isinstance(entries, list) else entries

    @model_validator(mode="after")
    def _suits_its_step(self) -> Self:
        if self.open_age and self.open_age % self.step:
            raise InputError(
                msg(
                    "In five-year steps the open age group must be a multiple of 5, unlike {age}.",
                    age=self.open_age,
                )
            )
        if self.base_smoothing != "none" and self.step != 1:
            raise InputError(msg("Only yearly steps use the base's single ages, or smooth them."))
        return self

    @property
    def declaration(self) -> Method[Any]:
        return method_named(self.method)

    @cached_property
    def settings(self) -> Options:
        """The method's options, checked and with their defaults."""
        subject = either("[options]", msg("Options of the method"))
        return validate(self.declaration.options, self.options, subject)

    @property
    def counts(self) -> Message | None:
        """What its figures count, if it is not all the residents."""
        return self.declaration.counts(self.settings) if self.declaration.counts else None

    @property
    def not_residents(self) -> Message | None:
        """What to tell a reader of figures that count workers, pupils or households."""
        return self.counts and msg(
            "{subject}: where these figures say population or persons, they count this.",
            subject=self.counts,
        )

    @property
    def components_file(self) -> str | None:
        return self.components.file if self.components else self.major.components

    def variant_named(self, name: str) -> VariantSpec | None:
        return next((each for each in self.variant if each.name == name), None)

    def in_effect(self, key: str) -> object:
        """A key's value as a reader needs it: the method's title, and its default open age."""
        needs = self.declaration.needs
        if key == "open_age" and needs.ages != "total":
            return self.open_age or needs.open_age
        return self.declaration.title if key == "method" else getattr(self, key)

    def changed(self, **keys: Any) -> ScenarioSpec:
        return validate(ScenarioSpec, {**self.to_data(), **keys}, self.title or msg("Scenario"))
