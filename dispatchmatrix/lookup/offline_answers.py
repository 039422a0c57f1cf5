"""Every answer that a matrix gives with no facts, worked out by the engine for the browser.

A *mark* is a scope that a row, a rule or a title's labels name. Codes that lie under the same marks
get the same answer, so each answer is filed under its list of marks. The browser only works out
which marks a code lies under (`marksOver` in static/console/copy.js). If nothing is filed there,
it does not answer.
"""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import msgspec

from agencies.matrix.engine import answer_for
from agencies.matrix.engine.answer import Answer, Match
from agencies.matrix.engine.matrix import Matrix
from agencies.matrix.engine.resolve import Target, plan_target, scope_target
from agencies.matrix.engine.topics import topics
from dispatchmatrix.lookup.card import bare_question, spoken_labels
from protocols.codes import EVERYTHING, Scope, read_scope
from protocols.levels import LEVEL_NAMES
from protocols.titles import MPDS_TITLES

_SHARED = (
    "status", "dispatch_code", "units", "instructions", "timers", "questions", "options", "summary",
)  # fmt: skip


def offline_answers(matrix: Matrix, *, wording: bool) -> dict[str, Any]:
    named = [code for rule in matrix.rules for code in (*rule.scopes, *rule.excluded)]
    named += [title.code for title in matrix.titles.values() if spoken_labels(title.labels)]
    marks = dict.fromkeys([*matrix.rows, *named])
    bodies: dict[bytes, int] = {}

    def filed(target: Target) -> list[object]:
        # Asked for as its own row, an answer says nothing about the code that fell back to it.
        own = target._replace(
            layers=[target.layers[0]._replace(match=Match.EXACT), *target.layers[1:]]
        )
        answer = answer_for(matrix, own, wording=wording)
        body = bodies.setdefault(_body(answer), len(bodies))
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
    return {
        "plain_text": matrix.outline.plain_text,
        "rows": list(matrix.rows),
        "marks": [code for code in marks if code not in matrix.rows],
        "titles": [(title.code, title.title, title.heading) for title in matrix.titles.values()],
        "aliases": matrix.aliases.pairs,
        "apparatus": [(slug, kind.name) for slug, kind in matrix.apparatus.items()],
        "facts": [bare_question(fact) for fact in matrix.facts.values()],
        "answers": list(answers.items()),
        "plans": plans,
        "usual_titles": MPDS_TITLES,
        "topics": list(topics(matrix)),
        "bodies": [msgspec.Raw(body) for body in bodies],
    }


def _body(answer: Answer) -> bytes:
    """The part of an answer that many codes share."""
    shared = {name: getattr(answer, name) for name in _SHARED}
    labels = spoken_labels(answer.labels)
    return msgspec.json.encode(shared | {"labels": labels, "warnings": answer.warnings})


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
