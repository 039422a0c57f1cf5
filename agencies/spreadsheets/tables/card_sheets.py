"""Recognize the sheets of stations, units, run cards and contingencies by their headers."""

import re
from typing import NamedTuple

from agencies.spreadsheets.options import Role
from agencies.spreadsheets.spelling.card_resources import CARDS, CONTINGENCIES, STATIONS, UNITS
from agencies.spreadsheets.tables.headers import header_key, role_of
from agencies.spreadsheets.tables.table import Layout, Table

_TYPE = "apparatus, apparatus type, type, unit type, resource type"
_STATION = "station, station name, home station, base, post, quarters"
# Each with the fields that it needs, and the headers of all its fields.
_SHEETS = (
    (CARDS, {"zone", "due"}, {
        "zone": "zone, box, box area, box number, response zone, response area, "
        "grid, map grid, district, area",
        "apparatus": _TYPE,
        "due": "due order, station order, order of stations",
    }),
    (UNITS, {"call_sign", "station", "apparatus"}, {
        "call_sign": "call sign, callsign, unit id, unit, unit name, radio id",
        "station": _STATION,
        "apparatus": _TYPE,
    }),
    (STATIONS, {"name"}, {
        "name": _STATION,
        "crews": "crews, crew count, number of crews",
        "agency": "agency, mutual aid, mutual aid agency",
    }),
    (CONTINGENCIES, {"name"}, {
        "name": "contingency",
        "group": "group, ladder",
        "review_hours": "review after hours, review hours",
        "instructions": "instructions, instruction",
    }),
)  # fmt: skip
_ORDINALS = [
    "first",
    "second",
    "third",
    "fourth",
    "fifth",
    "sixth",
    "seventh",
    "eighth",
    "ninth",
    "tenth",
]
_NTH = rf"([0-9]{{1,3}}) ?(?:st|nd|rd|th)|({'|'.join(_ORDINALS)})"
_DUE = re.compile(
    rf"(?:(?P<before>.+) )?(?:{_NTH})(?: (?:due|in))?(?: (?P<after>.+))?|due ?#?([0-9]{{1,3}})",
    re.IGNORECASE,
)
_NO_TYPE = ("", "station", "unit", "company")


class Due(NamedTuple):
    """`apparatus` is named by a header such as 2nd due engine."""

    position: int
    apparatus: str = ""


def due_in(header: str) -> Due | None:
    found = _DUE.fullmatch(" ".join(re.sub(r"[_-]|(?<=[a-z])(?=due$)", " ", header[:80]).split()))
    if not found or "alarm" in header.lower() or (found["before"] and found["after"]):
        return None
    position = _ORDINALS.index(found[3].lower()) + 1 if found[3] else int(found[2] or found[5])
    kind = found["before"] or found["after"] or ""
    return Due(position, "" if kind.lower() in _NO_TYPE else kind)


def as_card_sheet(table: Table) -> bool:
    roles = {
        column: claim[0]
        for column, header in enumerate(table.headers)
        if (claim := role_of(header))
    }
    if {Role.CODE, Role.PROTOCOL, Role.LEVEL, Role.DISPATCH_CODE}.intersection(roles.values()):
        return False
    keys = {header_key(header): n for n, header in reversed(list(enumerate(table.headers)))}
    for resource, needed, names in _SHEETS:
        found: dict[int, str] = {}
        for field, headers in names.items():
            found |= {keys[name]: field for name in headers.split(", ")[::-1] if name in keys}
        fields = {column: field for field, column in {f: n for n, f in found.items()}.items()}
        if resource is CARDS:
            fields |= {n: "due" for n, header in enumerate(table.headers) if due_in(header)}
        if needed <= set(fields.values()) and len(fields) > 1:
            table.layout, table.resource, table.fields = Layout.PARTS, resource, fields
            table.roles = {
                n: role for n, role in roles.items() if role is Role.ACTIVE and n not in fields
            }
            return True
    return False
