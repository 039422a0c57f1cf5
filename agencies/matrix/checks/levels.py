"""Checks that no level gets less than a lower one, and that Echo gets a hot response."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from functools import cache, partial

from msgspec import Struct
from msgspec.structs import replace

from agencies.matrix.checks.circumstances import (
    deciding,
    echo_finding,
    given_in,
    weakened_echoes,
    weakening,
)
from agencies.matrix.checks.finding import Finding, Kind, at, found, some
from agencies.matrix.diff.strength import COLD, care_of, is_cold, shortfall
from agencies.matrix.document.conditions import Facts, holds, parse_condition
from agencies.matrix.engine.answer import Sent, Status
from agencies.matrix.engine.circumstances import clock_cases
from agencies.matrix.engine.matrix import Case, Matrix
from agencies.matrix.engine.picking import Pick
from agencies.matrix.engine.probes import probes_of_level
from agencies.matrix.engine.resolve import scope_target
from agencies.matrix.engine.response import respond
from agencies.matrix.engine.words import facts_words, sent_words
from protocols.codes import Scope, read_scope
from protocols.levels import LEVEL_ORDER, Level

# Past this, a contingency is tried at one time of day only.
_MOST_CIRCUMSTANCES = 64
_Known = dict[Case, list[tuple[str, Sent]]]
_Judge = Callable[[Sent, Sent], str | None]


class _Entry(Struct, frozen=True, gc=False):
    code: str
    scope: Scope
    when: str
    sent: Sent


def _entries(matrix: Matrix, codes: Iterable[str], known: _Known, given: Facts) -> Iterator[_Entry]:
    """What each row of each code sends before any question is answered."""
    for code in codes:
        scope, case = read_scope(code), matrix.own_case(code)
        if case is None:
            if not (target := scope_target(matrix, scope)):
                continue
            case = target.case
        if (rows := known.get(case)) is None:
            rows = known[case] = [
                (when, respond(matrix, case, given, pick=pick).sent)
                for when, pick in _rows_open(case, given)
            ]
        for when, sent in rows:
            yield _Entry(code, scope, when, sent)


def _rows_open(case: Case, given: Facts) -> list[tuple[str, Pick]]:
    """The nearest rows that the circumstances leave, each with its condition if that is open."""
    for depth, rows in enumerate(case.layers):
        verdicts = [holds(parse_condition(r.when), given) if r.when else None for r in rows]
        held = [("", Pick(depth, (place,))) for place, verdict in enumerate(verdicts) if verdict]
        left = [(r.when, Pick(depth, (n,))) for n, r in enumerate(rows) if verdicts[n] is None]
        if held or left:
            return held or left
    return []


def _circumstances(matrix: Matrix) -> list[Facts]:
    """Normal service, then each contingency alone, at each time that conditions tell apart."""
    moments = clock_cases(matrix, matrix.conditions())[:_MOST_CIRCUMSTANCES]
    keys = [
        key for key in given_in(matrix, sorted(matrix.conditions())) if key in matrix.undeclared
    ]
    some = moments if len(moments) * len(keys) <= _MOST_CIRCUMSTANCES else moments[:1]
    return [*moments, *({key: True, **moment} for key in keys for moment in some)]


def inversions(matrix: Matrix) -> Iterator[Finding]:
    by_protocol: dict[int | None, list[str]] = defaultdict(list)
    for code in matrix.rows:
        if (scope := read_scope(code)).level:
            by_protocol[scope.protocol].append(code)
    judge = cache(partial(shortfall, matrix))
    circumstances = _circumstances(matrix) if matrix.clock or matrix.contingencies else [{}]
    faults: dict[str, list[tuple[Finding, Facts]]] = defaultdict(list)
    for given in circumstances:
        known: _Known = {}
        facts = {**matrix.undeclared, **given}
        for protocol, codes in by_protocol.items():
            fallbacks = [str(Scope(protocol, level.value)) for level in Level]
            entries = list(_entries(matrix, dict.fromkeys(codes + fallbacks), known, facts))
            for finding in _inversions_among(matrix, entries, judge):
                faults[finding.subject].append((finding, given))
    normal = [given for given in circumstances if given.keys().isdisjoint(matrix.undeclared)]
    for own in faults.values():
        (finding, first), where = own[0], [given for _, given in own]
        if not all(given in where for given in normal):
            on = {key: value for key, value in first.items() if key in matrix.undeclared}
            all_day = all({**on, **given} in where for given in normal)
            when = facts_words(on if all_day else first)
            finding = replace(
                finding,
                message=f"{finding.message[:-1]}, when {when}.",
                places=tuple(weakening(matrix, [finding.subject])),
            )
        yield replace(finding, places=(*finding.places, *deciding(matrix, [finding.subject])))


def _inversions_among(matrix: Matrix, entries: list[_Entry], judge: _Judge) -> Iterator[Finding]:
    # One stand-in for each distinct response keeps this linear in the rows.
    rivals = list({(e.scope.level, e.when, e.sent): e for e in reversed(entries)}.values())
    care = cache(partial(care_of, matrix))
    rivals.sort(key=lambda e: (-care(e.sent).rank, e.scope.sort_key))
    listed_rivals = [rival for rival in rivals if rival.code in matrix.rows]
    faults: dict[tuple[str, str, Sent, bool], str] = {}
    reported = None
    for entry in entries:
        # Of each pair, at least one must be listed under this protocol.
        is_listed = entry.code in matrix.rows
        alike = entry.scope.level, entry.when, entry.sent, is_listed
        if (fault := faults.get(alike)) is None:
            fault = _fault(matrix, entry, rivals if is_listed else listed_rivals, judge)
            faults[alike] = fault
        if fault and entry.code != reported:
            reported = entry.code
            yield found("level_inversion", entry.code, f"{entry.code} {fault}")


def _fault(matrix: Matrix, entry: _Entry, rivals: list[_Entry], judge: _Judge) -> str:
    """How it gets less than the first rival that outdoes it, if any does."""
    for rival in rivals:
        if _comparable(entry, rival) and (less := judge(entry.sent, rival.sent)):
            # Charlie asks for more care than Bravo, and Bravo for more haste than Charlie.
            by_design = (entry.scope.level, rival.scope.level, less) == ("C", "B", COLD)
            if not by_design:
                return (
                    f"({_brief(matrix, entry.sent)}) gets less than "
                    f"{rival.code} ({_brief(matrix, rival.sent)}): {less}."
                )
    return ""


def _comparable(entry: _Entry, rival: _Entry) -> bool:
    lower = LEVEL_ORDER[rival.scope.level] > LEVEL_ORDER[entry.scope.level]
    return lower and (rival.when in ("", entry.when) or not entry.when)


def _brief(matrix: Matrix, sent: Sent) -> str:
    return sent.dispatch_code or sent_words(matrix, sent)


def weak_echoes(matrix: Matrix) -> Iterator[Finding]:
    echoes = probes_of_level(matrix, Level.ECHO.value)
    ways = weakened_echoes(matrix, echoes)
    for way, codes in ways.items():
        yield echo_finding(way, codes, *weakening(matrix, codes), *deciding(matrix, codes))
    told = {code for codes in ways.values() for code in codes}
    unplanned: dict[str | None, list[str]] = defaultdict(list)
    for entry in _entries(matrix, map(str, echoes), {}, {}):
        code, sent = entry.code, entry.sent
        if code in told and given_in(matrix, [entry.when]):
            continue
        if is_cold(sent):
            message = f"{code} is an Echo, and runs cold."
            yield found("weak_echo", code, message, *deciding(matrix, [code]))
        elif sent.status is Status.NO_DISPATCH:
            message = f"{code} is an Echo, and gets no EMS response."
            yield found("weak_echo", code, message, *deciding(matrix, [code]))
        elif sent.status is Status.UNDEFINED:
            unplanned[sent.dispatch_code].append(code)
    for name, codes in unplanned.items():
        codes = list(dict.fromkeys(codes))
        why = f"{name} has no plan" if name else "no response is named"
        message = f"The matrix does not say what these Echo calls get, since {why}: {some(codes)}."
        plan = at(Kind.PLAN, [name] if name in matrix.plans and name else [])
        yield found("weak_echo", some(codes), message, *plan, *deciding(matrix, codes))
