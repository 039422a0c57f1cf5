"""Checks on stations, units and run cards."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import closing

from agencies.matrix.checks.finding import Finding, Kind, Place, at, found, some
from agencies.matrix.diff.queries import Queries
from agencies.matrix.diff.shortages import Shortage, Shortages
from agencies.matrix.engine.matrix import Case, Matrix
from agencies.matrix.engine.staffing.supply import Zones, members

SECONDS = 10.0


def missing_references(matrix: Matrix) -> Iterator[Finding]:
    roster = matrix.roster
    known = roster.stations.keys() | roster.units.keys()
    zones: dict[tuple[str, str], dict[str, None]] = defaultdict(dict)
    for card in matrix.outline.run_cards:
        if card.apparatus and card.apparatus not in matrix.apparatus:
            zones[card.apparatus, "an apparatus type"][card.zone] = None
        for entry in () if known.issuperset(card.due) else card.due:
            if entry not in known:
                zones[entry, "a station or a call sign"][card.zone] = None
    for (name, what), own in zones.items():
        message = f"The run card of {some(list(own))} names “{name}”, which is not {what}."
        yield found("missing_reference", f"{name} on a run card", message, *at(Kind.CARD, own))
    for unit in roster.units.values():
        for slug in (slug for slug in unit.apparatus if slug not in matrix.apparatus):
            message = f"{unit.call_sign} names the apparatus type “{slug}”, which does not exist."
            yield found(
                "missing_reference", unit.call_sign, message, Place(Kind.UNIT, unit.call_sign)
            )


def unlisted_stations(matrix: Matrix) -> Iterator[Finding]:
    roster = matrix.roster
    if roster.stations and not roster.cards:
        message = "There are stations but no run cards yet."
        yield found("unused_station", "Run cards", message, Place(Kind.CARD))
        return
    entries = {entry for card in matrix.outline.run_cards for entry in card.due}
    signs = (entries & roster.units.keys()) - roster.stations.keys()
    listed = entries | {roster.units[sign].station for sign in signs}
    for name in (name for name in roster.stations if name not in listed):
        message = f"{name} is on no run card, so it is never sent."
        yield found("unused_station", name, message, Place(Kind.CARD), Place(Kind.STATION, name))


def short_zones(matrix: Matrix) -> Iterator[Finding]:
    """One finding for each apparatus type that is lacking, over all the zones that lack it."""
    if not (zones := list(matrix.zones.values())):
        return
    lacking: dict[tuple[str, bool] | None, list[tuple[Shortage, str]]] = defaultdict(list)
    every, cases = (1 << len(zones)) - 1, _cases(matrix).items()
    with closing(Shortages(None, matrix, zones, SECONDS)) as shortages:
        for case, code in sorted(cases, key=lambda p: (p[1] in matrix.plans, len(p[0].rules))):
            for one in shortages.of(case, case, every, every):
                kind = (one.shift.apparatus, one.shift.by_substitute) if one.shift else None
                lacking[kind].append((one, code))
    for own in lacking.values():
        where: Zones = 0
        for one, _ in own:
            where |= one.zones
        short = [zones[place] for place in members(where)]
        names, cards = some(short), at(Kind.CARD, short)
        (first, shift, when), code = min(own, key=lambda pair: _plainness(pair[0]))
        if shift is None:
            message = (
                f"The rules give too many plans to try them all in {names}. Some may be short."
            )
            yield found("zone_short", "Not all tried", message, *cards)
            continue
        name = matrix.name_of(shift.apparatus)
        how = f"a substitute goes for {name}" if shift.by_substitute else f"{name} is short"
        example = f"{code} in {zones[next(members(first))]}"
        example += f" at alarm {shift.alarm}" * (shift.alarm > 1)
        example += f", when {when.clauses[0]}" if when.clauses else ""
        yield found(
            "zone_short",
            f"{name}{' by a substitute' * shift.by_substitute} in {names}",
            f"With every unit free, {how} in {names}. One such call is {example}.",
            *cards,
        )


def _plainness(one: Shortage) -> tuple[int, int]:
    return len(one.when.example), one.shift.alarm if one.shift else 0


def _cases(matrix: Matrix) -> dict[Case, str]:
    """Each case, with one query that leads to it."""
    cases: dict[Case, str] = {}

    def is_noted(code: str) -> bool:
        return (case := matrix.own_case(code)) is not None and bool(cases.setdefault(case, code))

    queries = Queries(matrix, matrix)
    for query in (*queries.of_scopes(skip=is_noted), *queries.of_names()):
        if query.now:
            cases.setdefault(query.now.case, query.code)
    return cases
