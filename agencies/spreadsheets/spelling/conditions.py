"""A row's condition: one in the condition language, or free text that the dispatcher picks."""

import re
from collections.abc import Iterable

from msgspec.structs import replace

from agencies.matrix.checks.finding import some
from agencies.matrix.document import MAX_NAME, Fact, FactKind
from agencies.matrix.document.conditions import (
    DURING,
    UNKNOWN,
    ConditionError,
    Test,
    TooDeep,
    canonical_condition,
    parse_condition,
    quote,
    tests_in,
)
from agencies.matrix.document.given_facts import is_on_the_clock
from agencies.spreadsheets.notices import Notices
from agencies.spreadsheets.problems import CellError, Place, shown
from agencies.spreadsheets.spelling.cells import DASHES, is_exact, read_exactly
from protocols.text import fold, tidy

_ALWAYS = frozenset({"always", "otherwise", "n/a", *DASHES})
_SPAN = re.compile(r"\b(?:time|day|date) (?:between|in \()", re.IGNORECASE)
_COMPARED = re.compile(r"(\w+) ?[<>=≤≥]")


class Conditions:
    """Reads conditions, and keeps the facts and options that they need.

    `given` are the keys of the zone and the contingencies, which no list of facts holds.
    """

    def __init__(self, facts: Iterable[Fact], notices: Notices, given: Iterable[str] = ()) -> None:
        self.given = set(map(fold, given))
        self.facts = {fact.key: fact for fact in facts}
        self.notices = notices
        keys = [key for key, fact in self.facts.items() if fact.per_code and fact.choices]
        keys += [f"case{f'_{n}' * (n > 1)}" for n in range(1, len(self.facts) + 2)]
        self.case_key = next(k for k in keys if k not in self.facts or self.facts[k].per_code)
        own = self.facts.get(self.case_key)
        self.options = {fold(option): option for option in (own.choices if own else ())}
        self.free_texts: dict[str, None] = {}
        self.read_before: dict[str, str] = {}

    def knows(self, test: Test, text: str) -> bool:
        # In quotes it is plainly a contingency, even a missing one. "During labour" is a case.
        is_quoted = test.fact.startswith(DURING) and ('"' in text or "“" in text)
        return (
            test.fact in self.facts
            or fold(test.fact) in self.given
            or is_quoted
            or is_on_the_clock(test)
        )

    def learn(self, text: str, place: Place) -> None:
        """Define the facts of what is clearly a condition. Do it for all before any is read."""
        tests = _tests(text)
        numeric = any(isinstance(test.values[0], float) for test in tests)
        new = [test for test in tests if not self.knows(test, text)]
        clear = numeric or any("_" in test.fact for test in tests)
        if not clear or any(isinstance(test.values[0], str) or " " in test.fact for test in new):
            return
        for test in new:
            if test.values[0] is not UNKNOWN and test.fact not in self.facts:
                number = isinstance(test.values[0], float)
                kind = FactKind.NUMBER if number else FactKind.YES_NO
                prompt = f"{test.fact.replace('_', ' ').capitalize()}?"
                self.facts[test.fact] = Fact(test.fact, kind, prompt)
                self.notices.flag(
                    "new_fact",
                    place,
                    f"“{test.fact}” is a new fact, {'a number' if number else 'yes or no'}. "
                    "Check its spelling, and word its question in the draft.",
                )

    def read(self, text: str, place: Place) -> str:
        if text not in self.read_before:
            self.read_before[text] = self.read_anew(text, place)
        return self.read_before[text]

    def read_anew(self, text: str, place: Place) -> str:
        if is_exact(text):
            return canonical_condition(read_exactly(text, str))
        text = tidy(text)
        try:
            condition = parse_condition(text)
            if all(self.knows(test, text) for test in tests_in(condition)):
                return canonical_condition(text)
            if isinstance(condition, Test) and (condition.fact, condition.op) == (
                self.case_key,
                "=",
            ):
                first, *others = condition.values
                text = first if isinstance(first, str) and not others else text
        except TooDeep as error:
            raise CellError(str(error), "Simplify it.") from error
        except ConditionError as error:
            keys = map(str.lower, _COMPARED.findall(text))
            if _SPAN.search(text) or any(key in self.facts or key in self.given for key in keys):
                message = f"{shown(text)} is taken as free text, not as a comparison. {error}"
                self.notices.flag("free_text_condition", place, message)
        return "" if text.lower() in _ALWAYS else self.option(text)

    def option(self, text: str) -> str:
        if len(text) > MAX_NAME:
            raise CellError(f"A case in words has at most {MAX_NAME} characters.", "Shorten it.")
        option = self.options.setdefault(fold(text), text)
        self.free_texts[option] = None
        return f"{self.case_key} = {quote(option)}"

    def final_facts(self, conditions: Iterable[str]) -> tuple[Fact, ...]:
        """`conditions` are all those in use. Options that the rows no longer name are dropped."""
        if self.free_texts:
            tests = (test for text in set(conditions) for test in _tests(text))
            named = [str(v) for t in tests if t.fact == self.case_key for v in t.values]
            used = set(map(fold, named))
            choices = tuple(option for key, option in self.options.items() if key in used)
            new = Fact(self.case_key, FactKind.CHOICE, "Which case applies?", per_code=True)
            if choices:
                self.facts[self.case_key] = replace(
                    self.facts.get(self.case_key, new), choices=choices
                )
            self.notices.flag(
                "free_text_condition",
                self.case_key,
                "Conditions in words became cases for the dispatcher to pick: "
                f"{some([shown(text) for text in self.free_texts], 4)}.",
            )
        return tuple(self.facts.values())


def _tests(text: str) -> list[Test]:
    try:
        return list(tests_in(parse_condition(text)))
    except ConditionError:
        return []
