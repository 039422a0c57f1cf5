"""Cases in words that only one revision has. Nothing says which of the other's they overlap."""

from collections.abc import Iterator

from agencies.matrix.diff.proving import Found, Pair
from agencies.matrix.diff.strength import Direction, Reason
from agencies.matrix.document.conditions import Value, spell_value
from agencies.matrix.engine.answer import Status
from agencies.matrix.engine.picking import own_options
from agencies.matrix.engine.proof.space import Answers, gather
from agencies.matrix.engine.proof.stand_ins import as_read
from agencies.matrix.engine.response import settle
from agencies.matrix.engine.words import sent_words
from protocols.text import fold_loosely

_Options = dict[Value, Answers]


def recut_cases(pair: Pair) -> Found:
    """For each such case, what becomes of its calls, where the other side has no answer for it."""
    per_code = [
        key
        for key in pair.own
        if all(key in m.facts and m.facts[key].per_code for m in (pair.old, pair.new))
    ]
    return gather(found for key in per_code for found in _recut(pair, key))


def _offered(pair: Pair, key: str, side: int) -> _Options:
    walk, case = pair.sides[side]
    own, groups = own_options(case, key), pair.own[key]
    options = zip(groups, pair.space.options(key, len(groups)), strict=True)
    read = ((as_read(walk.matrix, key, group[0]), answers) for group, answers in options)
    return {v: answers for v, answers in read if v is not None and spell_value(v).casefold() in own}


def _recut(pair: Pair, key: str) -> Iterator[tuple[Reason, Answers]]:
    had, has = _offered(pair, key, 0), _offered(pair, key, 1)
    gone = {value: answers for value, answers in had.items() if answers not in has.values()}
    fresh = {value: answers for value, answers in has.items() if answers not in had.values()}
    if not (gone or fresh):
        return
    waited, waits = pair.with_status(Status.NEEDS_ANSWER)

    def worst(olds: list[Value], news: list[Value]) -> Reason | None:
        """The gravest thing that could happen to a call of an old case that is given a new one."""
        reasons = [
            reason
            for was in olds
            for now in news
            for reason in pair.prover.pair(*pair.cases, ({key: was}, {key: now})).differences()
        ]
        less = (reason for reason in reasons if reason.direction is Direction.DOWNGRADE)
        return next(less, None) or next((reason for reason in reasons if reason.unranked), None)

    for value, answers in gone.items():
        if not (where := answers & waits & ~waited).satisfiable():
            continue
        if not fresh:
            text = "This case no longer has a row, and gets no answer"
            yield Reason(Direction.DOWNGRADE, text), where
            continue
        found = worst([value], _respelt(value, fresh) or list(has))
        less = bool(found and not found.unranked)
        # Several new cases that all get as much may well hold all of its calls between them.
        if less and (len(fresh) <= len(gone) or worst([value], list(fresh))):
            text = "This case is gone, and one that is offered instead gets less"
            yield Reason(Direction.DOWNGRADE, text), where
        else:
            doubt = ", one of which may get less" if found else ""
            text = f"This case gives way to others{doubt}"
            yield Reason(Direction.CHANGED, text, unranked=bool(found)), where
    for value, answers in fresh.items():
        if not (where := answers & waited & ~waits).satisfiable():
            continue
        sent = settle(pair.new, pair.cases[1], {key: value}, frozenset()).sent
        text = f"New case, which gets {sent.dispatch_code or sent_words(pair.new, sent)}"
        found = None if gone else worst(list(had), [value])
        doubt = ": that may be less than its calls got" if found else ""
        yield Reason(Direction.CHANGED, text + doubt, unranked=bool(found)), where


def _respelt(value: Value, options: _Options) -> list[Value]:
    name = fold_loosely(spell_value(value))
    return [other for other in options if fold_loosely(spell_value(other)) == name]
