"""Lists of numbers as the binder prints them."""

import itertools
from collections.abc import Iterable, Sequence


def rule_numbers(places: Sequence[int]) -> str:
    """As the binder and the notes number them: "rules 1–3, 5"."""
    return f"rule{'s' * (len(places) > 1)} {in_runs(place + 1 for place in places)}"


def in_runs(numbers: Iterable[int]) -> str:
    """1, 2, 3 and 5 as "1–3, 5"."""
    runs = itertools.groupby(enumerate(numbers), lambda pair: pair[1] - pair[0])
    spans = ([number for _, number in run] for _, run in runs)
    return ", ".join(f"{run[0]}–{run[-1]}" if len(run) > 1 else str(run[0]) for run in spans)
