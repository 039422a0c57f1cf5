"""Checks that no level gets less than a lower one, and that Echo gets a hot response."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from functools import cache, partial

from msgspec import Struct

from agencies.matrix.checks.finding import Finding, found, some
from agencies.matrix.diff.strength import COLD, care_of, is_cold, shortfall
from agencies.matrix.engine.answer import Sent, Status
from agencies.matrix.engine.matrix import Case, Matrix
from agencies.matrix.engine.picking import Pick
from agencies.matrix.engine.probes import probes_of_level
from agencies.matrix.engine.resolve import scope_target
from agencies.matrix.engine.response import respond
from agencies.matrix.engine.words import sent_words
from protocols.codes import Scope, read_scope
from protocols.levels import LEVEL_ORDER, Level

_Known = dict[Case, list[tuple[str, Sent]]]
_Judge = Callable[[Sent, Sent], str | None]


class _Entry(Struct, frozen=True, gc=False):
    code: str
    scope: Scope
    when: str
    sent: Sent


def _entries(matrix: Matrix, codes: Iterable[str], known: _Known) -> Iterator[_Entry]:
    """What each row of each code sends before any question is answered."""
    for code in codes:
        scope, case = read_scope(code), matrix.own_case(code)
        if case is None:
            if not (target := scope_target(matrix, scope)):
                continue
            case = target.case
        if (rows := known.get(case)) is None:
            rows = known[case] = [
                (row.when, respond(matrix, case, {}, pick=Pick(0, (place,))).sent)
                for place, row in enumerate(case.layers[0])
            ]
        for when, sent in rows:
            yield _Entry(code, scope, when, sent)


def inversions(matrix: Matrix) -> Iterator[Finding]:
    by_protocol: dict[int | None, list[str]] = defaultdict(list)
    for code in matrix.rows:
        if (scope := read_scope(code)).level:
            by_protocol[scope.protocol].append(code)
    known: _Known = {}
    judge = cache(partial(shortfall, matrix))
    for protocol, codes in by_protocol.items():
        fallbacks = [str(Scope(protocol, level.value)) for level in Level]
        entries = list(_entries(matrix, dict.fromkeys(codes + fallbacks), known))
        yield from _inversions_among(matrix, entries, judge)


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
    echoes = map(str, probes_of_level(matrix, Level.ECHO.value))
    unplanned: dict[str | None, list[str]] = defaultdict(list)
    for entry in _entries(matrix, echoes, {}):
        code, sent = entry.code, entry.sent
        if is_cold(sent):
            yield found("weak_echo", code, f"{code} is an Echo, and runs cold.")
        elif sent.status is Status.NO_DISPATCH:
            yield found("weak_echo", code, f"{code} is an Echo, and gets no EMS response.")
        elif sent.status is Status.UNDEFINED:
            unplanned[sent.dispatch_code].append(code)
    for name, codes in unplanned.items():
        codes = list(dict.fromkeys(codes))
        why = f"{name} has no plan" if name else "no response is named"
        message = f"The matrix does not say what these Echo calls get, since {why}: {some(codes)}."
        yield found("weak_echo", some(codes), message)
