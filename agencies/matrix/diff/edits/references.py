"""Where a part of a document names another that is not there."""

from collections.abc import Collection, Iterator
from functools import cache
from typing import Any, NamedTuple

from agencies.matrix.diff.edits.keys import key_of, part_key
from agencies.matrix.document import Document
from agencies.matrix.document.conditions import DURING, parse_condition, tests_in
from agencies.matrix.document.given_facts import ZONE, facts_of
from agencies.matrix.engine.facts import misfits
from protocols.codes import read_scope
from protocols.text import fold


class Dangling(NamedTuple):
    """The key of a part, and the keys of those that could give it what it names."""

    holder: str
    wanted: tuple[str, ...]


def dangling(document: Document, to_the_letter: Collection[str] = ()) -> list[Dangling]:
    """The parts keyed in `to_the_letter` must also spell each name as its owner does."""
    names = _Names(document)
    return [
        Dangling(key, wanted)
        for field in ("rows", "dispatch_codes", "rules", "units", "run_cards")
        for part in getattr(document, field)
        for key in [part_key(field, part)]
        for wanted in names.lacking(field, part, key in to_the_letter)
    ]


class _Names:
    def __init__(self, document: Document) -> None:
        self.facts = facts_of(document)
        self.in_condition = cache(self._in_condition)
        self.spelt = {
            "apparatus": {kind.slug for kind in document.apparatus},
            "dispatch_codes": {plan.name for plan in document.dispatch_codes},
            "rows": {row.code for row in document.rows},
            "stations": {station.name for station in document.stations},
            "units": {unit.call_sign for unit in document.units},
        }
        self.folded = {field: set(map(fold, names)) for field, names in self.spelt.items()}
        self.folded_facts = {fold(key): key for key in self.facts}

    def lacking(self, field: str, part: Any, exactly: bool) -> Iterator[tuple[str, ...]]:
        for name, *fields in _named_by(field, part):
            known, text = (self.spelt, name) if exactly else (self.folded, fold(name))
            if name and not any(text in known[one] for one in fields):
                yield tuple(key_of(one, name) for one in fields)
        lines = part.units if field in ("rows", "dispatch_codes") else ()
        for when in filter(None, (getattr(one, "when", "") for one in (part, *lines))):
            yield from self.in_condition(when, exactly)

    def _in_condition(self, when: str, exactly: bool) -> list[tuple[str, ...]]:
        wanted: list[tuple[str, ...]] = []
        for test in tests_in(parse_condition(when)):
            if test.fact.startswith(DURING):
                if not (
                    test.fact in self.facts if exactly else fold(test.fact) in self.folded_facts
                ):
                    wanted.append((key_of("contingencies", test.fact.removeprefix(DURING)),))
                continue
            for value in misfits(self.facts, test):
                card = (key_of("run_cards", str(value)),) if test.fact == ZONE else ()
                wanted.append((*card, key_of("facts", test.fact)))
        return wanted


def _named_by(field: str, part: Any) -> Iterator[tuple[str, ...]]:
    """Each name, followed by the kinds of part that it can be the name of."""
    if field in ("rows", "dispatch_codes"):
        yield from ((slug, "apparatus") for line in part.units for slug in line.slugs)
    if field == "rows":
        yield part.dispatch_code, "dispatch_codes"
    elif field == "rules":
        for effect in part.effects:
            yield effect.apparatus, "apparatus"
            yield effect.dispatch_code, "dispatch_codes"
        scopes = (*part.scopes, *part.excluded)
        yield from ((code, "rows") for code in scopes if read_scope(code).call_type)
    elif field == "units":
        yield part.station, "stations"
        yield from ((slug, "apparatus") for slug in part.apparatus)
    elif field == "run_cards":
        yield part.apparatus, "apparatus"
        yield from ((entry, "stations", "units") for entry in part.due)
