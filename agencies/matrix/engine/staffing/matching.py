"""The best way to fill places: the most, then the fewest substitutes, then the earliest due.

Weights make that one sum, and augmenting paths find its maximum. A unit that serves as two types at
once takes one crew for both, which a flow cannot say, so the search branches on such units.
"""

from collections import Counter, defaultdict, deque
from collections.abc import Collection, Hashable, Mapping, Sequence
from typing import NamedTuple

from agencies.matrix.engine.roster import Candidate

MOST_BRANCHES = 300
_SOURCE, _SINK = object(), object()


class Best(NamedTuple):
    """`is_proved` is false if the search had to stop before it had tried all."""

    chosen: list[Candidate | None]
    is_proved: bool = True


def best_match(
    places: Sequence[Sequence[Candidate]],
    crews: Mapping[str, int],
    going: Collection[str],
    start: list[Candidate | None],
) -> Best:
    """`crews` are those still free, and units that are `going` need none. `start` is any way."""
    base = max(map(len, places)) + 1
    per_substitute = base ** len(places)
    per_place = per_substitute * (len(places) + 1)
    weights: list[dict[Candidate, int]] = []
    for index, candidates in enumerate(places):
        ranks: dict[tuple[str, bool], int] = {}
        weights.append({})
        for one in candidates:
            rank = ranks.setdefault((one.unit.call_sign, one.is_substitute), len(ranks))
            earliness = (base - 1 - rank) * base ** (len(places) - 1 - index)
            weights[-1][one] = per_place - per_substitute * one.is_substitute + earliness
    roles = defaultdict(set)
    for one in (one for candidates in places for one in candidates if one.unit.at_once):
        roles[one.unit].add(one.role)
    doubles = {
        unit.call_sign: unit.station
        for unit, own in roles.items()
        if len(own) > 1 and unit.station in crews and unit.call_sign not in going
    }

    def worth(chosen: list[Candidate | None]) -> int:
        return sum(weights[index][one] for index, one in enumerate(chosen) if one)

    best, waiting = start, [dict[str, bool]()]
    for _ in range(MOST_BRANCHES):
        if not waiting:
            break
        # Those that are settled go, with a crew, or stay. The others are tried as needing none.
        settled = waiting.pop()
        left = Counter(crews) - Counter(doubles[sign] for sign in settled if settled[sign])
        out = {sign for sign, goes in settled.items() if not goes or not crews[doubles[sign]]}
        chosen = _flow(weights, {name: left[name] for name in crews}, {*going, *doubles}, out)
        if worth(chosen) <= worth(best):
            continue
        used = {one.unit for one in chosen if one and one.unit.call_sign not in going}
        taken = Counter(unit.station for unit in used if unit.call_sign not in settled)
        unpaid = (u for u in used if u.call_sign in doubles and u.call_sign not in settled)
        over = min(
            (u.call_sign for u in unpaid if taken[u.station] > left[u.station]), default=None
        )
        if over is None:
            best = chosen
        else:
            waiting += [settled | {over: False}] + [settled | {over: True}] * bool(
                left[doubles[over]]
            )
    return Best(best, not waiting)


def _flow(
    weights: list[dict[Candidate, int]],
    crews: Mapping[str, int],
    crewed: Collection[str],
    out: Collection[str],
) -> list[Candidate | None]:
    network = _Network()
    slots: list[dict[Hashable, Candidate]] = []
    for index, candidates in enumerate(weights):
        network.join(_SOURCE, index)
        slots.append({})
        for one, weight in candidates.items():
            sign, station = one.unit.call_sign, one.unit.station
            slot = (sign, one.role if one.unit.at_once else "")
            if sign not in out and slot not in slots[-1]:
                slots[-1][slot] = one
                network.join(index, slot, gain=weight)
                if station in crews and sign not in crewed:
                    network.join(slot, station)
                    network.join(station, _SINK, crews[station])
                else:
                    network.join(slot, _SINK)
    while network.augment():
        pass
    return [
        next((one for slot, one in own.items() if not network.room[index][slot]), None)
        for index, own in enumerate(slots)
    ]


class _Network:
    def __init__(self) -> None:
        self.room: dict[Hashable, dict[Hashable, int]] = defaultdict(dict)
        self.gain: dict[Hashable, dict[Hashable, int]] = defaultdict(dict)

    def join(self, start: Hashable, end: Hashable, room: int = 1, gain: int = 0) -> None:
        self.room[start][end], self.room[end][start] = room, 0
        self.gain[start][end], self.gain[end][start] = gain, -gain

    def augment(self) -> bool:
        """Send one more along the path that gains the most, if there is a path."""
        totals: dict[Hashable, int] = {_SOURCE: 0}
        before: dict[Hashable, Hashable] = {}
        queue: deque[Hashable] = deque([_SOURCE])
        queued = set(queue)
        while queue:
            queued.remove(node := queue.popleft())
            for other, room in self.room[node].items():
                if room and other is not _SOURCE:
                    total = totals[node] + self.gain[node][other]
                    if other not in totals or total > totals[other]:
                        totals[other], before[other] = total, node
                        if other not in queued and other is not _SINK:
                            queued.add(other)
                            queue.append(other)
        node = _SINK
        while node in before:
            self.room[before[node]][node] -= 1
            self.room[node][before[node]] += 1
            node = before[node]
        return _SINK in before
