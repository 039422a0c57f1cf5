"""Name who goes, what is short and who is next due, and say why others were passed over."""

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

from msgspec.structs import replace

from agencies.matrix.document import Instruction, InstructionKind
from agencies.matrix.engine.answer import Unit
from agencies.matrix.engine.matrix import Matrix
from agencies.matrix.engine.roster import Candidate
from agencies.matrix.engine.staffing.filling import NOBODY, Absent, candidates, fill

UNPROVED = "There were too many ways to fill these places to try all. Another may fill more."


class Assignment(NamedTuple):
    units: tuple[Unit, ...]
    instructions: tuple[Instruction, ...] = ()
    warnings: tuple[str, ...] = ()
    trace: tuple[str, ...] = ()


def assign(matrix: Matrix, zone: str, units: Sequence[Unit], absent: Absent = NOBODY) -> Assignment:
    return _Teller(matrix, zone, units, absent).assignment()


@cache
def due_words(position: int) -> str:
    ending = {1: "st", 2: "nd", 3: "rd"}.get(0 if position % 100 in (11, 12, 13) else position % 10)
    return f"{position}{ending or 'th'} due"


class _Teller:
    def __init__(self, matrix: Matrix, zone: str, units: Sequence[Unit], absent: Absent) -> None:
        self.matrix, self.roster, self.zone, self.absent = matrix, matrix.roster, zone, absent
        self.turnout = fill(self.roster, self.roster.cards.get(zone, {}), units, absent)
        self.instructions: list[Instruction] = []
        self.warnings = [] if self.turnout.is_proved else [UNPROVED]
        self.trace: list[str] = []

    def assignment(self) -> Assignment:
        units = tuple([self.line(index, unit) for index, unit in enumerate(self.turnout.units)])
        instructions = tuple(dict.fromkeys(self.instructions)) if self.instructions else ()
        return Assignment(units, instructions, tuple(self.warnings), tuple(self.trace))

    def line(self, index: int, line: Unit) -> Unit:
        turnout = self.turnout
        own = turnout.lines[index]
        signs, short = tuple([one.unit.call_sign for one in own]), line.count - len(own)
        waiting, told = list(own), set(signs)
        reached = turnout.reached.get(index)
        for one in reached or candidates(self.roster, turnout.card, line, self.absent):
            if (sign := one.unit.call_sign) not in told:
                told.add(sign)
                self.trace.append(f"{sign} is passed over for {line.name}: {self.why_not(one)}")
            elif one in waiting:
                waiting.remove(one)
                self.goes(line, one)
                if not (waiting or short):
                    break
        if short:
            what = f"{short} {'optional ' * line.optional}{line.name}"
            later = f" at alarm {line.alarm}" * (line.alarm > 1)
            self.warnings.append(
                f"{what} short{later}: the card of {self.zone} has no free unit for it."
            )
            notes = () if line.optional else self.matrix.apparatus[line.apparatus].if_unavailable
            self.instructions += [Instruction(InstructionKind.NOTE, text) for text in notes]
        next_due = turnout.next_due(index) if own else None
        return replace(line, assigned=signs, short=short, next_due=next_due)

    def goes(self, line: Unit, one: Candidate) -> None:
        sign, station = one.unit.call_sign, self.roster.stations.get(one.unit.station)
        role = (
            f"the substitute for {line.name}"
            if one.is_substitute
            else self.matrix.name_of(one.role)
        )
        self.trace.append(f"{sign} goes as {role}: {due_words(one.position)} in {self.zone}")
        if station and station.agency:
            text = f"Request {sign} from {station.agency}, as mutual aid."
            self.instructions.append(Instruction(InstructionKind.NOTIFY, text))

    def why_not(self, one: Candidate) -> str:
        sign = one.unit.call_sign
        if sign in self.absent.busy:
            return "it is busy"
        if sign in self.absent.out_of_service:
            return "it is out of service"
        if roles := self.turnout.going.get(sign):
            return f"it goes as {' and '.join(map(self.matrix.name_of, roles))}"
        return f"{one.unit.station} has no free crew"
