"""Checks that no level gets less than a lower one, and that Echo gets a hot response."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from agencies.matrix.checks.finding import Finding, found, some
from agencies.matrix.diff.strength import COLD, care_of, is_cold, shortfall
from agencies.matrix.engine.answer import Sent, Status
from agencies.matrix.engine.matrix import Case, Matrix
from agencies.matrix.engine.picking import Pick
from agencies.matrix.engine.probes import probes
from agencies.matrix.engine.resolve import scope_target
from agencies.matrix.engine.response import respond
from agencies.matrix.engine.words import sent_words
from protocols.codes import Scope, read_scope
from protocols.levels import LEVEL_ORDER, Level

_Known = dict[Case, list[tuple[str, Sent]]]


class _Entry(NamedTuple):
    scope: Scope
    when: str
    sent: Sent


def _entries(matrix: Matrix, scopes: Iterable[Scope], known: _Known) -> Iterator[_Entry]:
    """What each row of each scope sends before any question is answered."""
    for scope in scopes:
        if target := scope_target(matrix, scope):
            case = target.case
            if case not in known:
                known[case] = [
                    (row.when, respond(matrix, case, {}, pick=Pick(0, (place,))).sent)
                    for place, row in enumerate(case.layers[0])
                ]
            yield from (_Entry(scope, when, sent) for when, sent in known[case])


def inversions(matrix: Matrix) -> Iterator[Finding]:
    by_protocol: dict[int | None, list[Scope]] = defaultdict(list)
    for scope in map(read_scope, matrix.rows):
        if scope.level:
            by_protocol[scope.protocol].append(scope)
    verdicts: dict[tuple[Sent, Sent], str | None] = {}
    known: _Known = {}
    for protocol, scopes in by_protocol.items():
        fallbacks = [Scope(protocol, level.value) for level in Level]
        entries = list(_entries(matrix, dict.fromkeys(scopes + fallbacks), known))
        # One stand-in for each distinct response keeps this linear in the rows.
        rivals = list({(e.scope.level, e.when, e.sent): e for e in reversed(entries)}.values())
        rivals.sort(key=lambda e: (-care_of(matrix, e.sent).rank, e.scope.sort_key))
        listed, reported = set(scopes), set()
        for entry in entries:
            if entry.scope in reported:
                continue
            for rival in rivals:
                if not _comparable(entry, rival) or listed.isdisjoint((entry.scope, rival.scope)):
                    continue
                pair = entry.sent, rival.sent
                if pair not in verdicts:
                    verdicts[pair] = shortfall(matrix, *pair)
                less = verdicts[pair]
                # Charlie asks for more care than Bravo, and Bravo for more haste than Charlie.
                by_design = (entry.scope.level, rival.scope.level, less) == ("C", "B", COLD)
                if less and not by_design:
                    reported.add(entry.scope)
                    yield found(
                        "level_inversion",
                        str(entry.scope),
                        f"{entry.scope} ({_brief(matrix, entry.sent)}) gets less than "
                        f"{rival.scope} ({_brief(matrix, rival.sent)}): {less}.",
                    )
                    break


def _comparable(entry: _Entry, rival: _Entry) -> bool:
    lower = LEVEL_ORDER[rival.scope.level] > LEVEL_ORDER[entry.scope.level]
    return lower and (rival.when in ("", entry.when) or not entry.when)


def _brief(matrix: Matrix, sent: Sent) -> str:
    return sent.dispatch_code or sent_words(matrix, sent)


def weak_echoes(matrix: Matrix) -> Iterator[Finding]:
    echoes = (scope for scope in probes(matrix) if scope.level == Level.ECHO)
    unplanned: dict[str | None, list[str]] = defaultdict(list)
    for scope, _, sent in _entries(matrix, echoes, {}):
        if is_cold(sent):
            yield found("weak_echo", str(scope), f"{scope} is an Echo, and runs cold.")
        elif sent.status is Status.NO_DISPATCH:
            yield found("weak_echo", str(scope), f"{scope} is an Echo, and gets no EMS response.")
        elif sent.status is Status.UNDEFINED:
            unplanned[sent.dispatch_code].append(str(scope))
    for name, codes in unplanned.items():
        codes = list(dict.fromkeys(codes))
        why = f"{name} has no plan" if name else "no response is named"
        message = f"The matrix does not say what these Echo calls get, since {why}: {some(codes)}."
        yield found("weak_echo", some(codes), message)
