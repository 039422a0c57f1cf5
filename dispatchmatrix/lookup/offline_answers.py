"""Every answer that a matrix gives with no facts, worked out by the engine for the browser.

A *mark* is a scope that a row, a rule or a title's labels name. Codes that lie under the same marks
get the same answer, so each answer is filed under its list of marks. The browser only works out
which marks a code lies under (`marksOver` in static/console/copy.js). If nothing is filed there,
it does not answer.

No answer here names a call sign. One that the clock or a contingency could change says so.
"""

from collections import defaultdict
from collections.abc import Iterator
from functools import cache
from typing import Any

import msgspec

from agencies.matrix.engine import answer_for
from agencies.matrix.engine.answer import Answer, Match
from agencies.matrix.engine.answering import NO_TIME
from agencies.matrix.engine.matrix import Case, Matrix
from agencies.matrix.engine.resolve import Target, plan_target, scope_target
from agencies.matrix.engine.topics import topics
from agencies.matrix.engine.words import listing
from dispatchmatrix.lookup.card import bare_question, spoken_labels, without_many_zones
from dispatchmatrix.lookup.run_cards import packed_cards
from dispatchmatrix.lookup.variations import Variation, causes, last_alarm, later_alarms, variations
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
    bodies: dict[bytes, int] = {}
    told: dict[Variation, int] = {}

    @cache
    def left_out(case: Case) -> dict[str, Any]:
        return _left_out(matrix, case, told)

    def filed(target: Target) -> list[object]:
        # Asked for as its own row, an answer says nothing about the code that fell back to it.
        own = target._replace(
            layers=[target.layers[0]._replace(match=Match.EXACT), *target.layers[1:]]
        )
        answer = answer_for(matrix, own, wording=wording)
        body = bodies.setdefault(_body(matrix, answer, left_out(own.case)), len(bodies))
        return [body, answer.trace, answer.wording]

    answers = {}
    for scope in _crossings([read_scope(code) for code in marks]):
        if (target := scope_target(matrix, scope)) and target.scope:
            key = "|".join(code for code in _over(target.scope) if code in marks)
            if key not in answers:
                answers[key] = filed(target)
    plans = [
        (name, plan.description, filed(plan_target(matrix, name)))
        for name, plan in matrix.plans.items()
    ]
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
        "answers": list(answers.items()),
        "plans": plans,
        "usual_titles": MPDS_TITLES,
        "topics": list(topics(matrix)),
        "bodies": [msgspec.Raw(body) for body in bodies],
    }


def _left_out(matrix: Matrix, case: Case, told: dict[Variation, int]) -> dict[str, Any]:
    """Variations are places in `told`, since one rule may stand over every answer."""
    fields: dict[str, Any] = {}
    if found := variations(matrix, case):
        fields["variations"] = [told.setdefault(one, len(told)) for one in found]
        # As a warning, it is also shown by a console that was opened before an upgrade.
        fields["warnings"] = [f"Not certain: {listing(causes(found), 'or')} could change this."]
    if (last := last_alarm(matrix, case)) > 1:
        fields |= {"last_alarm": last, "later_alarms": later_alarms(matrix, case)}
    return fields


def _body(matrix: Matrix, answer: Answer, left_out: dict[str, Any]) -> bytes:
    """The part of an answer that many codes share."""
    shared = {name: getattr(answer, name) for name in _SHARED}
    shared["questions"] = [without_many_zones(matrix, one) for one in answer.questions]
    shared["labels"] = spoken_labels(answer.labels)
    warnings = [*left_out.get("warnings", ()), *(w for w in answer.warnings if w != NO_TIME)]
    return msgspec.json.encode(shared | left_out | {"warnings": warnings})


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
