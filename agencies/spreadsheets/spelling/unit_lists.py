"""Where one unit ends and the next begins, if no plus sign says: `Medic, Engine and 2 Trucks`."""

import re
from collections.abc import Callable

from agencies.matrix.document.plan_text import split_outside, split_remarks
from agencies.spreadsheets.spelling.modes import read_mode

LONGEST_NAME_WORDS = 4
_AND = re.compile(r" (?:and|&|plus) ", re.IGNORECASE)
_WITH = re.compile(r" (?:with |w/ ?(?!o))(?![0-9(])", re.IGNORECASE)
_LEADING_AND = re.compile(r"(?:and|&|plus) ", re.IGNORECASE)
_NEXT_COUNT = re.compile(r"(?<=[^\W\d]) (?=(?:\([0-9]{1,2}\) ?|[0-9]{1,2} ?[x×]? )[^\W\d])")
_ONE_NAME = re.compile(
    r"(?:fire|search) (?:and|&) rescue|hook (?:and|&) ladder|(?:air|light) (?:and|&) (?:air|light)"
    r"|command (?:and|&) control",
    re.IGNORECASE,
)
_OF_A_SENTENCE = re.compile(
    r"[:?!]|\b(?:if|when|unless|only|not?|never|for|to|with|without|at|on|in|per|as|by|of|the|then"
    r"|also|is|are|do|may|must|should|send|notify|stage|consider|cancel|call|page|advise|see|add"
    r"|request|optional|available|needed|required|closest|nearest|both|all|each|either)\b",
    re.IGNORECASE,
)


def is_name(text: str) -> bool:
    """Whether words could be the name of an apparatus type, and are no piece of a sentence."""
    short = 0 < len(text.split()) <= LONGEST_NAME_WORDS
    return short and not (_OF_A_SENTENCE.search(text) or read_mode(text))


def split_list(text: str, is_unit: Callable[[str], bool]) -> tuple[list[str], str]:
    """The items, and the remark that follows them. What is no list comes back as one item."""

    def fits(item: str) -> bool:
        return is_unit(item) or is_name(split_remarks(item)[0])

    pieces = [piece for part in split_outside(text, ";") for piece in _at_commas(part) if piece]
    if len(pieces) > 1 and pieces[-1].lower().startswith("or ") and all(map(fits, pieces[:-1])):
        return [" or ".join([*pieces[:-1], pieces[-1][3:]])], ""
    items: list[str] = []
    for place, piece in enumerate(pieces):
        lead = _LEADING_AND.match(piece) if place else None
        found = _side_by_side(piece[lead.end() :] if lead else piece, is_unit, fits)
        if not all(map(fits, found)):
            is_list = bool(items) and all(map(is_unit, items[-1:]))
            return (items, ", ".join(pieces[place:])) if is_list else ([text], "")
        items += found
    is_list = any(map(is_unit, items)) or all(not item[0].islower() for item in items)
    return (items, "") if items and is_list else ([text], "")


def _at_commas(text: str) -> list[str]:
    """The comma in 1,5 or 1,000 joins nothing."""
    pieces = split_outside(re.sub(r"(?<=[0-9]),(?=[0-9]+\b(?! ?[x×]? [^\W\d]))", "\0", text), ",")
    return [piece.replace("\0", ",") for piece in pieces]


def _side_by_side(
    text: str, is_unit: Callable[[str], bool], fits: Callable[[str], bool]
) -> list[str]:
    if _ONE_NAME.search(text):
        return [text]
    if len(parts := _WITH.split(text)) > 1 and all(map(is_unit, parts)):
        return parts
    parts = _AND.split(text)
    if not (is_unit(parts[0]) and all(map(fits, parts))):
        parts = [text]
    counted = _NEXT_COUNT.split(text) if len(parts) == 1 and text[0] in "(123456789" else []
    # Not "2 Type 1 Engines", nor "1 Truck or 2 Engines".
    if len(counted) > 1 and all(is_unit(part.partition(" ")[2]) for part in counted):
        parts = counted
    return parts if all(part.count("(") == part.count(")") for part in parts) else [text]
