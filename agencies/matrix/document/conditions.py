"""Conditions: a one-line spelling, its parser, and three-valued evaluation.

An unanswered fact makes a test `None`, not false.
"""

import operator
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from decimal import Decimal
from enum import Enum
from functools import lru_cache

from agencies.matrix.document import clock
from protocols.text import tidy

MAX_DEPTH = 20
MAX_LENGTH = 2000
# A contingency is tested as a fact whose key is this and its name. No other key has a space.
DURING = "during "
BETWEEN = "between"
KEYWORDS = frozenset({"and", "or", "not", "in", "is", "unknown", "yes", "no"})


class Unknown(Enum):
    """The answer "asked, and nobody knows", which a matrix may treat as a case of its own."""

    UNKNOWN = "unknown"


UNKNOWN = Unknown.UNKNOWN
Value = bool | float | str | Unknown
Facts = Mapping[str, Value]


class ConditionError(ValueError):
    pass


class TooDeep(ConditionError):
    """A condition beyond the limits of depth or length."""


@dataclass(frozen=True, slots=True)
class Test:
    """`fact op value`. The op `=` takes several values, for `in (…)`, and `between` two."""

    fact: str
    op: str
    values: tuple[Value, ...]


@dataclass(frozen=True, slots=True)
class Not:
    term: "Condition"


@dataclass(frozen=True, slots=True)
class Join:
    word: str
    terms: tuple["Condition", ...]


Condition = Test | Not | Join
ALWAYS = Join("and", ())

_ORDERINGS: dict[str, Callable[[float, float], bool]] = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}
_SYMBOLS = {"≤": "<=", "≥": ">=", "≠": "!=", "<>": "!=", "==": "="}
_TOKEN = re.compile(
    r'\s*("(?:[^"]|"")*"|“[^”]*”|[0-9]{1,2}:[0-9]{2}(?![0-9])|-?[0-9]+(?:\.[0-9]+)?(?!\w)|\w+'
    r"|<=|>=|!=|<>|==|[<>=≤≥≠(),])"
)
_NUMBER = re.compile(r"-?[0-9]{1,12}(\.[0-9]{1,12})?")
_KEY = re.compile(r"[a-z][a-z0-9_]*")


def holds(condition: Condition, facts: Facts) -> bool | None:
    if isinstance(condition, Test):
        return _passes(condition, facts.get(condition.fact))
    if isinstance(condition, Not):
        inner = holds(condition.term, facts)
        return None if inner is None else not inner
    return joined(condition.word, (holds(term, facts) for term in condition.terms))


def joined(word: str, verdicts: Iterable[bool | None]) -> bool | None:
    decisive = word == "or"
    result: bool | None = not decisive
    for verdict in verdicts:
        if verdict is decisive:
            return decisive
        if verdict is None:
            result = None
    return result


def _passes(test: Test, value: Value | None) -> bool | None:
    wanted = test.values[0]
    if value is None:
        return None
    if wanted is UNKNOWN:
        return value is UNKNOWN
    if type(value) is not type(wanted):
        return None
    if test.op == BETWEEN:
        return clock.is_between(test.fact, str(value), str(wanted), str(test.values[1]))
    if isinstance(value, float) and isinstance(wanted, float) and test.op in _ORDERINGS:
        return _ORDERINGS[test.op](value, wanted)
    if isinstance(value, str):
        equal = any(value.casefold() == str(other).casefold() for other in test.values)
    else:
        equal = value in test.values
    return equal == (test.op == "=")


def tests_in(condition: Condition) -> Iterator[Test]:
    if isinstance(condition, Test):
        yield condition
    elif isinstance(condition, Not):
        yield from tests_in(condition.term)
    else:
        for term in condition.terms:
            yield from tests_in(term)


def open_tests(condition: Condition, facts: Facts) -> Iterator[Test]:
    """The tests on unanswered facts that could still settle the condition."""
    if holds(condition, facts) is not None:
        return
    if isinstance(condition, Test):
        if condition.fact not in facts:
            yield condition
    elif isinstance(condition, Not):
        yield from open_tests(condition.term, facts)
    else:
        for term in condition.terms:
            yield from open_tests(term, facts)


def rewritten(condition: Condition, change: Callable[[Test], Test]) -> Condition:
    if isinstance(condition, Test):
        return change(condition)
    if isinstance(condition, Not):
        return Not(rewritten(condition.term, change))
    return Join(condition.word, tuple(rewritten(term, change) for term in condition.terms))


def spell_value(value: Value) -> str:
    """A value as it is typed in a query."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return str(int(value)) if value.is_integer() else format(Decimal(repr(value)), "f")
    return value.value if isinstance(value, Unknown) else value


def quote(text: str) -> str:
    return '"' + text.replace('"', '""') + '"'


def spell_condition(condition: Condition) -> str:
    if isinstance(condition, Not):
        inner = spell_condition(condition.term)
        return f"not ({inner})" if isinstance(condition.term, Join) else f"not {inner}"
    if isinstance(condition, Join):
        return f" {condition.word} ".join(
            f"({spell_condition(term)})" if isinstance(term, Join) else spell_condition(term)
            for term in condition.terms
        )
    first = condition.values[0]
    if first is UNKNOWN:
        return f"{condition.fact} is unknown"
    if condition.fact.startswith(DURING):
        return DURING + quote(condition.fact.removeprefix(DURING))
    if first is True:
        return condition.fact
    if condition.op == BETWEEN:
        return f"{condition.fact} between {first} and {condition.values[1]}"
    values = [quote(v) if isinstance(v, str) else spell_value(v) for v in condition.values]
    if len(values) > 1:
        return f"{condition.fact} in ({', '.join(values)})"
    return f"{condition.fact} {condition.op} {values[0]}"


@lru_cache(maxsize=4096)
def parse_condition(text: str) -> Condition:
    """Blank text is the condition that always holds."""
    text = tidy(text)
    if len(text) > MAX_LENGTH:
        raise TooDeep(f"A condition can be at most {MAX_LENGTH} characters long.")
    return _Parser(text).read() if text else ALWAYS


@lru_cache(maxsize=4096)
def canonical_condition(text: str) -> str:
    spelling = spell_condition(parse_condition(text))
    parse_condition(spelling)  # The brackets that it adds must not take it past the limits.
    return spelling


class _Parser:
    def __init__(self, text: str) -> None:
        self.tokens: list[str] = []
        self.fact = ""
        position = 0
        while position < len(text):
            found = _TOKEN.match(text, position)
            if not found:
                raise ConditionError(f"Cannot read the condition from “{text[position:][:30]}”.")
            self.tokens.append(_SYMBOLS.get(found[1], found[1]))
            position = found.end()
        self.tokens.reverse()

    def read(self) -> Condition:
        condition = self.join("or", 0)
        if self.tokens:
            raise self.expected("“and”, “or” or a comparison")
        return condition

    def accept(self, word: str) -> bool:
        found = bool(self.tokens) and self.tokens[-1].lower() == word
        if found:
            self.tokens.pop()
        return found

    def require(self, word: str) -> None:
        if not self.accept(word):
            raise self.expected(f"“{word}”")

    def expected(self, what: str) -> ConditionError:
        place = f"at “{self.tokens[-1]}”" if self.tokens else "at its end"
        return ConditionError(f"The condition needs {what} {place}.")

    def join(self, word: str, depth: int) -> Condition:
        terms: list[Condition] = []
        while not terms or self.accept(word):
            terms.append(self.join("and", depth) if word == "or" else self.term(depth))
        return terms[0] if len(terms) == 1 else Join(word, tuple(terms))

    def term(self, depth: int) -> Condition:
        if depth > MAX_DEPTH:
            raise TooDeep(f"A condition can be nested at most {MAX_DEPTH} deep.")
        if self.accept("not"):
            return Not(self.term(depth + 1))
        if self.accept("("):
            inner = self.join("or", depth + 1)
            self.require(")")
            return inner
        return self.test()

    def test(self) -> Condition:
        fact = self.tokens[-1].lower() if self.tokens else ""
        if not _KEY.fullmatch(fact) or fact in KEYWORDS:
            raise self.expected("a fact's key")
        self.tokens.pop()
        if fact == DURING.strip() and (name := self.words()):
            return Test(DURING + name, "=", (True,))
        if fact in clock.CYCLES and self.accept(BETWEEN):
            return self.span(fact)
        self.fact = fact
        if self.accept("in"):
            return Test(fact, "=", self.values())
        if self.accept("is"):
            return self.comparison(fact, "!=" if self.accept("not") else "=")
        for op in ("=", "!=", *_ORDERINGS):
            if self.accept(op):
                return self.comparison(fact, op)
        return Test(fact, "=", (True,))

    def words(self) -> str:
        """A text in quotes, or else the words and numbers up to the next keyword or sign."""
        if self.tokens and self.tokens[-1].startswith(('"', "“")):
            return tidy(str(self.value()))
        words = []
        while (
            self.tokens and self.tokens[-1][0].isalnum() and self.tokens[-1].lower() not in KEYWORDS
        ):
            words.append(self.tokens.pop())
        return " ".join(words)

    def span(self, fact: str) -> Test:
        first = self.on_the_clock(fact)
        self.require("and")
        last = self.on_the_clock(fact)
        if fact == clock.TIME and first == last:
            raise ConditionError(
                f"“between {first} and {last}” is no time at all, or all the time."
            )
        return Test(fact, BETWEEN, (first, last))

    def on_the_clock(self, fact: str) -> str:
        text = self.words()
        if not (value := clock.read_clock(fact, text)):
            raise ConditionError(f"“{text}” is not a {fact}. Write it like {clock.EXAMPLES[fact]}.")
        return value

    def comparison(self, fact: str, op: str) -> Condition:
        value = self.value()
        if op in _ORDERINGS and fact in clock.CYCLES and clock.read_clock(fact, str(value)):
            raise ConditionError(f"A {fact} comes round again, so write: {fact} between … and …")
        if op in _ORDERINGS and not isinstance(value, float):
            raise ConditionError(f"“{fact} {op}” needs a number after it.")
        if isinstance(value, bool | Unknown):
            test = Test(fact, "=", (value or True,))
            return test if (op == "=") == bool(value) else Not(test)
        return Test(fact, op, (value,))

    def values(self) -> tuple[Value, ...]:
        self.require("(")
        values = [self.value()]
        while self.accept(","):
            values.append(self.value())
        self.require(")")
        if {type(value) for value in values} not in ({float}, {str}):
            raise ConditionError("“in (…)” takes a list of numbers or a list of choices.")
        return tuple(values)

    def value(self) -> Value:
        token = self.tokens[-1] if self.tokens else ""
        if token.startswith(('"', "“")):
            text = self.tokens.pop()[1:-1]
            return text.replace('""', '"') if token[0] == '"' else text
        following = self.tokens[-2] if len(self.tokens) > 1 else ""
        in_two = (
            token[:1].isalnum() and following[:1].isalnum() and following.lower() not in KEYWORDS
        )
        if self.fact in (clock.TIME, clock.DATE) and (in_two or ":" in token):
            return self.on_the_clock(self.fact)
        if _NUMBER.fullmatch(token):
            return float(self.tokens.pop())
        words: dict[str, Value] = {"yes": True, "no": False, "unknown": UNKNOWN}
        if token.lower() in words:
            return words[self.tokens.pop().lower()]
        if token[:1].isalpha() and token.lower() not in KEYWORDS:
            return self.tokens.pop()
        raise self.expected("a value")
