"""Time-critical rates, their intervals, and the flags that follow from them."""

import math
from enum import StrEnum
from statistics import NormalDist

from msgspec import Struct

from agencies.evidence.totals import Rate

_Z = NormalDist().inv_cdf(0.975)


class Thresholds(Struct, frozen=True):
    """Rates are percentages. The defaults are from Levy 2024, doi 10.1080/10903127.2024.2342015."""

    fewest_calls: int = 120
    low_intervention: float = 1.0
    low_outcome: float = 5.0
    high: float = 10.0


class Flag(StrEnum):
    UNDER = "likely under-response"
    OVER = "likely over-response"
    TOO_FEW = "too few calls"


class Estimate(Struct, frozen=True):
    """A rate from 0 to 1, with its 95% Wilson interval."""

    yes: int
    known: int
    rate: float
    low: float
    high: float


def wilson(yes: int, known: int) -> tuple[float, float]:
    centre = (yes + _Z**2 / 2) / (known + _Z**2)
    spread = _Z * math.sqrt(yes * (known - yes) / known + _Z**2 / 4) / (known + _Z**2)
    return max(0.0, centre - spread), min(1.0, centre + spread)


def estimate(rate: Rate) -> Estimate | None:
    if not rate.known:
        return None
    # Rounded, so that evidence hashes the same on every processor.
    figures = (round(value, 6) for value in (rate.yes / rate.known, *wilson(rate.yes, rate.known)))
    return Estimate(rate.yes, rate.known, *figures)


def flag(
    intervention: Rate, outcome: Rate, limits: Thresholds, gets_much: bool, gets_little: bool
) -> Flag | None:
    """Either rate can show a high risk. It takes both to show a low one."""
    rates = [rate for rate in (intervention, outcome) if rate.known >= limits.fewest_calls]
    if not rates:
        return Flag.TOO_FEW
    if gets_little and any(100 * rate.yes > limits.high * rate.known for rate in rates):
        return Flag.UNDER
    lows = zip(rates, (limits.low_intervention, limits.low_outcome), strict=False)
    low = len(rates) == 2 and all(100 * rate.yes < limit * rate.known for rate, limit in lows)
    return Flag.OVER if low and gets_much else None
