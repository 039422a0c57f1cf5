"""What a person can tell an import."""

from enum import StrEnum

from msgspec import Struct

MAX_ROWS = 100_000
MAX_FILES = 20
MAX_BYTES = 60 * 1024 * 1024


class Role(StrEnum):
    """What a column holds. The values are those of `--column`, and are stored."""

    CODE = "code"
    DISPATCH_CODE = "dispatch_code"
    PLAN = "plan"
    WHEN = "when"
    DESCRIPTION = "description"
    PROTOCOL = "protocol"
    LEVEL = "level"
    NUMBER = "number"
    SUFFIX = "suffix"
    TITLE = "title"
    UNITS = "units"
    ALIASES = "aliases"
    LABELS = "labels"
    INSTRUCTIONS = "instructions"
    TIMERS = "timers"
    WARNINGS = "warnings"
    APPARATUS = "apparatus"
    LEVEL_RESPONSE = "level_response"
    CARE = "care"
    RANK = "rank"
    ACTIVE = "active"
    MODE = "mode"
    OPTIONAL_UNITS = "optional_units"
    FIRST_RESPONDERS = "first_responders"
    IGNORE = "ignore"

    @property
    def label(self) -> str:
        return _LABELS.get(self, self.replace("_", " ").capitalize())


_LABELS = {
    Role.CODE: "Code or call type",
    Role.PLAN: "Plan (its units)",
    Role.WHEN: "Condition",
    Role.NUMBER: "Determinant number",
    Role.TITLE: "Protocol title",
    Role.UNITS: "Extra units",
    Role.APPARATUS: "Count of this apparatus",
    Role.LEVEL_RESPONSE: "Response for this level",
    Role.CARE: "Level of care",
    Role.ACTIVE: "Active or retired",
    Role.MODE: "Mode (hot or cold)",
    Role.IGNORE: "Ignored",
}


class Upload(Struct, frozen=True):
    name: str
    content: bytes


class TableChoice(Struct, frozen=True):
    """What was set on screen for one table. A `header_row` of 0 says that it has none."""

    read: bool | None = None
    header_row: int | None = None
    roles: dict[int, Role] = {}


class Options(Struct, frozen=True):
    """`columns` and `remembered` map a header to its role. Each of `columns` must be found.

    `words` settles unknown words, by their key: see `Vocabulary`. `accepted` answers offers, by
    their key or their kind. `on_screen` says that a person confirms the preview in a browser.
    A remedy names only those `flags` of a command line that the caller has.
    """

    columns: dict[str, Role] = {}
    remembered: dict[str, Role] = {}
    tables: dict[str, TableChoice] = {}
    words: dict[str, str] = {}
    merge: bool = False
    new_apparatus: bool = False
    encoding: str = ""
    accepted: dict[str, bool] = {}
    on_screen: bool = False
    flags: tuple[str, ...] = ("--column", "--new-apparatus")
