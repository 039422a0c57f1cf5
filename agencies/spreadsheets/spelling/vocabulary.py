"""The apparatus types that an import knows, and what becomes of the words that name none."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from django.utils.text import slugify
from msgspec.structs import replace

from agencies.matrix.document import MAX_NAME, Apparatus, Care, Category
from agencies.matrix.document.plan_text import PlanSpelling
from agencies.spreadsheets.notices import Notices
from agencies.spreadsheets.options import Options
from agencies.spreadsheets.problems import Place, shown
from agencies.spreadsheets.spelling.everyday import kind_of
from agencies.spreadsheets.spelling.unit_lists import LONGEST_NAME_WORDS
from protocols.text import fold_loosely

INSTRUCTION = "instruction"
UNSORTED = "new:special:none"
NEW_KINDS = {
    "new:ambulance:bls": "ambulance, BLS",
    "new:ambulance:als": "ambulance, ALS",
    "new:ambulance:enhanced": "ambulance, enhanced",
    "new:als:als": "ALS unit",
    "new:als:enhanced": "enhanced unit",
    "new:fire:none": "fire unit",
    "new:fire:first_response": "fire unit, first response",
    "new:fire:bls": "fire unit, BLS",
    "new:fire:enhanced": "fire unit, enhanced",
    "new:fire:als": "fire unit, ALS",
    "new:command:none": "command",
    "new:command:als": "command, ALS",
    "new:law:none": "law enforcement",
    UNSORTED: "special or other",
}
_NO_NAME = re.compile(
    r"[,;] |^(?:none|n/?a|nil|tb[ad]|etc\.?|unknown|on request|as needed|yes|no)$"
    r"|^(?:same as|see|not|if) ",
    re.IGNORECASE,
)
_NUMBERED = re.compile(r"(.+?)[ -]?([0-9]{1,2})")
_MOST_TYPES = 500
_PLURAL = re.compile(r"(?<=[^su])s$")


@dataclass
class Word:
    """`choice` is `instruction`, `use:<slug>`, or one of `NEW_KINDS`.

    `proposed` says that the import chose its kind. `printed` is its place in a document.
    """

    key: str
    text: str
    place: Place
    choice: str
    slug: str | None
    proposed: bool = False
    printed: str = ""

    @property
    def where(self) -> str:
        return self.printed or str(self.place)

    @property
    def meaning(self) -> str:
        return NEW_KINDS.get(self.choice, "")


def could_be_new(name: str) -> bool:
    """Whether `--new-apparatus` makes a type of it."""
    return 0 < len(name.split()) <= LONGEST_NAME_WORDS and not _NO_NAME.search(name)


def free_slug(name: str, taken: Iterable[str]) -> str:
    stem = slugify(re.sub(r"[\W_]+", " ", name))[:70].strip("-") or "unit"
    used = set(taken)
    return next(s for n in range(1, len(used) + 2) if (s := stem + f"-{n}" * (n > 1)) not in used)


def _forms(name: str) -> Iterator[str]:
    """The name, then what it might be the plural or the singular of. ALS is no plural."""
    yield name
    lower = name.lower()
    if lower.endswith("s") and (len(name) > 4 or name.endswith("s")):
        yield name[:-1]
        if lower.endswith("es"):
            yield name[:-2]
        if lower.endswith("ies"):
            yield f"{name[:-3]}y"
    elif len(name) > 3:
        yield f"{name}s"


class Vocabulary:
    def __init__(self, apparatus: Iterable[Apparatus], options: Options) -> None:
        self.types = {kind.slug: kind for kind in apparatus}
        self.spelling = PlanSpelling(self.types.values())
        self.options = options
        self.words: dict[str, Word] = {}
        self.is_first = not self.types

    def known(self, name: str) -> str | None:
        return next(filter(None, map(self.spelling.find, _forms(name))), None)

    @property
    def grows(self) -> bool:
        """Whether everyday words become apparatus types."""
        return self.options.new_apparatus or self.options.on_screen

    def is_familiar(self, name: str) -> bool:
        return bool(self.known(name) or kind_of(name))

    def resolve(
        self, name: str, place: Place, several: bool = False, *, likely: bool = False
    ) -> str | None:
        """The slug that a word stands for, or None if the word is kept as an instruction.

        `likely`: it stands where a unit would, as after a count.
        """
        if slug := self.known(name):
            return slug
        for form in _forms(name):
            if word := self.words.get(fold_loosely(form)):
                return word.slug
        name = _PLURAL.sub("", name) if several else name
        key = fold_loosely(name)
        choice = self.options.words.get(key) or self.proposal(name, likely)
        slug = self.settle(name, choice) if key and len(name) <= MAX_NAME else None
        proposed = bool(slug) and key not in self.options.words
        choice = choice if slug else INSTRUCTION
        self.words[key] = Word(key, name, place, choice, slug, proposed, str(place))
        return slug

    def proposal(self, name: str, likely: bool) -> str:
        """On screen a person sees and confirms it. A command makes no type unless it is told to."""
        options, kind = self.options, kind_of(name)
        wanted = options.new_apparatus or (
            options.on_screen and (kind or (likely and self.is_first))
        )
        if not (wanted and could_be_new(name)):
            return INSTRUCTION
        choice = f"new:{kind[0]}:{kind[1]}" if kind else UNSORTED
        return choice if choice in NEW_KINDS else UNSORTED

    def settle(self, name: str, choice: str) -> str | None:
        if choice in NEW_KINDS and len(self.types) < _MOST_TYPES:
            _, category, care = choice.split(":")
            kind = Apparatus(free_slug(name, self.types), name, Category(category), Care(care))
        elif found := self.types.get(choice.removeprefix("use:") if ":" in choice else ""):
            # As an alias, the word is known to the next import too.
            kind = replace(found, aliases=(*found.aliases, name))
        else:
            return None
        self.types[kind.slug] = kind
        self.spelling = PlanSpelling(self.types.values())
        return kind.slug

    def doubt_about(self, name: str) -> str:
        if (found := _NUMBERED.fullmatch(name)) and kind_of(found[1]):
            return f"For a count, write: {found[2]} {found[1]}"
        several = "/" in name and not kind_of(name) and all(map(kind_of, name.split("/")))
        return "For several, write “+” or “or” between them." if several else ""

    def report(self, notices: Notices) -> None:
        for word in self.words.values():
            if word.proposed and (doubt := self.doubt_about(word.text)):
                message = f"{shown(word.text)} is taken as the name of one type. {doubt}"
                notices.flag("plan_doubt", word.place, message)
            if word.choice == INSTRUCTION:
                notices.flag(
                    "unknown_word",
                    word.place,
                    f"{shown(word.text)} is no apparatus type. It is kept as an instruction, "
                    "and counts as no unit.",
                )
            elif word.proposed and word.choice != UNSORTED:
                notices.flag(
                    "new_apparatus",
                    word.place,
                    f"{shown(word.text)} is a new apparatus type, taken to be: {word.meaning}. "
                    "Check that: it decides what counts as a downgrade.",
                )
            elif word.choice == UNSORTED:
                notices.flag(
                    "new_apparatus",
                    word.place,
                    f"{shown(word.text)} is a new apparatus type. Set its category and level of "
                    "care in the draft: they decide what counts as a downgrade.",
                )
