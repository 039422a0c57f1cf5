"""The six determinant levels."""

from enum import StrEnum


class Level(StrEnum):
    """In the order that matrices print them. That order is not one scale of care or urgency."""

    ECHO = "E"
    DELTA = "D"
    CHARLIE = "C"
    BRAVO = "B"
    ALPHA = "A"
    OMEGA = "O"


LEVEL_NAMES: dict[str, str] = {level.value: level.name for level in Level}
LEVEL_LETTERS: dict[str, str] = {level.name: level.value for level in Level}
LEVEL_ORDER: dict[str, int] = {level.value: place for place, level in enumerate(Level, 1)}
