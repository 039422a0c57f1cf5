"""The best way to fill places: the most, then the fewest substitutes, then the earliest due.

Weights make that one sum, and augmenting paths find its maximum. A unit that serves as two types at
once takes one crew for both, which a flow cannot say, so the search branches on such units.
"""

from collections import Counter, defaultdict
from collections.abc import Collection, Hashable, Mapping, Sequence
from heapq import heappop, heappush
from typing import NamedTuple

from agencies.matrix.engine.roster import Candidate

# Each branch costs about its places times its candidates.
MOST_WORK = 400_000
# A unit can fill eight places of one line, and all those later together must weigh less.
_BITS_A_RANK = 4
_SINK = 0
Chosen = list[list[Candidate]]


class Want(NamedTuple):
    """So many places of one line, and its free candidates in due order."""

    places: int
    candidates: Sequence[Candidate]


class Best(NamedTuple):
    """`is_proved` is false if the search had to stop before it had tried all."""

    chosen: Chosen
    is_proved: bool = True


def best_match(
    wants: Sequence[Want], crews: Mapping[str, int], going: Collection[str], start: Chosen
) -> Best:
    """`crews` are those still free, and units that are `going` need none. `start` is any way."""
    weights = _weights(wants)
    network = _Network(wants, weights, crews, going)

    def worth(chosen: Chosen) -> int:
        return sum(weights[line][one] for line, own in enumerate(chosen) for one in own)

    best, most, waiting = start, worth(start), [dict[str, bool]()]
    cost = sum(want.places for want in wants) * sum(map(len, weights)) + 1
    for _ in range(max(MOST_WORK // cost, len(network.doubles) + 1)):
        if not waiting:
            break
        # Those that are settled go, with a crew, or stay. The rest need one for one type only.
        settled = waiting.pop()
        chosen = network.solve(settled)
        if (value := worth(chosen)) <= most:
            continue
        used = {c.unit.call_sign: c.unit.station for own in chosen for c in own}
        paid = Counter(network.doubles[sign] for sign, goes in settled.items() if goes)
        taken = paid + Counter(s for u, s in used.items() if u not in going and u not in settled)
        crewed = {c.unit.call_sign for own in chosen for c in own if network.takes_a_crew(c)}
        unpaid = (s for s in used if s in network.doubles and s not in crewed and s not in settled)
        over = next((sign for sign in unpaid if taken[used[sign]] > crews[used[sign]]), None)
        if over is None:
            best, most = chosen, value
        else:
            waiting.append(settled | {over: False})
            if paid[used[over]] < crews[used[over]]:
                waiting.append(settled | {over: True})
    ordered = (sorted(own, key=weights[n].__getitem__, reverse=True) for n, own in enumerate(best))
    return Best(list(ordered), not waiting)


def _weights(wants: Sequence[Want]) -> list[dict[Candidate, int]]:
    ranks: dict[tuple[int, str, bool], int] = {}
    for line, want in enumerate(wants):
        for one in want.candidates:
            ranks.setdefault((line, one.unit.call_sign, one.is_substitute), len(ranks))
    per_substitute = 1 << _BITS_A_RANK * (len(ranks) + 1)
    per_place = per_substitute * (sum(want.places for want in wants) + 1)
    return [
        {
            one: per_place
            - per_substitute * one.is_substitute
            + (
                1
                << _BITS_A_RANK * (len(ranks) - ranks[line, one.unit.call_sign, one.is_substitute])
            )
            for one in want.candidates
        }
        for line, want in enumerate(wants)
    ]


def _most_wanted(wants: Sequence[Want]) -> dict[str, str]:
    """For each unit that serves as several types at once, the one that it is likeliest to go as.

    If that one takes the crew, few go without one, and the search has few branches.
    """
    places: Counter[str] = Counter()
    roles = defaultdict(list)
    for want in wants:
        places.update(dict.fromkeys((one.role for one in want.candidates), want.places))
        for one in want.candidates:
            if one.unit.at_once:
                roles[one.unit.call_sign].append(one.role)
    return {sign: max(own, key=places.__getitem__) for sign, own in roles.items()}


class _Network:
    """From each line to its candidates, and through their stations' crews to the sink.

    An edge's reverse is its number with the last bit flipped.
    """

    def __init__(
        self,
        wants: Sequence[Want],
        weights: list[dict[Candidate, int]],
        crews: Mapping[str, int],
        going: Collection[str],
    ) -> None:
        self.wants = wants
        self.nodes: dict[Hashable, int] = {None: _SINK}
        self.edges: dict[int, list[tuple[int, int, int]]] = defaultdict(list)
        self.room: list[int] = []
        self.offers: list[dict[Hashable, tuple[int, Candidate]]] = [{} for _ in wants]
        self.crews = {name: self.join(name, None, count) for name, count in crews.items()}
        # For each unit that needs a crew, the edges of each of its types: with one, and without.
        self.exits: dict[str, list[tuple[int, int]]] = defaultdict(list)
        self.doubles: dict[str, str] = {}
        self.crewed_roles = _most_wanted(wants)
        for line, own in enumerate(weights):
            self.join(line, None, wants[line].places)
            for one, weight in own.items():
                sign, station = one.unit.call_sign, one.unit.station
                slot = (sign, one.role if one.unit.at_once else "")
                if slot not in self.nodes:
                    if station in crews and sign not in going:
                        pays = not one.unit.at_once or self.takes_a_crew(one)
                        exits = (
                            self.join(slot, station, pays),
                            self.join(slot, None, not pays),
                        )
                        self.exits[sign].append(exits)
                        self.doubles |= {} if pays else {sign: station}
                    else:
                        self.join(slot, None, 1)
                if slot not in self.offers[line]:
                    self.offers[line][slot] = self.join(line, slot, 1, weight), one
        self.heights = [0] * len(self.nodes)
        for line, own in enumerate(weights):
            self.heights[self.nodes[line]] = max(own.values(), default=0)

    def join(self, start: Hashable, end: Hashable, room: int, gain: int = 0) -> int:
        one, other = (self.nodes.setdefault(key, len(self.nodes)) for key in (start, end))
        edge = len(self.room)
        self.room += room, 0
        self.edges[one].append((edge, other, gain))
        self.edges[other].append((edge + 1, one, -gain))
        return edge

    def takes_a_crew(self, one: Candidate) -> bool:
        return self.crewed_roles.get(one.unit.call_sign) == one.role

    def solve(self, settled: Mapping[str, bool]) -> Chosen:
        room, heights = list(self.room), list(self.heights)
        for sign, goes in settled.items():
            room[self.crews[self.doubles[sign]]] -= goes
            for crewed, free in self.exits[sign]:
                room[crewed], room[free] = 0, goes
        for line, want in enumerate(self.wants):
            for _ in range(min(want.places, len(self.offers[line]))):
                self.augment(self.nodes[line], room, heights)
        return [[one for edge, one in own.values() if not room[edge]] for own in self.offers]

    def augment(self, start: int, room: list[int], heights: list[int]) -> None:
        """Send one more by the path that gains most. With `heights`, no step's loss is negative."""
        losses, queue = {start: 0}, [(0, start)]
        before: dict[int, tuple[int, int]] = {}
        done: dict[int, int] = {}
        while True:
            loss, node = heappop(queue)
            if node == _SINK:
                break
            if node in done:
                continue
            done[node], base = loss, loss + heights[node]
            for edge, other, gain in self.edges[node]:
                if room[edge] and other not in done:
                    total = base - gain - heights[other]
                    if other not in losses or total < losses[other]:
                        losses[other], before[other] = total, (edge, node)
                        heappush(queue, (total, other))
        for other, own in done.items():
            heights[other] += own - loss
        while node != start:
            edge, node = before[node]
            room[edge] -= 1
            room[edge ^ 1] += 1
