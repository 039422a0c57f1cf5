"""What a replay finds. Signatures keep this as JSON, so a field added later needs a default."""

from msgspec import Struct

from agencies.evidence.rates import Estimate, Flag, Thresholds
from agencies.matrix.engine.words import listing


class Loss(Struct):
    """Calls that would lose ALS or a hot response, and the time-critical ones among them.

    A plan in words has neither, unless its care or rank says that it is no less.
    """

    als: int = 0
    als_critical: int = 0
    hot: int = 0
    hot_critical: int = 0


class Side(Struct):
    """The calls under one revision. The four statuses and `unmatched` add up to all of them."""

    revision: int
    unmatched: int = 0
    dispatch: int = 0
    no_dispatch: int = 0
    needs_answer: int = 0
    undefined: int = 0
    # The calls whose units can be counted, and those of them that get ALS or run hot.
    responses: int = 0
    als: int = 0
    care_stated: int = 0
    hot: int = 0
    mode_stated: int = 0
    # Those of `dispatch` whose plan is only instructions.
    in_words: int = 0
    # The contingencies that are on.
    during: list[str] = []

    @property
    def als_share(self) -> float | None:
        return self.als / self.responses if self.care_stated else None

    @property
    def hot_share(self) -> float | None:
        return self.hot / self.responses if self.mode_stated else None


class UnitRow(Struct):
    """Responses by one apparatus type. `critical` and `loss` are of the calls that get fewer."""

    name: str
    before: int
    after: int
    fewer: int
    critical: int
    loss: Loss

    @property
    def change(self) -> int:
        return self.after - self.before


class Touch(Struct):
    """The calls that one change of the review touches. `code` is the first of its codes.

    `perhaps` counts further calls that it may touch, depending on facts that were not recorded.
    """

    code: str
    label: str
    direction: str
    reason: str
    calls: int
    perhaps: int
    critical: int
    loss: Loss
    unranked: bool = False

    @property
    def heading(self) -> str:
        return "unranked" if self.unranked else self.direction

    @property
    def saves(self) -> bool:
        lessens = (
            self.heading in ("downgrade", "unranked", "removed") or self.loss.als or self.loss.hot
        )
        return bool(self.calls and lessens)


class Listed(Struct):
    code: str
    calls: int
    note: str = ""


class RateRow(Struct):
    code: str
    title: str
    calls: int
    intervention: Estimate | None
    outcome: Estimate | None
    response: str
    proposed: str
    flag: Flag | None


class Replay(Struct):
    """`matched` and the lists of calls are for the proposal. The rates are for the current matrix.

    With no proposal, `before` and `after` are the same revision.
    """

    sources: list[str]
    synthetic: bool
    months: list[str]
    calls: int
    matched: int
    unmatched: int
    critical: int | None
    without_outcome: int
    before: Side
    after: Side
    loss: Loss
    undecided: int
    units: list[UnitRow]
    changes: list[Touch]
    unmatched_codes: list[Listed]
    broader_codes: list[Listed]
    unknown_facts: list[Listed]
    no_plan_codes: list[Listed]
    thresholds: Thresholds
    by_level: list[RateRow]
    by_code: list[RateRow]
    # The calls that lose ALS to a plan in words that states no level of care.
    als_unranked: int = 0
    reads_clock: bool = False
    # The calls with no time of day, those of them with a date, and those for which it matters.
    without_time: int = -1
    date_only: int = 0
    untimed_codes: list[Listed] = []
    # What the revisions have that is not counted, such as later alarms.
    left_out: list[str] = []

    def __post_init__(self) -> None:
        """Evidence that was kept without the figure had no call's time."""
        if self.without_time < 0:
            self.without_time = self.calls

    @property
    def compares(self) -> bool:
        return self.before.revision != self.after.revision or bool(self.after.during)

    @property
    def names(self) -> tuple[str, str]:
        """What the two sides are called."""
        if self.after.during:
            return "Normal service", f"During {listing(self.after.during)}"
        return f"Revision {self.before.revision}", f"Revision {self.after.revision}"

    @property
    def short_names(self) -> tuple[str, str]:
        if self.after.during:
            return "Normal", listing(self.after.during)
        return f"Rev. {self.before.revision}", f"Rev. {self.after.revision}"

    @property
    def untimed(self) -> int:
        return sum(item.calls for item in self.untimed_codes)

    @property
    def time_words(self) -> str:
        """Empty where neither side reads the clock."""
        if not self.reads_clock:
            return ""
        words = f"Calls with no time of day: {self.without_time:,} of {self.calls:,}."
        if self.date_only:
            words += f" Of those, with a date: {self.date_only:,}."
        if self.untimed:
            words += (
                f" Calls that lack a time or date which could change their response: "
                f"{self.untimed:,}. No condition on what they lack is applied to them."
            )
        return words

    @property
    def left_out_words(self) -> str:
        return (
            f"The replay takes no account of {listing(self.left_out, 'or')}."
            if self.left_out
            else ""
        )

    @property
    def has_outcomes(self) -> bool:
        return self.critical is not None

    @property
    def statuses(self) -> list[tuple[str, int, int]]:
        """Where every call went, before and after."""
        labels = {
            "dispatch": "Get a response",
            "no_dispatch": "No EMS response",
            "needs_answer": "Need an answer",
            "undefined": "The matrix does not say",
            "unmatched": "Unmatched",
        }
        (label, was, now), *rest = (
            (text, getattr(self.before, n), getattr(self.after, n)) for n, text in labels.items()
        )
        before, after = self.before.in_words, self.after.in_words
        in_words = [("Get only instructions", before, after)] if before or after else []
        return [(label, was - before, now - after), *in_words, *rest]

    @property
    def broader(self) -> int:
        return sum(item.calls for item in self.broader_codes)

    @property
    def facts_unknown(self) -> int:
        return sum(item.calls for item in self.unknown_facts)

    @property
    def flagged(self) -> list[RateRow]:
        rows = [row for row in self.by_level if row.flag in (Flag.UNDER, Flag.OVER)]
        return sorted(rows, key=lambda row: row.flag is Flag.OVER)
