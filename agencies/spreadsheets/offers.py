"""Ways to read the files that only a person can confirm."""

from enum import StrEnum

from msgspec import Struct

from agencies.spreadsheets.options import Options

_MOST = 100


class OfferKind(StrEnum):
    """The values are those of `--accept`."""

    COLUMNS = "columns"
    AREAS = "areas"
    NAMES = "names"


class Offer(Struct, frozen=True):
    kind: OfferKind
    key: str
    text: str
    accepted: bool


class Offers:
    def __init__(self, options: Options) -> None:
        self.answers = options.accepted
        self.made: dict[str, Offer] = {}

    def make(self, kind: OfferKind, subject: str, text: str, *, unasked: bool = False) -> bool:
        """Whether it is accepted. `unasked` is the answer until a person gives one."""
        key = f"{kind}-{subject}"
        if key not in self.made and len(self.made) < _MOST:
            accepted = self.answers.get(key, self.answers.get(kind, unasked))
            self.made[key] = Offer(kind, key, text, accepted)
        return key in self.made and self.made[key].accepted
