"""Generated matrices of any size, the same on every run."""

import itertools
import random
import string
from collections.abc import Iterator

from agencies.matrix.document import (
    FORMAT,
    Apparatus,
    Care,
    Category,
    Document,
    Plan,
    Row,
    Title,
)
from agencies.matrix.document.canonical import canonical
from agencies.matrix.document.plan_text import PlanSpelling
from protocols.titles import MPDS_TITLES

APPARATUS = (
    Apparatus("ambulance", "Ambulance", Category.AMBULANCE, Care.BLS),
    Apparatus("medic", "Medic", Category.ALS, Care.ALS),
    Apparatus("engine", "Engine", Category.FIRE),
    Apparatus("supervisor", "Supervisor", Category.COMMAND),
)
PLANS = {
    "BLS": "1 Ambulance (cold)",
    "BLS HOT": "1 Ambulance (hot)",
    "ALS": "1 Ambulance (hot) + 1 Medic (hot)",
    "ALS ENGINE": "1 Ambulance (hot) + 1 Medic (hot) + 1 Engine (hot)",
    "CPR": "1 Ambulance (hot) + 2 Medic (hot) + 1 Engine (hot) + 1 Supervisor (hot)",
}


def codes() -> Iterator[str]:
    """Up to 155,520 distinct codes, spread evenly over protocols and levels."""
    for suffix, number in itertools.product(("", *string.ascii_uppercase), range(1, 31)):
        for protocol, level in itertools.product(MPDS_TITLES, "EDCBAO"):
            yield f"{protocol}-{level}-{number}{suffix}"


def generate(rows: int, seed: int = 0, *, wording: bool = False) -> Document:
    """With `wording`, each row has about 40 characters of text of its own."""
    chance = random.Random(seed)
    spelling = PlanSpelling(APPARATUS)
    return canonical(
        Document(
            FORMAT,
            system="MPDS",
            apparatus=APPARATUS,
            dispatch_codes=tuple(Plan(name, units=spelling.read(p)) for name, p in PLANS.items()),
            titles=tuple(Title(str(number), title) for number, title in MPDS_TITLES.items()),
            rows=tuple(
                Row(
                    code,
                    dispatch_code=chance.choice(list(PLANS)),
                    wording=f"Generated wording {seed} for the code {code}" if wording else "",
                )
                for code in itertools.islice(codes(), rows)
            ),
        )
    )
