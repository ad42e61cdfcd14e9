"""Boundary changes after the last census, which restate every year of a result on the newest map.

The territory that moves is a fixed share of its donor, in every year, sex and age.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date
from itertools import groupby
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from methods.values.areas import Area, Areas
from methods.values.arrays import Array, along_lines
from methods.values.messages import InputError, Message, msg, refuse
from methods.values.population import Population

_SLACK = 1e-9


class Move(NamedTuple):
    """With neither a share nor persons, all that is left of the donor moves."""

    day: date
    source: str
    to: str
    share: float | None = None
    persons: float | None = None  # on that day
    name: str = ""

    def fault(self, cause: Message) -> Message:
        return msg(
            "The boundary change from {source} to {to}: {cause}",
            source=self.source,
            to=self.to,
            cause=cause,
        )


@dataclass(frozen=True, eq=False)
class Redrawing:
    """The changes of one day, all made to the map of the day before."""

    before: Areas
    after: Areas
    moves: tuple[Move, ...]  # each with its share

    @classmethod
    def of(cls, before: Areas, moves: Sequence[Move]) -> Redrawing:
        left = _left(moves)
        areas = {area.code: area for area in before if left.get(area.code, 1) > _SLACK}
        for move in moves:
            donor = before[before.position[move.source]]
            usual = Area(move.to, move.to, donor.parent_code, donor.parent_name)
            known = areas.setdefault(move.to, usual)
            areas[move.to] = known._replace(name=move.name or known.name)
        after = Areas(areas.values())
        return cls(before, after.take(after.standard_order()), tuple(moves))

    def carry(self, counts: NDArray) -> Array:
        """Any counts by [area, ...]."""
        left, old, new = _left(self.moves), self.before.position, self.after.position
        carried = np.zeros((len(self.after), *counts.shape[1:]))
        for code, row in old.items():
            if (staying := left.get(code, 1)) > _SLACK:
                carried[new[code]] = staying * counts[row]
        for move in self.moves:
            carried[new[move.to]] += (move.share or 0) * counts[old[move.source]]
        return carried

    @property
    def crossings(self) -> list[Move]:
        """The moves from one major area to another."""
        before, after = self.before, self.after
        return [
            move
            for move in self.moves
            if before[before.position[move.source]].parent_code
            != after[after.position[move.to]].parent_code
        ]


def _left(moves: Iterable[Move]) -> dict[str, float]:
    left: dict[str, float] = defaultdict(lambda: 1.0)
    for move in moves:
        left[move.source] -= move.share or 0
    return dict(left)


def _by_day(moves: Iterable[Move]) -> Iterator[list[Move]]:
    in_order = sorted(moves, key=lambda move: (move.day, move.source, move.to))
    return (list(same) for _, same in groupby(in_order, key=lambda move: move.day))


@dataclass(frozen=True, eq=False)
class LaterMap:
    before: Areas
    steps: tuple[Redrawing, ...] = ()

    @classmethod
    def of(cls, moves: Sequence[Move], totals: Population) -> LaterMap:
        """`totals` are the areas' on the census's map, and turn persons into shares."""
        areas, persons, steps = totals.areas, totals.total(), []
        for same in _by_day(moves):
            refuse(_misnamed(same, areas))
            then = on_day(persons, totals.dates, same[0].day)
            steps.append(Redrawing.of(areas, _with_shares(same, areas, then)))
            areas, persons = steps[-1].after, steps[-1].carry(persons)
        return cls(totals.areas, tuple(steps))

    @classmethod
    def since(cls, moves: Sequence[Move], areas: Areas, drawn: date | None = None) -> LaterMap:
        """Those of the moves, whose shares are known, that other figures still lack.

        Those figures are on the map of the day `drawn`. Without it, their codes must show it.
        """
        steps: list[Redrawing] = []
        for same in _by_day(moves):
            now = steps[-1].after if steps else areas
            due = [move for move in same if move.source in now.position]
            if drawn:
                due = [move for move in due if move.day > drawn]
            elif any(move.name and move.to in now.position for move in same):
                due = []  # it has an area that this day created
            if due:
                steps.append(Redrawing.of(now, due))
        return cls(areas, tuple(steps))

    @property
    def areas(self) -> Areas:
        return self.steps[-1].after if self.steps else self.before

    @property
    def moves(self) -> list[Move]:
        """Each with its share. One that creates an area has its name."""
        return [
            move._replace(
                name=""
                if move.to in step.before.position
                else step.after[step.after.position[move.to]].name
            )
            for step in self.steps
            for move in step.moves
        ]

    def carry(self, counts: NDArray) -> NDArray:
        for step in self.steps:
            counts = step.carry(counts)
        return counts

    def restate(self, population: Population) -> Population:
        return replace(population, areas=self.areas, values=self.carry(population.values))

    def successors(self) -> list[int]:
        """For each area of the census, its row on the newest map, or that of its largest part."""
        codes = {code: code for code in self.before.codes}
        for step in self.steps:
            largest = {m.source: m.to for m in sorted(step.moves, key=lambda m: m.share or 0)}
            stays = step.after.position
            codes = {old: now if now in stays else largest[now] for old, now in codes.items()}
        return [self.areas.position[code] for code in codes.values()]

    def origins(self) -> dict[str, str]:
        """For each area of the newest map, itself if the census had it, or else its first donor."""
        origins = {code: code for code in self.before.codes}
        for step in self.steps:
            donors = {move.to: origins[move.source] for move in reversed(step.moves)}
            origins = {code: origins.get(code) or donors[code] for code in step.after.codes}
        return origins


def areas_after(moves: Iterable[Move], areas: Areas) -> Areas:
    """The newest map, as far as it is known before any population is turned into a share."""
    for same in _by_day(moves):
        known = [move for move in same if move.source in areas.position]
        shares = [m._replace(share=m.share or (_SLACK if m.persons else 1)) for m in known]
        areas = Redrawing.of(areas, shares).after
    return areas


def parents_after(moves: Iterable[Move], areas: Areas) -> dict[str, str]:
    """The major area of every code that there has ever been. It needs no shares."""
    parents = {area.code: area.parent_code for area in areas}
    for same in _by_day(moves):
        parents = {m.to: parents[m.source] for m in reversed(same) if m.source in parents} | parents
    return parents


def on_day(totals: NDArray, dates: Sequence[date], day: date) -> Array:
    """Totals by [area, date] on one day: on a straight line between dates, and held outside."""
    days = [each.toordinal() for each in dates]
    weights = along_lines([day.toordinal()], days)[0]
    return np.einsum("ad,d->a", totals, weights)


def too_much_leaves(area: str, shares: float) -> Message:
    return msg(
        "The shares that leave {area} add up to {total:.6g}, which is too much.",
        area=area,
        total=shares,
    )


def _misnamed(moves: Sequence[Move], areas: Areas) -> Iterator[Message]:
    seen = set()
    for move in moves:
        if move.source not in areas.position:
            cause = msg(
                "no area has the code {code} on {day}.", code=move.source, day=move.day.isoformat()
            )
            yield move.fault(cause)
        if (move.source, move.to) in seen:
            yield move.fault(msg("it is given twice."))
        seen.add((move.source, move.to))


def _with_shares(moves: Sequence[Move], areas: Areas, totals: Array) -> list[Move]:
    def stated(move: Move) -> Move:
        if move.persons is None:
            return move
        there = totals[areas.position[move.source]]
        if move.persons > there + 0.5:
            cause = msg(
                "it moves {persons:,.0f} persons, but the area has only {there:,.0f} on that day.",
                persons=move.persons,
                there=there,
            )
            raise InputError(move.fault(cause))
        return move._replace(share=min(1.0, move.persons / max(there, _SLACK)))

    moves = list(map(stated, moves))
    left, problems = _left(moves), []
    for source, rest in left.items():
        own = [move for move in moves if move.source == source]
        unstated = [move for move in own if move.share is None]
        if len(unstated) > 1:
            cause = msg("give each part of the area, but for one, its share or its population.")
            problems.append(unstated[0].fault(cause))
        elif rest < (_SLACK if unstated else -_SLACK):
            problems.append(too_much_leaves(source, 1 - rest))
    refuse(problems)
    return [move._replace(share=move.share or left[move.source]) for move in moves]
