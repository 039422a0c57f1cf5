"""Undo what keyboards, PDFs and spreadsheets do to short text."""

import re
import unicodedata

_LOOK_ALIKES = str.maketrans(
    "АВСЕНКМОРТХУасеорхукмΑΒΕΗΙΚΜΝΟΡΤΧΥΖοΔδΩω",
    "ABCEHKMOPTXYaceopxykmABEHIKMNOPTXYZoDDOO",
)
RAISED_LETTERS = "ᵃᵇᶜᵈᵉᶠᵍʰⁱʲᵏˡᵐⁿᵒᵖʳˢᵗᵘᵛʷˣʸᶻ"
_SEPARATORS = re.compile(r"[\s\-/,.:;()_'’]+")
_JOINERS = "\u200c\u200d"
_FLAG_TAGS = re.compile("(?<=\U0001f3f4)[\U000e0020-\U000e007e]{1,8}\U000e007f")


def tidy(text: str) -> str:
    """Drop invisible characters and make each run of white space one space."""
    if not (text.isascii() and text.isprintable()):
        text = unicodedata.normalize("NFC", text)
        text = "".join(
            char
            for place, char in enumerate(text)
            if char.isspace()
            or unicodedata.category(char) not in ("Cf", "Cc", "Cs")
            or shapes_its_neighbours(text, place)
        )
    return " ".join(text.split())


def shapes_its_neighbours(text: str, place: int) -> bool:
    """Whether an invisible character is part of a word's spelling, or of an emoji."""
    if text[place] in _JOINERS:
        beside = text[max(place - 1, 0) : place] + text[place + 1 : place + 2]
        kinds = [unicodedata.category(char) for char in beside]
        # An emoji newer than Python's tables is still unassigned there.
        return len(kinds) == 2 and all(k[0] in "LM" or k in ("So", "Sk", "Sm", "Cn") for k in kinds)
    flags = _FLAG_TAGS.finditer(text, max(place - 9, 0), place + 10)
    return text[place] >= "\U000e0020" and any(f.start() <= place < f.end() for f in flags)


def plain(text: str) -> str:
    """`tidy`, with every dash a hyphen and look-alike letters made Latin."""
    text = tidy(text)
    if text.isascii():
        return text
    text = "".join(_plain_char(char) for char in text)
    return " ".join(unicodedata.normalize("NFKC", text).translate(_LOOK_ALIKES).split())


def _plain_char(char: str) -> str:
    category = unicodedata.category(char)
    if category == "Pd" or char in "−⁃":
        return "-"
    # A footnote mark must not become a digit or a suffix: 26-A-1¹ is not 26-A-11.
    if category == "No" or char in RAISED_LETTERS:
        return "*"
    return "" if category == "Cf" else char


def fold(text: str) -> str:
    """The form in which two names are the same name."""
    return plain(text.upper()).casefold()


def fold_loosely(text: str) -> str:
    """`fold`, also blind to separators, so that "Burn - major" is "burn major"."""
    return _SEPARATORS.sub(" ", fold(text)).strip()
