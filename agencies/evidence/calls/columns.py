"""Find the header and the columns of a call export."""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from agencies.evidence.calls.cells import is_blank
from agencies.evidence.calls.dates import DateReader
from agencies.evidence.calls.time_column import holds_times, only_midnights, seconds_in
from agencies.evidence.policies import Policies
from agencies.matrix.engine.resolve import find_target
from agencies.refusal import Refusal
from protocols.codes import find_codes
from protocols.text import fold, plain

FACT = "fact."
ROLES = {
    "code": "Code or call type",
    "count": "Number of calls",
    "date": "Date",
    "time": "Time of day",
    "sent": "Response sent",
    "intervention": "Time-critical intervention",
    "outcome": "Time-critical hospital outcome",
    "incident": "Incident number",
    "unit": "Unit ID",
    "unit_type": "Unit type",
}
UNIT_ROLES = ("unit", "unit_type")
# Given for a header, it says that no column has the role.
NO_COLUMN = "-"
# The likelier names first. They are compared without case, spaces or punctuation.
_NAMES = {
    "code": "code; determinant; determinant code; mpds; mpds code; ampds code; emd code; emd; "
    "proqa code; triage code; edispatch.03; nature code; emd nature code; call type; call code; "
    "incident type; event type; type code; nature; problem; complaint; chief complaint; type; "
    "dispatch code",
    "count": "count; calls; call count; number of calls; incidents; total; total calls; n; "
    "frequency; volume; quantity",
    "date": "date; call date; incident date; date time; call date time; call time; timestamp; "
    "received; date received; time received; call received; dispatch date; dispatched at; "
    "created; created at; event date; alarm date; month; time",
    "sent": "sent; response sent; response actually sent; actual response; units sent; "
    "response; response plan; dispatched; units dispatched; units; dispatch code",
    "intervention": "time-critical intervention; time-critical ems intervention; "
    "critical intervention; intervention; tci",
    "outcome": "time-critical hospital outcome; time-critical outcome; time-critical ed outcome; "
    "critical outcome; hospital outcome; outcome; tco",
}
_NUMBERED = "master incident; incident; inc; cad incident; cad event; cad; event; call; cfs; run"
# These give way to a fact of the same name.
_LAST_NAMES = {
    "incident": "; ".join(
        f"{thing} {number}"
        for numbers in (("number", "no", "num", "nbr", "nr", "id"), ("",))
        for thing in _NUMBERED.split(";")
        for number in numbers
    )
    + "; eresponse.03; einsatznummer",
    "unit": "unit id; unit name; unit number; unit no; call sign; unit call sign; radio name; "
    "apparatus id; vehicle id; resource id; eresponse.14; unit; apparatus; vehicle; resource",
    "unit_type": "unit type; apparatus type; vehicle type; resource type; unit class",
    "time": "time; call time; time received; received time; time of call; time of day; incident "
    "time; event time; alarm time; time created; create time; dispatch time; time dispatched",
}
# Failing those, the first header with the word in it, such as Response_Date.
_DATE = re.compile(
    r"^(?!.*(?i:birth)).*(?:(?<![A-Za-z])(?i:date)(?![a-z])|[a-z]Date|(?i:datetime))"
)
# It has a digit, and is no phrase, date or time.
_NUMBER = re.compile(r"(?!\d{1,4}([-/.])\d\d?\1\d{1,4}$)(?:\S{1,4} )?[^\s:]*\d[^\s:]*(?: \d+)*")
_CODE = re.compile(r"\d{1,3}-?[A-EO]-?\d\d?-?[A-Z]?", re.IGNORECASE)
_HEADER_ROWS = 30


class Columns(NamedTuple):
    """`roles` maps each role found to its column. Data begins at `first` among the rows given.

    With `midnights`, a time of 00:00 is only the way in which the sheet writes a date.
    """

    roles: dict[str, int]
    header: list[str]
    first: int
    recognized: bool = False
    midnights: bool = False


def key_of(header: str) -> str:
    text = fold(re.sub(r"(?i)\(?\by(es)?/no?\b\)?", "", header))
    return re.sub(r"\W|_", "", text) or text


def names_by_role(policies: Policies, chosen: Mapping[str, str]) -> dict[str, list[str]]:
    names = {role: listed.split(";") for role, listed in _NAMES.items()}
    for key, fact in policies.facts().items():
        names[FACT + key] = [FACT + key, key, fact.prompt, f"patient {key}"]
    names |= {role: listed.split(";") for role, listed in _LAST_NAMES.items()}
    for role, header in chosen.items():
        if role not in names:
            raise Refusal(f"“{role}” is not a column's role. The roles are: {', '.join(names)}.")
        names[role] = [] if header.strip() == NO_COLUMN else [header]
    # A column that the person named is not open to another role.
    order = dict.fromkeys(["code", *chosen, *names])
    return {role: [key_of(name) for name in names[role]] for role in order}


def find_columns(
    rows: Sequence[list[str]], policies: Policies, chosen: Mapping[str, str]
) -> Columns | None:
    """From a sheet's first rows. None if it has no column of codes."""
    columns = _best(rows, policies, chosen)
    if columns and "incident" in columns.roles and "incident" not in chosen:
        column, data = columns.roles["incident"], rows[columns.first :]
        cells = [plain(row[column]) for row in data if column < len(row)]
        if not _numbers_calls(columns.header[column], [c for c in cells if not is_blank(c)]):
            del columns.roles["incident"]
    return columns and _with_time(columns, rows[columns.first :], policies, chosen)


def _with_time(
    columns: Columns, data: Sequence[list[str]], policies: Policies, chosen: Mapping[str, str]
) -> Columns:
    """A header such as Call time may stand over dates, over times of day, or over both."""
    roles, names = columns.roles, names_by_role(policies, chosen)

    def cells(role: str) -> list[str]:
        return [row[roles[role]] for row in data if role in roles and roles[role] < len(row)]

    doubtful = (
        "date" in roles and "date" not in chosen and "time" in fold(columns.header[roles["date"]])
    )
    if doubtful and names["time"] and holds_times(cells("date"), whole=False):
        times = roles.pop("date")
        header = ["" if i == times else text for i, text in enumerate(columns.header)]
        others = _with_code(header, roles["code"], 0, names).roles
        roles |= {"date": others["date"]} if "date" in others else {}
        roles["time"] = roles["time"] if "time" in chosen and "time" in roles else times
    seconds = seconds_in(cells("date"), DateReader(policies))
    if "time" not in chosen and (any(seconds) or not holds_times(cells("time"), whole=True)):
        roles.pop("time", None)
    if "time" in roles:
        roles.setdefault("date", roles["time"])
    return columns._replace(midnights="time" not in roles and only_midnights(seconds))


def _numbers_calls(header: str, cells: Sequence[str]) -> bool:
    """A column headed Incident may as well say what happened, and Event may hold a ten-code."""
    if key_of(header) in ("event", "call", "cad") and "#" not in header:
        return False
    numbers = sum(
        bool(_NUMBER.fullmatch(c)) and not _CODE.fullmatch(c) for c in cells if len(c) < 80
    )
    return not cells or 2 * numbers > len(cells)


def _best(
    rows: Sequence[list[str]], policies: Policies, chosen: Mapping[str, str]
) -> Columns | None:
    names = names_by_role(policies, chosen)
    taken = {key_of(header) for role, header in chosen.items() if role != "code"}
    found = []
    for place, row in enumerate(rows[:_HEADER_ROWS]):
        keys = [key_of(cell) for cell in row]
        named = [i for name in names["code"] for i, key in enumerate(keys) if key == name]
        if named := [column for column in named if keys[column] not in taken]:
            hits = {column: _hits(rows[place + 1 :], column, policies) for column in named}
            code = max(named, key=lambda column: len(hits[column]))
            columns = _with_code(row, code, place + 1, names)._replace(recognized=True)
            found.append((bool(hits[code]), columns))
    # A title may hold a header's word too. The header is the row that names the most columns.
    best = max(reversed(found), key=lambda f: (f[0], len(f[1].roles), -f[1].first), default=None)
    if best and (best[0] or "code" in chosen):
        return best[1]
    by_content = None if "code" in chosen else _by_content(rows, policies, names)
    return by_content or (best[1] if best else None)


def _hits(rows: Sequence[list[str]], column: int, policies: Policies) -> list[int]:
    """The rows whose cell in this column is a full code or a call type."""
    verdicts: dict[str, bool] = {}

    def is_call(text: str) -> bool:
        if text not in verdicts:
            targets = (find_target(matrix, text) for matrix in policies.matrices())
            named = not text.strip().isdigit() and any(t and t.scope for t in targets)
            verdicts[text] = named or (len(text) < 200 and find_codes(text).certain)
        return verdicts[text]

    return [i for i, row in enumerate(rows) if column < len(row) and is_call(row[column])]


def _by_content(
    rows: Sequence[list[str]], policies: Policies, names: Mapping[str, list[str]]
) -> Columns | None:
    width = min(max(map(len, rows), default=0), 200)
    hits = [_hits(rows, column, policies) for column in range(width)]
    filled = sum(any(row) for row in rows)
    likely = [column for column in range(width) if hits[column] and len(hits[column]) * 3 > filled]
    if len(likely) != 1:
        return None
    code = likely[0]
    above = [i for i in range(hits[code][0]) if code < len(rows[i]) and rows[i][code].strip()]
    if not above:
        return Columns({"code": code}, [], hits[code][0])
    # Unmatched calls may lie between the header and the first known one.
    tries = [_with_code(rows[place], code, place + 1, names) for place in above]
    return max(tries, key=lambda found: (len(found.roles), sum(map(bool, found.header))))


def _with_code(header: list[str], code: int, first: int, names: Mapping[str, list[str]]) -> Columns:
    keys, roles = [key_of(cell) for cell in header], {"code": code}
    for role, wanted in names.items():
        free = (i for name in wanted for i, key in enumerate(keys) if key == name)
        column = next((i for i in free if i not in roles.values()), None)
        if column is not None:
            roles.setdefault(role, column)
    dated = (i for i, cell in enumerate(header) if _DATE.search(cell) and i not in roles.values())
    if "date" not in roles and len(names["date"]) > 1 and (column := next(dated, None)) is not None:
        roles["date"] = column
    return Columns(roles, header, first)
