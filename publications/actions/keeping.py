"""Have a scenario keep an edition's figures through a year."""

from __future__ import annotations

import io
from dataclasses import replace

from django.db import transaction

from censuses.actions.datasets import add_dataset, population_reading
from censuses.models import Dataset
from censuses.tabulation import Tabulation
from methods.constraints.restating import TABLE, moves_in
from methods.declaration.lineage import inherited
from methods.values.messages import InputError, Message, msg, some
from office.access import Actor, require_sight
from projections.actions.constraints import save_if_it_runs
from projections.actions.scenarios import locked_to_edit
from projections.engine.spec import KeepSpec, KeptVariant
from projections.exports import Selection, write
from projections.models import Scenario
from projections.storage.reading import StoredRun
from publications.models import Edition


def _keeping(edition: Edition, through: int, by: Actor) -> KeepSpec:
    require_sight(by, edition.major_areas)
    if not edition.is_released or edition.withdrawn_at:
        raise InputError(msg("Only an edition that is released, and not withdrawn, can be kept."))
    stored = StoredRun(edition.run)
    if through not in (years := stored.axes().years):
        raise InputError(
            msg(
                "{file} has no figures for {year}. Its years are: {years}.",
                file=edition.title,
                year=str(through),
                years=some(map(str, years), 12),
            )
        )
    days = [move.day for move in moves_in(stored.tables().get(TABLE))]
    days += [census.date for census in edition.run.spec.census]
    variants = (
        KeptVariant(
            name=each.name, file=_copied(edition, stored.of_variant(each.name), through, by)
        )
        for each in stored.variants
    )
    file, map_date = _copied(edition, stored, through, by), max(days, default=None)
    return KeepSpec(file=file, through=through, map_date=map_date, variant=tuple(variants))


def _copied(edition: Edition, stored: StoredRun, through: int, by: Actor) -> str:
    """The number of a dataset with its figures, so that a scenario's bundle holds them."""
    result, which = stored.result(), [*filter(None, [stored.variant_name]), str(through)]
    kept = result.population.at(day for day in result.population.dates if day.year <= through)
    selection, name = Selection(years=kept.years), "-".join([edition.slug, *which]) + ".parquet"
    write(
        replace(result, variant=None), file := io.BytesIO(), format="parquet", selection=selection
    )
    table = Tabulation(name, kept.areas, kept.years, kept.sexes, kept.ages, kept.values * 1.0)
    reading = population_reading(Dataset.Kind.KEPT, name, file.getvalue(), None, table)
    return str(add_dataset(reading=reading, by=by, title=" · ".join([str(edition), *which])).pk)


def counts_of(scenario: Scenario) -> Message | None:
    """What it counts, by its own method or by a scenario above. None is the residents."""
    return inherited(scenario.spec.counts, map(counts_of, scenario.builds_on.all()))


@transaction.atomic
def keep_figures(
    *, scenario: Scenario, source: Edition | Dataset | None, through: int, by: Actor, reason: str
) -> None:
    """With no `source`, the scenario keeps nothing any more."""
    current = locked_to_edit(scenario, by)
    keep, held = None, current.spec.keep
    if isinstance(source, Edition):
        if source.run.counts != counts_of(current):
            raise InputError(msg("That edition counts something other than this scenario."))
        keep = _keeping(source, through, by)
    elif source and held and held.file == str(source.pk):
        keep = held.model_copy(update={"through": through})
    elif source:
        keep = KeepSpec(file=str(source.pk), through=through)
    save_if_it_runs(current, current.spec.changed(keep=keep), by, reason)
