"""A matrix at a glance: protocols against levels, each cell with its responses and changes."""

from collections import defaultdict
from collections.abc import Iterable
from enum import StrEnum
from typing import NamedTuple

from agencies.matrix.diff.grouping import Change
from agencies.matrix.diff.strength import care_of
from agencies.matrix.document import Care
from agencies.matrix.engine.answer import Sent, Status
from agencies.matrix.engine.circumstances import clock_cases
from agencies.matrix.engine.matrix import Case, Matrix
from agencies.matrix.engine.resolve import scope_target
from agencies.matrix.engine.response import settle
from agencies.matrix.engine.words import STATUS_WORDS, sent_words
from protocols.codes import Scope, read_scope
from protocols.levels import LEVEL_NAMES


class Tier(StrEnum):
    """The broad kind of a response, which gives it its colour."""

    ALS = "ALS"
    ENHANCED = "Enhanced"
    BLS = "BLS"
    OTHER = "Care not stated"
    NO_EMS = "No EMS"
    OPEN = "Open"


class Chip(NamedTuple):
    """The codes of one cell that share a response and a kind of change."""

    label: str
    tier: Tier
    direction: str | None
    codes: list[str]


class MapRow(NamedTuple):
    """`cells` has one list for each level. `whole` is for rows that name no level."""

    name: str
    cells: list[list[Chip]]
    whole: list[Chip]


def tier_of(matrix: Matrix, sent: Sent) -> Tier:
    if sent.status is Status.NO_DISPATCH:
        return Tier.NO_EMS
    if sent.status is not Status.DISPATCH:
        return Tier.OPEN
    tiers = {Care.ALS: Tier.ALS, Care.ENHANCED: Tier.ENHANCED, Care.BLS: Tier.BLS}
    return tiers.get(care_of(matrix, sent), Tier.OTHER)


def response_map(matrix: Matrix, changes: Iterable[Change]) -> list[MapRow]:
    directions = {c.code: c.label for c in changes if c.kind == "response" and not c.is_alias}
    scopes = sorted(map(read_scope, {*matrix.rows, *directions}), key=lambda s: s.sort_key)
    looks: dict[Case | None, tuple[str, Tier]] = {None: ("No row", Tier.OPEN)}
    cells: dict[str, dict[str, dict[object, Chip]]] = defaultdict(lambda: defaultdict(dict))
    for scope in scopes:
        case = matrix.own_case(code := str(scope))
        if case is None and (target := scope_target(matrix, scope)):
            case = target.case
        if case and case not in looks:
            looks[case] = _look_of(matrix, case)
        key = (*looks[case], directions.get(code))
        chips = cells[_row_name(matrix, scope)][scope.level]
        chips.setdefault(key, Chip(*key, [])).codes.append(code)
    return [
        MapRow(name, [list(row[level].values()) for level in LEVEL_NAMES], list(row[""].values()))
        for name, row in cells.items()
    ]


def _look_of(matrix: Matrix, case: Case) -> tuple[str, Tier]:
    """In normal service. Where the clock decides, each response, in the colour of the least."""
    moments = clock_cases(matrix, matrix.conditions_of(case))
    looks = dict(_look(matrix, settle(matrix, case, one, frozenset()).sent) for one in moments)
    if len(looks) == 1:
        return looks.popitem()
    return f"{' or '.join(looks)}, by the clock", max(looks.values(), key=list(Tier).index)


def _look(matrix: Matrix, sent: Sent) -> tuple[str, Tier]:
    words = sent_words(matrix, sent) if sent.units else STATUS_WORDS[sent.status]
    return sent.dispatch_code or words, tier_of(matrix, sent)


def _row_name(matrix: Matrix, scope: Scope) -> str:
    if scope.protocol:
        return f"{scope.protocol} {matrix.title_of(scope)}"
    return scope.call_type or "Any protocol"
