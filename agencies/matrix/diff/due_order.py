"""How a zone's run card changed, in words that are the same wherever the same edit was made."""

from collections.abc import Iterator, Sequence
from difflib import SequenceMatcher
from typing import NamedTuple

from agencies.matrix.engine.matrix import Matrix
from agencies.matrix.engine.roster import Card
from agencies.matrix.engine.staffing.telling import due_words
from agencies.matrix.engine.words import listing

_MOST_EDITS = 4


class CardEdit(NamedTuple):
    """`before` and `after` hold just the stretches that differ."""

    reasons: tuple[str, ...]
    before: str
    after: str


def card_words(matrix: Matrix, card: Card) -> str:
    orders = (_of_type(matrix, slug, ", ".join(due) or "nobody") for slug, due in card.items())
    return "; ".join(orders) or "No card"


def card_edit(old: Matrix, was: Card, new: Matrix, now: Card) -> CardEdit:
    reasons, before, after = [], [], []
    for slug in was | now:
        if was.get(slug) == now.get(slug):
            continue
        matrix = new if slug in now else old
        one, other = (card.get(slug, card.get("", ())) for card in (was, now))
        edits = list(_edits(one, other))
        if len(edits) > _MOST_EDITS:
            edits[_MOST_EDITS - 1 :] = [f"And {len(edits) - _MOST_EDITS + 1} more changes of order"]
        if slug and (slug in was) != (slug in now):
            edits.insert(0, "Has its own order now" if slug in now else "Loses its own order")
        reasons += [_of_type(matrix, slug, text) for text in edits or ["Still lists nobody"]]
        first, second = _stretches(one, other)
        before.append(_of_type(matrix, slug, first))
        after.append(_of_type(matrix, slug, second))
    return CardEdit(tuple(reasons), "; ".join(before), "; ".join(after))


def _of_type(matrix: Matrix, slug: str, text: str) -> str:
    return f"For {matrix.name_of(slug)}: {text}" if slug else text


def _edits(was: Sequence[str], now: Sequence[str]) -> Iterator[str]:
    gone, fresh = [n for n in was if n not in now], [n for n in now if n not in was]
    for name in list(gone):
        if (place := was.index(name)) < len(now) and now[place] in fresh:
            yield f"{now[place]} takes the place of {name}"
            gone.remove(name)
            fresh.remove(now[place])
    if gone:
        yield f"Drops {listing(gone)}"
    yield from (f"Adds {name} as {due_words(now.index(name) + 1)}" for name in fresh)
    before, after = [n for n in was if n in now], [n for n in now if n in was]
    moved = [(one, other) for one, other in zip(before, after, strict=True) if one != other]
    if len(moved) == 2:
        yield f"{moved[0][1]} changes places with {moved[0][0]}, and is now due before it"
    elif moved:
        blocks = SequenceMatcher(None, before, after, autojunk=False).get_matching_blocks()
        kept = {name for start, _, size in blocks for name in before[start : start + size]}
        for name in (name for name in after if name not in kept):
            way = "up" if after.index(name) < before.index(name) else "down"
            yield f"{name} moves {way} to {due_words(now.index(name) + 1)}"


def _stretches(was: Sequence[str], now: Sequence[str]) -> tuple[str, str]:
    def alike(one: Sequence[str], other: Sequence[str]) -> int:
        pairs = enumerate(zip(one, other, strict=False))
        return next((place for place, (a, b) in pairs if a != b), min(len(one), len(other)))

    # One that stays is shown on either side.
    start = alike(was, now)
    end = max(alike(was[start:][::-1], now[start:][::-1]) - 1, 0)
    start = max(start - 1, 0)

    def words(order: Sequence[str]) -> str:
        lead = f"From {due_words(start + 1)}: " if start else ""
        return lead + (
            ", ".join([*order[start : len(order) - end], *["…"] * bool(end)]) or "nobody"
        )

    return words(was), words(now)
