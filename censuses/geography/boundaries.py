"""Territory that moved between two censuses, and the share of persons that went with it."""

from __future__ import annotations

import datetime as dt
import json
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Annotated, NamedTuple, Self

import numpy as np
from pydantic import Field, StringConstraints, model_validator

from methods.declaration.keys import Key
from methods.declaration.validation import Strict, within
from methods.values.arrays import divide
from methods.values.later_map import too_much_leaves
from methods.values.messages import InputError, Message, either, msg

Code = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1)]
Edge = tuple[str, str]  # an earlier code and a later one
_SLACK = 1e-6
_ROUNDS = 500


class Boundary(Strict):
    source: Annotated[Code, Key(msg("Area that gives"), holds="areas")] = Field(alias="from")
    to: Annotated[Code, Key(msg("Area that receives"), holds="areas")]
    # Of the persons in `from`.
    share: Annotated[float | None, Key(msg("Share"))] = Field(None, gt=0, le=1)
    # Between censuses, it is needed only where the codes do not show when the change happened.
    date: Annotated[dt.date | None, Key(msg("Date"))] = None
    # These two are for a change after the last census. The population is that on its date.
    population: Annotated[float | None, Key(msg("Population"))] = Field(None, gt=0, le=1e10)
    name: Annotated[Code | None, Key(msg("Name of the new area"))] = Field(None, max_length=200)

    @model_validator(mode="after")
    def _moves(self) -> Self:
        if self.source == self.to:
            raise InputError(msg("A boundary change goes from “{code}” to itself.", code=self.to))
        if self.share and self.population:
            raise InputError(msg("Give a boundary change a share or a population, but not both."))
        return self

    @classmethod
    def between(cls, source: str, to: str, share: float | None = None) -> Boundary:
        return cls.model_validate({"from": source, "to": to, "share": share})

    def to_toml(self) -> str:
        keys = self.model_dump(by_alias=True, exclude_none=True)
        lines = [
            f"{key} = {json.dumps(value, ensure_ascii=False) if isinstance(value, str) else value}"
            for key, value in keys.items()
        ]
        return "\n".join(["[[boundary]]", *lines])

    def fault(self, cause: Message) -> Message:
        move = f"{self.source} → {self.to}"
        on_page = msg("Boundary change {move}", move=move)
        return within(either(f"[[boundary]] {move}", on_page), cause)


class Shares(NamedTuple):
    shares: dict[Edge, float]  # for every area that gives territory, they sum to 1
    estimated: set[Edge]  # those that follow the later census
    problems: list[Message]


def shares_of(
    moves: Mapping[Edge, float | None],
    continues: Mapping[str, str],
    before: Mapping[str, float],
    after: Mapping[str, float],
) -> Shares:
    """Where the persons of each area go. `continues` gives the later code of those that remain."""
    targets: dict[str, dict[str, float | None]] = defaultdict(dict)
    for (source, to), share in sorted(moves.items()):
        targets[source][to] = share
    shares: dict[Edge, float] = {}
    rest: dict[Edge, float] = {}  # for each edge to estimate, the share that its source has left
    problems = []
    for source, entries in targets.items():
        stated = {(source, to): share for to, share in entries.items() if share is not None}
        left = 1 - sum(stated.values())
        free = [(source, to) for to, share in entries.items() if share is None]
        if left < (_SLACK if free else -_SLACK):
            problems.append(too_much_leaves(source, 1 - left))
            continue
        if source in continues and left > _SLACK:
            free.append((source, continues[source]))
        if not free and left > _SLACK:
            text = msg(
                "{area} is gone by the later census, but its shares add up to only {total:.6g}. "
                "Say where the rest went, or leave one share out.",
                area=source,
                total=1 - left,
            )
            problems.append(text)
        shares |= stated if free else {edge: s / (1 - left) for edge, s in stated.items()}
        if len(free) == 1:
            shares[free[0]] = left
        else:
            rest |= dict.fromkeys(free, left)
    if rest and not problems:
        whole = {edge: 1.0 for edge in continues.items() if edge[0] not in targets}
        shares |= _following_later(rest, whole | shares, before, after)
        problems = [
            Boundary.between(*edge).fault(
                msg("The later census shows no gain from this change. Give its share.")
            )
            for edge in rest
            if edge in moves and shares[edge] < _SLACK and after[edge[1]] > 0
        ]
    return Shares(shares, set(rest), problems)


def _following_later(
    rest: Mapping[Edge, float],
    settled: Mapping[Edge, float],
    before: Mapping[str, float],
    after: Mapping[str, float],
) -> dict[Edge, float]:
    """The shares under which all the areas linked by a change grew at the same rate."""
    received: dict[str, float] = defaultdict(float)
    wanted = {to for _, to in rest}
    for source, to in sorted(edge for edge in settled if edge[1] in wanted):
        received[to] += settled[source, to] * before[source]
    shares: dict[Edge, float] = {}
    for edges in _linked(list(rest)):
        _, first, row = np.unique([e[0] for e in edges], return_index=True, return_inverse=True)
        tos, column = np.unique([edge[1] for edge in edges], return_inverse=True)
        left = np.array([rest[edge] for edge in edges])
        moving = left * [before[source] for source, _ in edges]
        later, held = np.array([(after[to], received[to]) for to in tos]).T
        growth = divide(later.sum(), moving[first].sum() + held.sum(), empty=0)
        room = np.maximum(later - growth * held, 0)
        part = np.ones(len(edges))
        # Proportional fitting. One round is exact unless an area draws on several others.
        for _round in range(1 if len(tos) == len(edges) else _ROUNDS):
            flow = part * np.maximum(moving, _SLACK)
            flow *= divide(room, np.bincount(column, flow), empty=0)[column]
            total = np.bincount(row, flow)[row]
            part = np.where(total > 0, divide(flow, total, empty=0), 1 / np.bincount(row)[row])
        shares |= dict(zip(edges, (left * part).tolist(), strict=True))
    return shares


def _linked(edges: Sequence[Edge]) -> list[list[Edge]]:
    """The edges in sets that share no area with each other."""
    touching: dict[tuple[int, str], list[Edge]] = defaultdict(list)
    for edge in edges:
        for end in enumerate(edge):
            touching[end].append(edge)
    sets = []
    while touching:
        found: set[Edge] = set()
        waiting = [next(iter(touching))]
        while waiting:
            for edge in touching.pop(waiting.pop(), []):
                found.add(edge)
                waiting += enumerate(edge)
        sets.append(sorted(found))
    return sets
