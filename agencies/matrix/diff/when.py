"""Say in words under which answers something happens, and give one set of them."""

from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

from agencies.matrix.document.clock import CYCLES, DAY, TIME, after
from agencies.matrix.document.conditions import DURING, Facts, Test, Value, spell_value
from agencies.matrix.engine.call import ALARM
from agencies.matrix.engine.proof.space import Answers, Space
from agencies.matrix.engine.proof.stand_ins import StandIns
from agencies.matrix.engine.words import listing, values_words

_CLAUSES_TOLD = 3
_CHOICES_TOLD = 8


class When(NamedTuple):
    """`clauses` are the least that bring it about. There are none if no answer is needed."""

    clauses: tuple[str, ...]
    example: Facts
    more: bool = False
    refused: bool = False

    @property
    def lead(self) -> str:
        more = ", and in other cases" if self.more else ""
        more += " (one revision does not accept that, and counts as not asked)" * self.refused
        return f"When {', or '.join(self.clauses)}{more}: " if self.clauses else ""


def when(
    space: Space,
    values: Mapping[str, StandIns],
    tests: Mapping[str, Sequence[Test]],
    answers: Answers,
    preferred: Answers,
    clock: Collection[str] = (),
) -> When:
    """The example is from those `preferred`, if any is. The `clock` is always answered."""
    counts = {key: len(groups) for key, groups in values.items()}
    clauses: list[str] = []
    example, left = None, answers
    while left.satisfiable() and len(clauses) < _CLAUSES_TOLD:
        places = space.one_of(best if (best := left & preferred).satisfiable() else left, counts)
        if not places:
            return When((), {})
        example = example or {key: values[key][place][0] for key, place in places.items()}
        sets = {key: space.options(key, counts[key])[place] for key, place in places.items()}
        unanswered = space.intersection(~a for key, a in space.answered.items() if key not in sets)
        phrases = []
        for key in places:
            # The other values of this fact that would do as well.
            fails = space.intersection([unanswered, *(sets[k] for k in sets if k != key), ~answers])
            options = zip(values[key], space.options(key, counts[key]), strict=True)
            serving = [(group, one) for group, one in options if not (one & fails).satisfiable()]
            sets[key] = space.union(one for _, one in serving)
            chosen = [value for group, _ in serving for value in group]
            if key not in clock:
                phrases.append(_phrase(key, values[key], chosen, tests.get(key, ())))
            elif len(serving) < counts[key]:
                phrases.append(_clock_phrase(key, values[key], chosen))
        if not phrases:
            return When((), {key: values[key][place][0] for key, place in places.items()})
        clauses.append(listing(phrases))
        left &= ~space.intersection(sets.values())
    return When(tuple(clauses), example or {}, left.satisfiable())


def _phrase(key: str, groups: StandIns, chosen: list[Value], tests: Sequence[Test]) -> str:
    name, values = key.replace("_", " "), [value for group in groups for value in group]
    if len(chosen) == 1:
        if isinstance(chosen[0], bool):
            return answer_words(key, chosen[0])
    elif len(chosen) == len(values):
        return f"{name} is answered"
    if len(chosen) > _CHOICES_TOLD and all(isinstance(value, str) for value in chosen):
        others = [spell_value(value) for value in values if value not in set(chosen)]
        if len(others) <= _CHOICES_TOLD:
            return f"{name} is not {listing(others, 'or')}"
        shown = ", ".join(map(spell_value, chosen[: _CHOICES_TOLD - 1]))
        return f"{name} is {shown} or {len(chosen) - _CHOICES_TOLD + 1} others"
    thresholds = {value for test in tests for value in test.values}
    return f"{name} is {values_words(values, chosen, thresholds)}"


def _clock_phrase(key: str, groups: StandIns, chosen: list[Value]) -> str:
    """Each value stands for the stretch up to the next."""
    points = [value for value in CYCLES[key] if any(value in group for group in groups)]
    spans = []
    for place, first in enumerate(points):
        if first in chosen and points[place - 1] not in chosen:
            end = next(one for one in points[place:] + points[:place] if one not in chosen)
            last = end if key == TIME else after(key, end, -1)
            if key == DAY and after(key, first) == last:
                spans += [first, last]
            else:
                spans.append(first if first == last else f"between {first} and {last}")
    return f"{key} is {listing(spans, 'or')}"


def answer_words(key: str, value: Value) -> str:
    if key == ALARM:
        return f"the alarm is {spell_value(value)}"
    name = key if key.startswith(DURING) else key.replace("_", " ")
    if isinstance(value, bool):
        return name if value else f"not {name}"
    return f"{name} is {spell_value(value)}"
