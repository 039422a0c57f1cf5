"""An answer laid out for the page, where every control is a link to the next answer.

static/console/card.js draws the same card in the browser. A test holds the two together.
"""

import re
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple
from urllib.parse import urlencode

from agencies.matrix.document import Fact, FactKind, Instruction, InstructionKind
from agencies.matrix.document.conditions import UNKNOWN, spell_value
from agencies.matrix.engine import lookup
from agencies.matrix.engine.answer import Option, Question, Unit
from agencies.matrix.engine.facts import read_facts
from agencies.matrix.engine.matrix import Matrix
from agencies.matrix.engine.words import instruction_words
from dispatchmatrix.answering import FACT_PREFIX, Query
from protocols import nemsis
from protocols.text import fold


class Link(NamedTuple):
    text: str
    href: str
    chosen: bool = False


class UnitLine(NamedTuple):
    unit: Unit
    alternatives: list[str]
    remarks: list[str]
    is_out: bool
    href: str


class OptionLine(NamedTuple):
    when: str
    sends: str
    instructions: list[str]
    href: str


class Ask(NamedTuple):
    """`state` is open, quiet (matters only with other answers), answered or moot."""

    question: Question
    state: str
    value: str
    choices: list[Link]
    other_parameters: list[tuple[str, str]]


class Card(NamedTuple):
    href: str
    lead: str
    leads_with_code: bool
    beside: str
    tags: list[str]
    units: list[UnitLine]
    out: list[Link]
    options: list[OptionLine]
    instructions: list[tuple[Instruction, bool]]
    must_stage: bool
    asks: list[Ask]
    given: list[Ask]
    timers: list[tuple[str, str]]

    @property
    def lead_parts(self) -> list[str]:
        """A long title may break after a slash, and then need not break inside a word."""
        return self.lead.split("/")


def make_card(matrix: Matrix, answer: Mapping[str, Any], query: Query) -> Card:
    query = _canonical(matrix, query)
    code, title = answer["code"], answer["title"]
    is_plan = answer["row"] is None
    in_words = not is_plan and (matrix.outline.plain_text or not code[0].isdigit())
    lead, beside = (title, code) if in_words else (code, title)
    instructions = answer["instructions"]
    asks = list(_asks(matrix, answer["questions"], query))
    return Card(
        href=_answered(query, {}),
        lead=lead,
        leads_with_code=not in_words,
        beside="" if beside.lower() == lead.lower() else beside,
        tags=_tags(answer),
        units=[_unit_line(matrix, unit, query) for unit in answer["units"]],
        out=[Link(matrix.name_of(slug), _toggled(query, slug)) for slug in query.unavailable],
        options=[_option_line(matrix, option, query) for option in answer["options"]],
        instructions=[(item, instruction_words(item) != item.text) for item in instructions],
        must_stage=any(item.kind is InstructionKind.STAGE for item in instructions),
        asks=asks,
        given=[ask for ask in asks if ask.value],
        timers=[(clock(timer.after_seconds), timer.text) for timer in answer["timers"]],
    )


def clock(seconds: int) -> str:
    return f"{seconds // 60}:{seconds % 60:02}"


def unbroken(summary: str) -> str:
    """A line must not break between a count and its unit."""
    return re.sub(r"(^|\+ )([0-9]+) ", "\\1\\2\N{NO-BREAK SPACE}", summary)


def spoken_labels(labels: Mapping[str, str]) -> dict[str, str]:
    """NEMSIS numbers are for the records system, not for a dispatcher."""
    return {name: value for name, value in labels.items() if name not in nemsis.ELEMENTS}


def bare_question(fact: Fact) -> Question:
    """For a fact that is given although this call does not ask for it."""
    choices = ("yes", "no") if fact.kind is FactKind.YES_NO else fact.choices
    choices += tuple(named.name for named in fact.names)
    return Question(fact.key, fact.prompt, "", fact.kind, choices, ())


def _canonical(matrix: Matrix, query: Query) -> Query:
    """Values and apparatus as the links spell them. The engine has already accepted the query."""
    facts = {key: spell_value(value) for key, value in read_facts(matrix, query.facts).items()}
    for key in facts:
        typed = fold(query.facts[key])
        facts[key] = next(
            (n.name for n in matrix.facts[key].names if fold(n.name) == typed), facts[key]
        )
    slugs = (
        name if name in matrix.apparatus else min(matrix.apparatus_names.find(name))
        for name in query.unavailable
    )
    return query._replace(facts=facts, unavailable=tuple(dict.fromkeys(slugs)))


def _tags(answer: Mapping[str, Any]) -> list[str]:
    level = (answer["level"] or "").title()
    tags = [level] if level and level != answer["title"] else []
    for name, value in spoken_labels(answer["labels"]).items():
        tags.append(value if value.startswith(name) else f"{name}: {value}")
    return tags if answer["row"] is not None else ["Dispatch code", *tags]


def _unit_line(matrix: Matrix, unit: Unit, query: Query) -> UnitLine:
    remarks = ["Optional"] if unit.optional else []
    if unit.replaces:
        remarks.append(f"In place of {matrix.name_of(unit.replaces)}")
    if unit.substitute:
        remarks.append(f"Substitute: {matrix.name_of(unit.substitute)}")
    alternatives = [matrix.name_of(slug) for slug in unit.alternatives]
    is_out = unit.apparatus in query.unavailable
    return UnitLine(unit, alternatives, remarks, is_out, _toggled(query, unit.apparatus))


def _option_line(matrix: Matrix, option: Option, query: Query) -> OptionLine:
    # An option's number is only a stand-in from its range. Applied, it would pass for the
    # patient's age, and could set off other rules. So such an option leads to the question.
    numbers = [
        key
        for key, value in option.facts.items()
        if matrix.facts[key].kind is FactKind.NUMBER and value != UNKNOWN.value
    ]
    href = f"#ask-{numbers[0]}" if numbers else _answered(query, option.facts)
    plan = f"{option.dispatch_code}: " if option.dispatch_code else ""
    instructions = [instruction_words(instruction) for instruction in option.instructions]
    return OptionLine(option.when, plan + unbroken(option.summary), instructions, href)


def _asks(matrix: Matrix, still_open: tuple[Question, ...], query: Query) -> Iterator[Ask]:
    """A question keeps its place, and so its key, for the whole call."""
    now = {question.fact: question for question in still_open}
    questions = {question.fact: question for question in lookup(matrix, query.code).questions} | now
    for key in query.facts:
        questions.setdefault(key, bare_question(matrix.facts[key]))
    for key, question in questions.items():
        value = query.facts.get(key, "")
        if key in now:
            state = "quiet" if question.together_with else "open"
        else:
            state = "answered" if value else "moot"
        links = [
            Link(
                choice, _answered(query, {key: "" if choice == value else choice}), choice == value
            )
            for choice in question.choices
        ]
        others = [pair for pair in _parameters(query) if pair[0] != FACT_PREFIX + key]
        yield Ask(question, state, value, links, others)


def _parameters(query: Query) -> list[tuple[str, str]]:
    pairs = [("code", query.code), *((FACT_PREFIX + k, v) for k, v in sorted(query.facts.items()))]
    pairs += [*(("unavailable", slug) for slug in query.unavailable), ("at", query.at)]
    return [(name, value) for name, value in pairs if value]


def _answered(query: Query, facts: Mapping[str, str]) -> str:
    return "?" + urlencode(_parameters(query._replace(facts={**query.facts, **facts})))


def _toggled(query: Query, slug: str) -> str:
    others = tuple(other for other in query.unavailable if other != slug)
    slugs = others if slug in query.unavailable else (*others, slug)
    return "?" + urlencode(_parameters(query._replace(unavailable=slugs)))
