"""Every part that differs between two documents, in words."""

from collections.abc import Iterator
from typing import Any

from msgspec import Struct
from msgspec.structs import replace

from agencies.matrix.diff.edits.keys import ORDERED, PARTS, key_of, keyed
from agencies.matrix.diff.parts import describe, value_words
from agencies.matrix.document import SETTINGS, Acknowledgement, Document, Plan
from agencies.matrix.engine.matrix import Matrix

# The review lists these of a plan as changes of their own, so they are edits of their own.
FACETS = {"description": ("description",), "ranking": ("care", "rank")}
_QUOTED = ("rules", "notes", "stations", "units", "contingencies")


class Edit(Struct, frozen=True, gc=False, array_like=True):
    """`name` is what people call the part. A side that lacks the part has no words."""

    key: str
    name: str
    before: str
    after: str

    @property
    def is_row(self) -> bool:
        return self.key.startswith("rows:")

    @property
    def phrase(self) -> str:
        """Its name within a sentence."""
        return f"the {self.name[0].lower()}{self.name[1:]}"


def edits_between(old: Document, new: Document) -> list[Edit]:
    outlines = [Matrix(replace(one, rows=(), run_cards=(), units=())) for one in (old, new)]
    edits = []
    for name in SETTINGS:
        if (was := getattr(old, name)) != (now := getattr(new, name)):
            texts = (value_words(value) if value else "" for value in (was, now))
            edits.append(Edit(f"setting:{name}", name.replace("_", " ").capitalize(), *texts))
    for field in PARTS:
        if getattr(old, field) != getattr(new, field):
            edits += _of_kind(field, keyed(old, field), keyed(new, field), outlines)
    return edits


def _of_kind(
    field: str, old: dict[str, list[Any]], new: dict[str, list[Any]], outlines: list[Matrix]
) -> Iterator[Edit]:
    label, name_of = PARTS[field]
    for key in old | new:
        was, now = old.get(key, []), new.get(key, [])
        if was != now and was and now and field == "dispatch_codes":
            yield from _facets(was[0], now[0])
            was, now = ([_without_facets(side[0])] for side in (was, now))
        if was != now:
            name = name_of((now or was)[0])
            before, after = (
                "\n".join(_in_words(outline, part) for part in parts)
                for outline, parts in zip(outlines, (was, now), strict=True)
            )
            quoted = f"“{name}”" if field in _QUOTED else name
            yield Edit(key, f"{label} {quoted}", before, after)
    if field in ORDERED and [k for k in old if k in new] != [k for k in new if k in old]:
        before, after = (
            ", ".join(name_of(parts[0]) for key, parts in one.items() if key in other)
            for one, other in ((old, new), (new, old))
        )
        yield Edit(f"order:{field}", f"Order of {field}", before, after)


def _in_words(outline: Matrix, part: Any) -> str:
    return part.reason if isinstance(part, Acknowledgement) else describe(outline, part)


def facet_key(facet: str, plan: str) -> str:
    return f"{facet}:{key_of('dispatch_codes', plan)}"


def _facets(was: Plan, now: Plan) -> Iterator[Edit]:
    if was.description != now.description:
        key, name = facet_key("description", now.name), f"Description of {now.name}"
        yield Edit(key, name, was.description, now.description)
    if (was.care, was.rank) != (now.care, now.rank):
        texts = (
            "; ".join(f"{f}: {getattr(plan, f)}" for f in FACETS["ranking"] if getattr(plan, f))
            for plan in (was, now)
        )
        yield Edit(facet_key("ranking", now.name), f"Ranking of {now.name}", *texts)


def _without_facets(plan: Plan) -> Plan:
    return replace(plan, description="", care=None, rank=None)
