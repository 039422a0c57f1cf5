"""The names on a draft's run cards: which cards hold one, and changing it on all of them."""

from collections.abc import Collection
from functools import cache

from agencies.models import Revision, RunCard
from protocols.text import fold


def has_run_cards(revision: Revision) -> bool:
    """Or has begun on them. Every unit has a station."""
    return revision.stations.exists() or revision.run_cards.exists()


def cards_naming(revision: Revision, names: Collection[str]) -> list[RunCard]:
    wanted = set(map(fold, names))
    is_wanted = cache(lambda entry: fold(entry) in wanted)
    return (
        [card for card in revision.run_cards.all() if any(map(is_wanted, card.due))]
        if wanted
        else []
    )


def standing_for_units(revision: Revision, call_signs: Collection[str]) -> list[str]:
    """Those of the call signs that a card can name. A station of the same name comes first."""
    stations = set(map(fold, revision.stations.values_list("name", flat=True)))
    return [sign for sign in call_signs if fold(sign) not in stations]


def replace_on_cards(draft: Revision, names: Collection[str], new: str | None) -> int:
    """With no new name, they are taken off and those behind move up. Returns the cards changed."""
    cards, old = cards_naming(draft, names), set(map(fold, names))
    replaced = cache(lambda entry: new if fold(entry) in old else entry)
    for card in cards:
        card.due = list(dict.fromkeys(filter(None, map(replaced, card.due))))
    RunCard.objects.bulk_update(cards, ["due"], batch_size=200)
    return len(cards)
