"""How units respond, as agencies write it: `Hot`, `Non-emergent`, `Cold (Code 1)`."""

import re
import unicodedata
from typing import NamedTuple

from agencies.matrix.document import MAX_NAME, Mode
from agencies.spreadsheets.spelling.cells import split_footnote
from protocols.text import fold_loosely, tidy

_SIRENS = r"(?:red )?(?:lights?(?: (?:and|&|or))? sirens?|l ?&? ?s|rls|lights)"
_WORDS = {
    Mode.HOT: re.compile(rf"emergen(?:t|cy)|(?:with )?{_SIRENS}|code ?(?:3|iii|three)"),
    Mode.COLD: re.compile(
        rf"non? ?emergen(?:t|cy)|routine|(?:no|without) {_SIRENS}|code ?(?:1|i|one)"
    ),
}
_ANSWERS = dict.fromkeys(("yes", "y", "true", "x"), Mode.HOT)
_ANSWERS |= dict.fromkeys(("no", "n", "false"), Mode.COLD)
_INITIALS = {"h": "hot", "c": "cold"}
_NAMED = re.compile(r"(hot|cold)(?: response| ?[:–-] ?(.+)| ?\((.+)\))?", re.IGNORECASE)


class Run(NamedTuple):
    """`word` is the agency's own for the mode, or for one that is neither hot nor cold."""

    mode: Mode | None = None
    word: str = ""

    def __str__(self) -> str:
        return ": ".join(filter(None, (self.mode, self.word)))

    @property
    def is_numbered(self) -> bool:
        """Code 1 is cold in most of North America, and hot in Australia."""
        return self.word.lower().startswith("code")


NO_MODE = Run()


def read_mode(text: str, *, named_only: bool = False) -> Run | None:
    """`named_only` takes nothing that lacks the word hot or cold."""
    if len(text) > MAX_NAME:
        return None
    if found := _NAMED.fullmatch(text := tidy(unicodedata.normalize("NFKC", text)).rstrip(".")):
        word = found[2] or found[3] or ""
        # "Hot - cold" and "Hot (if unconscious)" say more than a mode.
        says_more = re.search(r"\b(?:hot|cold|if|when|unless|only|for|except)\b", word.lower())
        return None if says_more else Run(Mode(found[1].lower()), word)
    folded = "" if named_only else fold_loosely(text)
    return next((Run(mode, text) for mode, one in _WORDS.items() if one.fullmatch(folded)), None)


def read_mode_under(header: str, text: str) -> Run | None:
    """Under a header that is a mode itself, such as Lights and siren, yes and no will do."""
    asked = read_mode(header.rstrip("?"))
    if asked and asked.mode is Mode.HOT and text.lower() in _ANSWERS:
        return Run(_ANSWERS[text.lower()])
    return read_mode(_INITIALS.get(text.lower()) or split_footnote(text)[0])
