"""Echo codes that Excel took for numbers: 9E01 is 9 × 10¹, so it becomes 90."""

import re
from decimal import Decimal

from protocols.codes import FIRE_PROTOCOLS, MEDICAL_PROTOCOLS, POLICE_PROTOCOLS

_PLAIN = re.compile(r"[1-9][0-9]{0,24}0(?:[.,]0{1,2})?|[1-9][0-9]{0,2}(?:[.,' ]000)+")
_SCIENTIFIC = re.compile(r"[1-9](?:[.,][0-9]{1,15})?E\+[0-9]{1,2}", re.IGNORECASE)
_PROTOCOLS = frozenset((*MEDICAL_PROTOCOLS, *FIRE_PROTOCOLS, *POLICE_PROTOCOLS))


def echo_codes_behind(text: str) -> list[str]:
    """The Echo codes that would turn into this number, likeliest first. Often there is none."""
    if _SCIENTIFIC.fullmatch(text):
        value, lowest = Decimal(text.replace(",", ".")), 0
        if value != value.to_integral_value():
            return []
        digits = str(int(value))
    elif _PLAIN.fullmatch(text):
        digits, lowest = re.sub(r"[.,]0{1,2}$|\D", "", text), 1
    else:
        return []
    zeros = len(digits) - len(digits.rstrip("0"))
    pairs = ((int(digits[: len(digits) - n]), n) for n in range(zeros, lowest - 1, -1))
    return [f"{protocol}-E-{number}" for protocol, number in pairs if protocol in _PROTOCOLS]
