"""Read a condition that an editor typed, and say what one can test."""

from collections.abc import Mapping

from agencies.matrix.document import Fact
from agencies.matrix.document.clock import EXAMPLES, read_clock
from agencies.matrix.document.conditions import (
    DURING,
    Test,
    canonical_condition,
    parse_condition,
    quote,
    rewritten,
    spell_condition,
    spell_value,
)
from agencies.matrix.document.given_facts import CLOCK, ZONE, is_clock
from agencies.matrix.engine.facts import did_you_mean, misfits
from agencies.matrix.engine.matrix import Matrix
from protocols.text import fold

_CLOCK_TESTS = {
    "time": "time between 22:00 and 06:00",
    "day": "day in (Sat, Sun)",
    "date": "date between Nov 1 and Mar 31",
}


class Misnamed(ValueError):
    """A fault whose message already says what could be written instead."""


def read_condition(outline: Matrix, text: str) -> str:
    """In its canonical spelling. Raises `ValueError` if it names what the draft lacks."""
    facts = CLOCK | outline.facts
    condition = rewritten(parse_condition(text), lambda test: _fitted(outline, facts, test))
    return canonical_condition(spell_condition(condition))


def _fitted(outline: Matrix, facts: Mapping[str, Fact], test: Test) -> Test:
    if test.fact.startswith(DURING):
        return Test(DURING + _contingency(outline, test), test.op, test.values)
    if test.fact not in facts:
        raise ValueError(f"The condition names the fact “{test.fact}”, which does not exist.")
    on_the_clock = is_clock(facts[test.fact])
    if on_the_clock:
        values = (read_clock(test.fact, v) or v if isinstance(v, str) else v for v in test.values)
        test = Test(test.fact, test.op, tuple(values))
    for value in misfits(facts, test):
        word = spell_value(value)
        if on_the_clock:
            raise Misnamed(
                f"“{word}” is not a {test.fact}. Write it like {EXAMPLES[test.fact]}, "
                f"as in: {_CLOCK_TESTS[test.fact]}"
            )
        if test.fact == ZONE and outline.zones:
            if not isinstance(value, str):
                raise Misnamed(f"Write a zone in quotes, as in: {_zone_test(outline)}")
            hint = did_you_mean(word, outline.zones.values())
            raise Misnamed(f"This draft has no zone “{word[:80]}”. {hint}")
        raise ValueError(
            f"The condition tests {test.fact} for “{word}”, which is not a value of it."
        )
    return test


def _contingency(outline: Matrix, test: Test) -> str:
    typed = test.fact.removeprefix(DURING)
    for name in outline.contingencies:
        if fold(name) == fold(typed):
            return name
    hint = did_you_mean(typed, outline.contingencies)
    raise Misnamed(f"This draft has no contingency “{typed[:80]}”. {hint}")


def _zone_test(outline: Matrix) -> str:
    return f"{ZONE} = {quote(next(iter(outline.zones.values())))}"


def other_tests(outline: Matrix) -> str:
    """An example of each thing that a condition can test beside the draft's own facts."""
    tests = [test for key, test in _CLOCK_TESTS.items() if key not in outline.facts]
    tests += [_zone_test(outline)] if outline.zones else []
    tests += [DURING + quote(name) for name in list(outline.contingencies)[:4]]
    return f" A condition can also test: {'; '.join(tests)}." if tests else ""
