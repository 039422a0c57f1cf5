"""Undo what keyboards, PDFs and spreadsheets do to short text."""

import re
import unicodedata

_LOOK_ALIKES = str.maketrans(
    "АВСЕНКМОРТХУасеорхукмΑΒΕΗΙΚΜΝΟΡΤΧΥΖοΔδΩω",
    "ABCEHKMOPTXYaceopxykmABEHIKMNOPTXYZoDDOO",
)
_SEPARATORS = re.compile(r"[\s\-/,.:;()_'’]+")


def tidy(text: str) -> str:
    """Drop invisible characters and make each run of white space one space."""
    if not (text.isascii() and text.isprintable()):
        text = "".join(
            char
            for char in unicodedata.normalize("NFC", text)
            if char.isspace() or unicodedata.category(char) not in ("Cf", "Cc", "Cs")
        )
    return " ".join(text.split())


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
    # A footnote mark must not become a digit: 26-A-1¹ is not 26-A-11.
    return "*" if category == "No" else char


def fold(text: str) -> str:
    """The form in which two names are the same name."""
    return plain(text.upper()).casefold()


def fold_loosely(text: str) -> str:
    """`fold`, also blind to separators, so that "Burn - major" is "burn major"."""
    return _SEPARATORS.sub(" ", fold(text)).strip()
