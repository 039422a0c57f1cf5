"""The names that people give to columns."""

import re
from functools import lru_cache

from agencies.spreadsheets.options import Role
from agencies.spreadsheets.spelling.cells import split_footnote
from agencies.spreadsheets.spelling.levels import read_levels
from protocols.text import fold_loosely

# Where two columns could have one role, the name listed first wins.
_NAMES = {
    Role.CODE: "code, determinant code, nature code, full code, determinant, call type, "
    "incident type, event type, nature, nature of call, problem, call, criteria",
    Role.DISPATCH_CODE: "dispatch code, response code, plan name, plan code, response, run card, "
    "response type, response level, assignment, dispatch",
    Role.PLAN: "plan, response plan, unit, units sent, resource, apparatus, send",
    Role.WHEN: "condition, when, if, only if, case, qualifier",
    Role.DESCRIPTION: "wording, description, descriptor, determinant text, meaning",
    Role.PROTOCOL: "protocol, protocol number, protocol no, card, card number, card no",
    Role.LEVEL: "level, determinant level, priority level, acuity",
    Role.NUMBER: "determinant number, determinant no, subdeterminant, sub determinant, number, no",
    Role.SUFFIX: "suffix",
    Role.TITLE: "protocol title, protocol name, title, chief complaint, complaint",
    Role.UNITS: "extra unit, additional unit, also send",
    Role.ALIASES: "aliases, alias",
    Role.LABELS: "label",
    Role.INSTRUCTIONS: "instruction",
    Role.TIMERS: "timer",
    Role.WARNINGS: "warning",
    Role.CARE: "level of care, care level, care",
    Role.RANK: "rank",
    Role.ACTIVE: "active, is active, active flag, used, aktiv, in use, "
    "enabled, inactive, retired, obsolete, "
    "disabled, discontinued, status, current, valid, deleted",
    Role.MODE: "mode, response mode, run mode, hot cold, hot or cold, lights and siren, "
    "lights & siren, lights siren, l&s, l s, emergent",
    Role.OPTIONAL_UNITS: "optional unit, optional resource, optional apparatus, optional, "
    "optional response",
    Role.FIRST_RESPONDERS: "first responder, first response, first responder unit, 1st responder, "
    "first response unit, medical first responder, first responder response, mfr, qrs",
    Role.IGNORE: "id, row, line, index, total, sum, priority, page, version, year, note, comment",
}
# These may follow other words, as in "V 12 Dispatch Code".
_ENDINGS = (
    Role.CODE,
    Role.DISPATCH_CODE,
    Role.PLAN,
    Role.PROTOCOL,
    Role.LEVEL,
    Role.DESCRIPTION,
    Role.ACTIVE,
)
_NOT = frozenset({"not", "never", "without", "except", "don"})
LOOSE = 100
_RANKS = {
    spelling: (role, rank)
    for role, names in _NAMES.items()
    for rank, name in enumerate(names.split(", "))
    for spelling in (f"{name}s", name.replace(" ", ""), name)
}
_ASIDE = re.compile(r"\([^()]*\)|\b(?:v ?)?[0-9][0-9.]*$", re.IGNORECASE)
_OPTIONAL = re.compile(r"\b(?:units?|resources?|apparatus) \(optional\)", re.IGNORECASE)
_LONGEST = 80


def header_key(header: str) -> str:
    """The form in which two headers are the same header."""
    return fold_loosely(split_footnote(header[:200])[0])


@lru_cache(maxsize=4096)
def _role_of(header: str) -> tuple[Role, int] | None:
    if header.lower().endswith("(for reference)"):
        return Role.IGNORE, 0
    if _OPTIONAL.search(header):
        return Role.OPTIONAL_UNITS, 0
    name = header_key(_ASIDE.sub(" ", header).replace("#", " number ").strip(" ?"))
    if name in _RANKS:
        return _RANKS[name]
    words = name.split()
    for start in range(1, len(words)) if len(words) <= 5 else ():
        role, rank = _RANKS.get(" ".join(words[start:]), (Role.IGNORE, 0))
        if (role in _ENDINGS or words[start:] == ["response", "mode"]) and _NOT.isdisjoint(words):
            return role, LOOSE + rank
    return None


def role_of(header: str) -> tuple[Role, int] | None:
    """The role that a header names, and its rank: from `LOOSE` up, only its ending names it."""
    return _role_of(header) if 0 < len(header) <= _LONGEST else None


def is_common_header(text: str) -> bool:
    """A test quick enough for every row of a sheet."""
    return text.lower() in _RANKS


def level_of(header: str) -> str | None:
    """The first level in a header such as `D`, `Delta/Echo` or `Delta (ALS hot)`."""
    return next(iter(read_levels(header).letters), None) if len(header) <= _LONGEST else None
