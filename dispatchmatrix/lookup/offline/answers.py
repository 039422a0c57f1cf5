"""The body of a copy in format 1: every answer that a matrix gives with no facts.

It is kept only for consoles that were opened under an earlier release, which poll `copy/` and read
no other format. A view serves it, so it cannot be in `agencies.released`.

A *mark* is a scope that a row, a rule or a title's labels name. Codes that lie under the same marks
get the same answer, so each answer is filed under its list of marks. The browser only works out
which marks a code lies under, and if nothing is filed there, it does not answer.

No answer here names a call sign. One that the clock or a contingency could change says so.
"""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import msgspec

from agencies.matrix.engine.answer import Answer, Match
from agencies.matrix.engine.answering import NO_TIME
from agencies.matrix.engine.matrix import Matrix
from agencies.matrix.engine.resolve import Target, plan_target, scope_target
from agencies.matrix.engine.topics import topics
from agencies.matrix.engine.words import listing
from dispatchmatrix.lookup.card import bare_question, spoken_labels, without_many_zones
from dispatchmatrix.lookup.offline.tellings import Telling, tellings
from dispatchmatrix.lookup.reference.in_advance import InAdvance
from dispatchmatrix.lookup.reference.run_cards import packed_cards
from dispatchmatrix.lookup.reference.variations import Variation, causes, last_alarm, later_alarms
from protocols.codes import EVERYTHING, Scope, read_scope
from protocols.levels import LEVEL_NAMES
from protocols.titles import MPDS_TITLES

_SHARED = (
    "status", "dispatch_code", "units", "instructions", "timers", "options", "summary",
)  # fmt: skip


def offline_answers(matrix: Matrix, *, wording: bool) -> dict[str, Any]:
    named = [code for rule in matrix.rules for code in (*rule.scopes, *rule.excluded)]
    named += [title.code for title in matrix.titles.values() if spoken_labels(title.labels)]
    marks = dict.fromkeys([*matrix.rows, *named])
    targets: dict[str, Target] = {}
    for scope in _crossings([read_scope(code) for code in marks]):
        if (target := scope_target(matrix, scope)) and target.scope:
            targets.setdefault("|".join(c for c in _over(target.scope) if c in marks), target)
    plans = {name: plan_target(matrix, name) for name in matrix.plans}
    ahead = InAdvance(matrix)
    # Apart, since a dispatch code alone gets only the rules for every call.
    of_codes, of_plans = (
        tellings(ahead, dict.fromkeys(target.case for target in some.values()))
        for some in (targets, plans)
    )
    bodies: dict[bytes, int] = {}
    numbers: dict[object, int] = {}
    told: dict[Variation, int] = {}

    def filed(target: Target) -> list[object]:
        # Asked for as its own row, an answer says nothing about the code that fell back to it.
        own = target._replace(
            layers=[target.layers[0]._replace(match=Match.EXACT), *target.layers[1:]]
        )
        answer = ahead.answer(own, wording=wording)
        telling = (of_codes if own.scope else of_plans)[own.case]
        key = (telling, answer.warnings, *spoken_labels(answer.labels).items())
        if key not in numbers:
            body = _body(matrix, answer, telling, told)
            numbers[key] = bodies.setdefault(body, len(bodies))
        return [numbers[key], answer.trace, answer.wording]

    answers = [(key, filed(target)) for key, target in targets.items()]
    filed_plans = [(name, matrix.plans[name].description, filed(plans[name])) for name in plans]
    optional = {
        "variations": list(told),
        "contingencies": list(matrix.contingencies),
        "run_cards": packed_cards(matrix) if matrix.zones else None,
    }
    return {name: part for name, part in optional.items() if part} | {
        "plain_text": matrix.outline.plain_text,
        "rows": list(matrix.rows),
        "marks": [code for code in marks if code not in matrix.rows],
        "titles": [(title.code, title.title, title.heading) for title in matrix.titles.values()],
        "aliases": matrix.aliases.pairs,
        "apparatus": [(slug, kind.name) for slug, kind in matrix.apparatus.items()],
        "facts": [without_many_zones(matrix, bare_question(f)) for f in matrix.asked.values()],
        "answers": answers,
        "plans": filed_plans,
        "usual_titles": MPDS_TITLES,
        "topics": list(topics(matrix)),
        "bodies": [msgspec.Raw(body) for body in bodies],
    }


def _body(matrix: Matrix, answer: Answer, telling: Telling, told: dict[Variation, int]) -> bytes:
    """The part of an answer that many codes share.

    Variations are places in `told`, since one rule may stand over every answer.
    """
    body = {name: getattr(answer, name) for name in _SHARED}
    questions = telling.questions or answer.questions
    body["questions"] = [without_many_zones(matrix, one) for one in questions]
    body["labels"] = spoken_labels(answer.labels)
    warnings = [*telling.warnings, *(text for text in answer.warnings if text != NO_TIME)]
    if found := telling.variations:
        body["variations"] = [told.setdefault(one, len(told)) for one in found]
        # The first release's script reads no variations, but shows a warning.
        warnings.insert(0, f"Not certain: {listing(causes(found), 'or')} could change this.")
    body["warnings"] = warnings
    if (last := last_alarm(matrix, telling.case)) > 1:
        body |= {"last_alarm": last, "later_alarms": later_alarms(matrix, telling.case)}
    return msgspec.json.encode(body)


def _over(scope: Scope) -> Iterator[str]:
    """Every scope that could cover this one, the narrowest first and the exact case first."""
    protocol, level, number, suffix, _ = scope
    chain = [scope]
    if protocol:
        chain += [Scope(protocol, level, number), Scope(protocol, level, None, suffix)]
        chain += [Scope(protocol, level), Scope(protocol), Scope(level=level)]
    for broader in dict.fromkeys([*chain, read_scope(EVERYTHING)]):
        yield from map(str, broader.in_every_case())


def _crossings(marks: list[Scope]) -> Iterator[Scope]:
    """The marks, and the codes that lie under two marks of which neither covers the other."""
    yield from marks
    suffixes = defaultdict(list)
    for mark in marks:
        if mark.suffix and mark.number is None:
            suffixes[mark.protocol, mark.level].append(mark.suffix)
    for mark in marks:
        if mark.protocol and not mark.level:
            yield from (mark._replace(level=level) for level in LEVEL_NAMES)
        elif mark.number is not None and not mark.suffix:
            yield from (mark._replace(suffix=s) for s in suffixes[mark.protocol, mark.level])
