"""What a new scenario most likely wants, from the data that were loaded last."""

from collections.abc import Iterable
from dataclasses import replace
from datetime import timedelta

from django.db.models import QuerySet

from censuses.kinship import has_parents, parents_held, same_areas
from censuses.models import Dataset
from frontend.scenarios.available_data import AvailableData
from frontend.scenarios.draft import Draft
from methods.declaration import STEP, Aim, Method, Need
from methods.declaration.horizon import YEARLY
from methods.evaluation.intervals import USUAL_LEVEL
from methods.output.options import OutputOptions
from projections.engine.checks import target_years
from projections.engine.references import ComponentsSpec
from projections.engine.spec import CensusSpec, MajorSpec, PartSpec, PopulationSpec, RegisterSpec
from projections.models import Scenario

USUAL_HORIZON = 20
TOGETHER = timedelta(hours=1)


def suggested(datasets: QuerySet[Dataset], start: str = "") -> Draft:
    """A scenario, as far as it can be guessed. `start` numbers a dataset to go by."""
    rows = sorted(datasets, key=lambda row: (str(row.pk) != start, -row.pk))
    counts = [row for row in rows if row.kind == Dataset.Kind.CENSUS and row.date]
    origin = next((row for row in rows[:1] if str(row.pk) == start), None)
    newest = max(counts, key=lambda census: _nearness(census, origin), default=None)
    if newest is None:
        base = datasets.filter(kind=Dataset.Kind.BASE).order_by("-pk").first()
        if base is None:
            return Draft()
        return Draft(str(base.geography or ""), base=PopulationSpec(file=str(base.pk)))
    # Of twins, the one whose page it is, or else the last to be loaded.
    by_date = {c.date: c for c in reversed(counts) if c == newest or same_areas(c, newest)}
    kin = sorted(by_date.values(), key=lambda census: str(census.date))
    last = max(kin.index(newest), 1) if newest == origin else len(kin) - 1
    chosen = kin[max(last - 1, 0) : last + 1]
    draft = Draft(newest.geography.name if newest.geography else "", census=_censuses(chosen))
    wanted = {code for census in chosen for code in census.major_areas}
    major = _major_for(chosen[-1], wanted, rows)
    if major is None:
        return draft
    if draft.title in {census.source.name for census in kin}:
        draft = replace(draft, title=_country_of(major, wanted) or draft.title)
    components = major.components_id or _components_beside(major, rows)
    base_year, end_year = _years(major.summary["years"], draft.census_years[-1])
    given = MajorSpec(population=str(major.pk), components=str(components) if components else None)
    return replace(draft, major=given, base_year=base_year, end_year=end_year)


def _censuses(datasets: Iterable[Dataset]) -> tuple[CensusSpec, ...]:
    return tuple(CensusSpec(file=str(row.pk), date=row.date) for row in datasets if row.date)


def _major_for(census: Dataset, wanted: set[str], rows: list[Dataset]) -> Dataset | None:
    majors = [row for row in rows if row.kind == Dataset.Kind.MAJOR]
    if not has_parents(census):
        return min(majors, key=lambda major: wanted.isdisjoint(major.major_areas), default=None)
    # Another country's may have the same codes, so names come first.
    majors = [m for m in majors if wanted & set(m.major_areas) or parents_held(m, census)]
    return max(majors, key=lambda major: parents_held(major, census), default=None)


def _nearness(census: Dataset, origin: Dataset | None) -> tuple[bool, bool, bool]:
    """To the dataset whose page the reader came from."""
    if origin is None:
        return False, False, False
    if origin.kind == Dataset.Kind.MAJOR:
        is_kin = has_parents(census) and parents_held(origin, census) > 0
    else:
        is_kin = origin.kind in Dataset.POPULATIONS and same_areas(origin, census)
    return census == origin, is_kin, not set(origin.major_areas).isdisjoint(census.major_areas)


def _components_beside(major: Dataset, rows: list[Dataset]) -> int | None:
    """Components of the same areas that were uploaded with it, as a file of their own."""
    for row in rows:
        together = abs(row.created_at - major.created_at) < TOGETHER
        same = row.created_by_id == major.created_by_id and row.major_areas == major.major_areas
        if row.kind == Dataset.Kind.COMPONENTS and together and same:
            return row.pk
    return None


def _country_of(major: Dataset, wanted: set[str]) -> str:
    """The name of what the major areas make up, if they are all of it."""
    parents = major.tabulation().areas.majors.groups
    return parents[0].name if len(parents) == 1 and wanted >= set(major.major_areas) else ""


def completed(draft: Draft, method: Method, available: AvailableData) -> Draft:
    """A suggestion with what one method takes beyond two censuses and their major areas."""
    if method.estimates:
        return _for_estimates(draft, method, available)
    needs = method.needs
    if needs.ages == "total" and available.censuses:
        draft = replace(draft, census=_censuses(available.censuses))
    bases = [*available.censuses, *available.bases]
    if needs.base is Need.REQUIRED and bases:
        base = next((b for b in bases if draft.base and draft.base.file == str(b.pk)), bases[-1])
        draft = replace(draft, base=PopulationSpec(file=str(base.pk)))
        if years := [base.date.year] if base.date else base.summary["years"]:
            draft = replace(draft, base_year=years[-1], end_year=years[-1] + USUAL_HORIZON)
    if YEARLY in method.steps:
        draft = _yearly(draft, method, available)
    if needs.major is Need.REQUIRED and not draft.major.source and available.majors:
        newest = max(major.pk for major in available.majors)
        draft = replace(draft, major=MajorSpec(population=str(newest)))
    if available.components and (needs.components is Need.REQUIRED or method.statistics):
        components = max(available.components, key=lambda dataset: dataset.pk)
        draft = replace(draft, components=ComponentsSpec(file=str(components.pk)))
        if needs.base is Need.REQUIRED and (covered := components.summary["years"]):
            draft = replace(draft, end_year=covered[-1])
    return draft


def _years_of_major(draft: Draft, available: AvailableData) -> list[int]:
    chosen = (major for major in available.majors if str(major.pk) == draft.major.population)
    return next((major.summary["years"] for major in chosen), [])


def _for_estimates(draft: Draft, method: Method, available: AvailableData) -> Draft:
    """Every register of the areas, and the years that they and the censuses speak for."""
    registers = tuple(RegisterSpec(file=str(row.pk)) for row in available.registers)
    draft = replace(draft, registers=registers)
    if not draft.census:
        return draft
    first, last = draft.census_years[0], draft.census_years[-1]
    if method.aim is Aim.ESTIMATE:
        known = [year for row in available.registers for year in row.summary["years"]]
        first, last = last, max([*known, last + 1])
        draft = replace(draft, output=OutputOptions(interval=USUAL_LEVEL))
    years, major = _years_of_major(draft, available), MajorSpec()
    if years and years[0] <= first and years[-1] >= min(last, first + 1):
        last = min(last, years[-1]) if method.aim is Aim.ESTIMATE else last
        major = MajorSpec(population=draft.major.population) if years[-1] >= last else major
    return replace(draft, major=major, base_year=first, end_year=last)


def as_a_series(draft: Draft, scenarios: Iterable[Scenario]) -> Draft:
    """The newest estimate, with the scenarios that end and start where it does."""
    newest = sorted(scenarios, key=lambda row: -row.pk)
    by_aim = {aim: [row for row in newest if row.spec.declaration.aim is aim] for aim in Aim}
    if not by_aim[Aim.ESTIMATE]:
        return draft
    estimate = by_aim[Aim.ESTIMATE][0]
    own = estimate.spec
    before = [row for row in by_aim[Aim.REVISE] if row.spec.end_year == target_years(own)[0]]
    after = [
        row
        for row in by_aim[Aim.PROJECT]
        if row.spec.base and row.spec.base.scenario == str(estimate.pk)
    ]
    before = [row for row in before if row.major_areas == estimate.major_areas]
    parts = [*before[:1], estimate, *after[:1]]
    return replace(
        draft,
        part=tuple(PartSpec(scenario=str(row.pk)) for row in parts),
        base_year=target_years(parts[0].spec)[0],
        end_year=parts[-1].spec.end_year,
    )


def _yearly(draft: Draft, method: Method, available: AvailableData) -> Draft:
    """Yearly steps can start from the counted ages, if the major areas have the census's year."""
    draft, known = replace(draft, step=YEARLY), _years_of_major(draft, available)
    counted = max(draft.census_years, default=0)
    if counted not in known[:-1] or method.needs.base is Need.REQUIRED:
        return draft
    return replace(draft, base_year=counted, end_year=min(known[-1], counted + USUAL_HORIZON))


def _years(known: list[int], census_year: int) -> tuple[int | None, int | None]:
    """From the round year nearest the last census, as far as the projection goes."""
    starts = [year for year in known if year + STEP in known]
    if not starts:
        return None, known[-1] if known else None
    base = end = min(starts, key=lambda year: (year % STEP > 0, abs(year - census_year)))
    while end + STEP in known and end < base + USUAL_HORIZON:
        end += STEP
    return base, end
