"""An answer laid out for the page, where every control is a link to the next answer.

static/console/answer/card.js draws the same card in the browser. A test holds the two together.
"""

import re
from collections.abc import Iterator, Mapping
from datetime import datetime
from typing import Any, NamedTuple
from urllib.parse import urlencode

from msgspec.structs import replace

from agencies.matrix.document import Fact, FactKind, Instruction, InstructionKind
from agencies.matrix.document.clock import MONTHS
from agencies.matrix.document.conditions import UNKNOWN, spell_value
from agencies.matrix.document.given_facts import ZONE
from agencies.matrix.engine import lookup
from agencies.matrix.engine.answer import Option, Question, Unit
from agencies.matrix.engine.circumstances import read_absent, read_alarm
from agencies.matrix.engine.facts import read_facts
from agencies.matrix.engine.matrix import Matrix
from agencies.matrix.engine.resolve import resolve
from agencies.matrix.engine.words import instruction_words
from dispatchmatrix.answering import FACT_PREFIX, Query
from dispatchmatrix.lookup.reference.run_cards import names_a_type, zones_like
from dispatchmatrix.lookup.reference.variations import last_alarm
from protocols import nemsis
from protocols.text import fold

_MOST_ZONE_BUTTONS = 6
_MOST_ZONE_LINKS = 12
_MARKS = (("busy", "Busy"), ("unavailable", "Out of service"))


class Link(NamedTuple):
    text: str
    href: str
    chosen: bool = False


class Sign(NamedTuple):
    """A call sign that goes, with the addresses that mark it busy and out of service."""

    name: str
    busy: str
    out: str


class UnitLine(NamedTuple):
    unit: Unit
    alternatives: list[str]
    remarks: list[str]
    is_out: bool
    href: str
    signs: tuple[Sign, ...] = ()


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
    is_zone: bool = False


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
    busy: tuple[Link, ...] = ()
    alarms: tuple[Link, ...] = ()
    holds_until: str = ""
    marks: tuple[tuple[str, str], ...] = ()
    parameters: tuple[tuple[str, str], ...] = ()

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
        busy=tuple(Link(sign, _busied(query, sign)) for sign in query.busy),
        alarms=_alarms(matrix, query),
        holds_until=_until_words(answer.get("valid_until")),
        marks=_MARKS if any(unit.assigned or unit.short for unit in answer["units"]) else (),
        parameters=tuple(_parameters(query)),
    )


def zone_links(matrix: Matrix, query: Query) -> list[Link]:
    """The same lookup in each zone that may have been meant, if the one given is not known."""
    typed = fold(query.facts.get(ZONE, ""))
    if not (typed and matrix.zones) or typed in (*matrix.zones, UNKNOWN.value):
        return []
    zones = zones_like(matrix, typed)[:_MOST_ZONE_LINKS]
    return [Link(zone, _answered(query, {ZONE: zone})) for zone in zones]


def without_many_zones(matrix: Matrix, question: Question) -> Question:
    """More than a few zones are found by typing, and are not listed."""
    if question.fact != ZONE or not matrix.zones or len(question.choices) <= _MOST_ZONE_BUTTONS:
        return question
    return replace(question, choices=(UNKNOWN.value,) * (UNKNOWN.value in question.choices))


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
    out = (read_absent(matrix, [name]) for name in query.unavailable)
    busy = (read_absent(matrix, (), [name]) for name in query.busy)
    alarm = read_alarm(matrix, query.alarm)
    return query._replace(
        facts=facts,
        unavailable=tuple(dict.fromkeys(min(one.types | one.out_of_service) for one in out)),
        busy=tuple(dict.fromkeys(min(one.busy) for one in busy)),
        alarm=str(alarm) if alarm > 1 else "",
    )


def _until_words(moment: datetime | None) -> str:
    if moment is None:
        return ""
    return f"{moment:%H:%M} on {moment.day} {MONTHS[moment.month - 1][:3]} {moment.year}"


def _alarms(matrix: Matrix, query: Query) -> tuple[Link, ...]:
    if matrix.last_alarm == 1:
        return ()
    now = int(query.alarm or 1)
    last = max(now, last_alarm(matrix, resolve(matrix, query.code).case))
    return tuple(
        Link(str(n), _address(query._replace(alarm=str(n) if n > 1 else "")), n == now)
        for n in range(1, last + 1)
        if last > 1
    )


def _tags(answer: Mapping[str, Any]) -> list[str]:
    level = (answer["level"] or "").title()
    tags = [level] if level and level != answer["title"] else []
    for name, value in spoken_labels(answer["labels"]).items():
        tags.append(value if value.startswith(name) else f"{name}: {value}")
    tags += [f"During {name}" for name in answer.get("contingencies", ())]
    return tags if answer["row"] is not None else ["Dispatch code", *tags]


def _unit_line(matrix: Matrix, unit: Unit, query: Query) -> UnitLine:
    remarks = [f"Alarm {unit.alarm}"] * (unit.alarm > 1) + ["Optional"] * unit.optional
    if unit.replaces:
        remarks.append(f"In place of {matrix.name_of(unit.replaces)}")
    if unit.substitute:
        remarks.append(f"Substitute: {matrix.name_of(unit.substitute)}")
    alternatives = [matrix.name_of(slug) for slug in unit.alternatives]
    is_out = unit.apparatus in query.unavailable
    signs = tuple(
        Sign(
            sign, _busied(query, sign), "" if names_a_type(matrix, sign) else _toggled(query, sign)
        )
        for sign in unit.assigned
    )
    return UnitLine(unit, alternatives, remarks, is_out, _toggled(query, unit.apparatus), signs)


def _option_line(matrix: Matrix, option: Option, query: Query) -> OptionLine:
    # An option's number is only a stand-in from its range. Applied, it would pass for the
    # patient's age, and could set off other rules. So such an option leads to the question.
    # A zone is a stand-in too, and would name another zone's units.
    stand_ins = [
        key
        for key, value in option.facts.items()
        if value != UNKNOWN.value
        and (matrix.facts[key].kind is FactKind.NUMBER or (key == ZONE and matrix.zones))
    ]
    href = f"#ask-{stand_ins[0]}" if stand_ins else _answered(query, option.facts)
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
            for choice in without_many_zones(matrix, question).choices
        ]
        others = [pair for pair in _parameters(query) if pair[0] != FACT_PREFIX + key]
        yield Ask(question, state, value, links, others, key == ZONE and bool(matrix.zones))


def _parameters(query: Query) -> list[tuple[str, str]]:
    pairs = [("code", query.code), *((FACT_PREFIX + k, v) for k, v in sorted(query.facts.items()))]
    pairs += [("unavailable", slug) for slug in query.unavailable]
    pairs += [*(("busy", sign) for sign in query.busy), ("alarm", query.alarm), ("at", query.at)]
    return [(name, value) for name, value in pairs if value]


def _address(query: Query) -> str:
    return "?" + urlencode(_parameters(query))


def _answered(query: Query, facts: Mapping[str, str]) -> str:
    return _address(query._replace(facts={**query.facts, **facts}))


def _toggled(query: Query, slug: str) -> str:
    return _address(query._replace(unavailable=_with_or_without(query.unavailable, slug)))


def _busied(query: Query, sign: str) -> str:
    return _address(query._replace(busy=_with_or_without(query.busy, sign)))


def _with_or_without(names: tuple[str, ...], name: str) -> tuple[str, ...]:
    return tuple(other for other in names if other != name) if name in names else (*names, name)
