"""All that is kept of a call export."""

from msgspec import Struct

NO_CODE = "(no code)"
NOT_KEPT = "(other text, not kept)"

FactValues = tuple[tuple[str, str], ...]


class Rate(Struct, frozen=True, array_like=True, gc=False):
    """Calls marked yes, among those marked yes or no."""

    yes: int = 0
    known: int = 0

    def __add__(self, other: "Rate") -> "Rate":
        return Rate(self.yes + other.yes, self.known + other.known)


class Total(Struct, frozen=True, array_like=True, gc=False):
    """The calls with one code, set of facts and month. `critical` counts a yes in either column."""

    code: str
    facts: FactValues
    month: str
    calls: int
    intervention: Rate
    outcome: Rate
    critical: int


class Disagreement(Struct, frozen=True):
    code: str
    revision: int
    expected: str
    sent: str
    months: list[str]
    calls: int


class SentReport(Struct, frozen=True):
    """What was sent against what was in force. Each call is in exactly one of these."""

    agreed: int
    disagreements: list[Disagreement]
    not_compared: dict[str, int]

    @property
    def disagreed(self) -> int:
        return sum(item.calls for item in self.disagreements)


class Calls(Struct, frozen=True):
    """`reading` says which columns were used, and `notices` what was odd about the file."""

    totals: list[Total]
    reading: list[str] = []
    notices: list[str] = []
    sent: SentReport | None = None

    @property
    def count(self) -> int:
        return sum(total.calls for total in self.totals)
