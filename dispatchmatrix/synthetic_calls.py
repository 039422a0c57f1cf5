"""Generated calls, for the demo and the benchmark. Every weight and rate here is invented."""

import random
from collections.abc import Iterator
from datetime import datetime, timedelta

from agencies.matrix.document import Document
from protocols.codes import read_scope

HEADER = ("Date", "Code", "Response sent", "Time-critical intervention", "Time-critical outcome")
_BUSY_PROTOCOLS = {26: 6, 17: 9, 6: 9, 10: 8, 31: 6, 29: 3, 12: 5, 1: 3, 28: 3, 19: 3, 25: 3}
_LEVEL_WEIGHTS = {"E": 0.3, "D": 1.0, "C": 1.0, "B": 1.2, "A": 2.4, "O": 0.1}
_LEVEL_RISKS = {"E": 0.6, "D": 0.13, "C": 0.05, "B": 0.015, "A": 0.004, "O": 0.002}
# So that the demo has something to flag.
_RISKIER = {(17, "B"): 0.12}
# What real exports hold besides a matrix's own codes.
_STRAYS = {"2D3": 3.0, "28C1L": 12.0, "17A1G": 20.0, "69E6": 4.0, "CHESTPAIN": 14.0, "SICK": 9.0}
_DRIFTING = ("31C2", "13C1")


def generate_calls(document: Document, count: int, year: int, seed: int = 0) -> Iterator[list[str]]:
    """Rows under `HEADER`, in order of time."""
    chance = random.Random(seed)
    kinds = [(code, "", 0.03) for code in _STRAYS]
    weights = list(_STRAYS.values())
    for row in document.rows:
        protocol, level, number, suffix, _ = read_scope(row.code)
        if protocol and number is not None:
            risk = _RISKIER.get((protocol, level), _LEVEL_RISKS[level])
            kinds.append((f"{protocol}{level}{number}{suffix}", row.dispatch_code, risk))
            weight = _BUSY_PROTOCOLS.get(protocol, 0.6) * _LEVEL_WEIGHTS[level]
            weights.append(weight * (0.05 if suffix else 1))
    start, gap = datetime(year, 1, 1), timedelta(days=365) / count
    for place, (code, sent, risk) in enumerate(chance.choices(kinds, weights, k=count)):
        moment, roll = start + gap * place, chance.random()
        yield [
            moment.isoformat(" ", "seconds"),
            code,
            "BLS" if code in _DRIFTING and moment.month > 8 else sent,
            "Y" if roll < risk else "N",
            "Y" if risk / 2 < roll < risk * 1.5 + 0.01 else "N",
        ]
