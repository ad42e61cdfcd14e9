"""What the scenario form starts from."""

from __future__ import annotations

from dataclasses import dataclass, field, fields

from methods.declaration.horizon import STEP
from methods.output.options import OutputOptions
from projections.engine.references import ComponentsSpec
from projections.engine.spec import (
    CensusSpec,
    MajorSpec,
    PartSpec,
    PopulationSpec,
    RegisterSpec,
    ScenarioSpec,
)


@dataclass(frozen=True)
class Draft:
    """The keys of a scenario that the form edits. In a new one, any may still be missing."""

    title: str = ""
    method: str | None = None
    base_year: int | None = None
    end_year: int | None = None
    step: int = STEP
    open_age: int | None = None
    base_smoothing: str = "none"
    census: tuple[CensusSpec, ...] = ()
    base: PopulationSpec | None = None
    major: MajorSpec = field(default_factory=MajorSpec)
    components: ComponentsSpec | None = None
    totals: PopulationSpec | None = None
    part: tuple[PartSpec, ...] = ()
    registers: tuple[RegisterSpec, ...] = ()
    options: dict[str, object] = field(default_factory=dict)
    output: OutputOptions = field(default_factory=OutputOptions)

    @classmethod
    def of(cls, spec: ScenarioSpec) -> Draft:
        return cls(**{key.name: getattr(spec, key.name) for key in fields(cls)})

    @property
    def census_years(self) -> list[int]:
        return [census.date.year for census in self.census]
