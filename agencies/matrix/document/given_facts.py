"""The facts that a matrix has without listing them: the zone, the clock and its contingencies."""

from msgspec.structs import replace

from agencies.matrix.document.clock import CYCLES, read_clock
from agencies.matrix.document.conditions import DURING, Test
from agencies.matrix.document.parts import Document, Fact, FactKind
from protocols.text import fold

ZONE = "zone"
CLOCK = {key: Fact(key, FactKind.CHOICE, f"The {key}", cycle) for key, cycle in CYCLES.items()}


def is_clock(fact: Fact) -> bool:
    return CLOCK.get(fact.key) is fact


def is_on_the_clock(test: Test) -> bool:
    """Whether it names only values that the clock has."""
    texts = (value if isinstance(value, str) else "" for value in test.values)
    return test.fact in CLOCK and all(read_clock(test.fact, text) for text in texts)


def is_given(fact: Fact) -> bool:
    """Whether the circumstances answer it, so that nobody is ever asked."""
    return is_clock(fact) or fact.key.startswith(DURING)


def facts_of(document: Document) -> dict[str, Fact]:
    """All that a condition can test. A fact of its own comes before the clock's of that name."""
    facts = {fact.key: fact for fact in document.facts}
    if document.run_cards:
        own = facts.get(ZONE, Fact(ZONE, FactKind.CHOICE, "Which zone?"))
        zones = {fold(zone): zone for zone in (*(c.zone for c in document.run_cards), *own.choices)}
        facts[ZONE] = replace(own, choices=tuple(zones.values()))
    for one in document.contingencies:
        facts[DURING + one.name] = Fact(DURING + one.name, FactKind.YES_NO, f"During {one.name}")
    return facts | {key: fact for key, fact in CLOCK.items() if key not in facts}
