"""Name who goes, what is short and who is next due, and say why others were passed over."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from msgspec.structs import replace

from agencies.matrix.document import Instruction, InstructionKind
from agencies.matrix.engine.answer import Unit
from agencies.matrix.engine.matrix import Matrix
from agencies.matrix.engine.roster import Candidate
from agencies.matrix.engine.staffing.filling import NOBODY, Absent, Turnout, candidates, fill

UNPROVED = "There were too many ways to fill these places to try all. Another may fill more."


class Assignment(NamedTuple):
    units: tuple[Unit, ...]
    instructions: tuple[Instruction, ...] = ()
    warnings: tuple[str, ...] = ()
    trace: tuple[str, ...] = ()


def assign(matrix: Matrix, zone: str, units: Sequence[Unit], absent: Absent = NOBODY) -> Assignment:
    return _Teller(matrix, zone, units, absent).assignment()


def due_words(position: int) -> str:
    ending = {1: "st", 2: "nd", 3: "rd"}.get(0 if position % 100 in (11, 12, 13) else position % 10)
    return f"{position}{ending or 'th'} due"


class _Teller:
    def __init__(self, matrix: Matrix, zone: str, units: Sequence[Unit], absent: Absent) -> None:
        self.matrix, self.roster, self.zone = matrix, matrix.roster, zone
        self.card, self.units, self.absent = self.roster.cards.get(zone, {}), units, absent
        self.filled = fill(self.roster, self.card, units, absent)
        self.turnout = Turnout(self.roster, self.card, absent)
        for own in self.filled.lines:
            for one in own:
                self.turnout.send(one)
        self.instructions: list[Instruction] = []
        self.warnings = [] if self.filled.is_proved else [UNPROVED]
        self.trace: list[str] = []

    def assignment(self) -> Assignment:
        units = tuple([self.line(index) for index in range(len(self.units))])
        instructions = tuple(dict.fromkeys(self.instructions))
        return Assignment(units, instructions, tuple(self.warnings), tuple(self.trace))

    def line(self, index: int) -> Unit:
        line, own = self.units[index], self.filled.lines[index]
        signs, short = tuple([one.unit.call_sign for one in own]), line.count - len(own)
        rest = candidates(self.roster, self.card, line, self.absent)
        waiting, told = list(own), set(signs)
        for one in rest:
            if one in waiting:
                waiting.remove(one)
                self.goes(line, one)
                if not (waiting or short):
                    break
            elif one.unit.call_sign not in told:
                told.add(one.unit.call_sign)
                self.trace.append(
                    f"{one.unit.call_sign} is passed over for {line.name}: {self.why_not(one)}"
                )
        if short:
            what = f"{short} {'optional ' * line.optional}{line.name}"
            later = f" at alarm {line.alarm}" * (line.alarm > 1)
            self.warnings.append(
                f"{what} short{later}: the card of {self.zone} has no free unit for it."
            )
            notes = () if line.optional else self.matrix.apparatus[line.apparatus].if_unavailable
            self.instructions += [Instruction(InstructionKind.NOTE, text) for text in notes]
        next_due = self.next_due(index, rest) if own else None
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

    def next_due(self, index: int, rest: Iterator[Candidate]) -> str | None:
        """`rest` are the line's candidates after its last."""
        own, turnout = self.filled.lines[index], self.turnout
        last = own[-1].unit
        if self.filled.is_plain and not last.at_once:
            # Nobody else wants the next one, and its station can spare it: nothing else would move.
            one = next((one for one in rest if not turnout.is_away(one)), None)
            unwanted = one and not one.is_substitute and not one.unit.at_once
            if one and unwanted and turnout.is_free(one):
                return one.unit.call_sign
        absent = self.absent._replace(out_of_service=self.absent.out_of_service | {last.call_sign})
        instead = fill(self.roster, self.card, self.units, absent).lines[index]
        going = {one.unit.call_sign for one in own}
        return next((c.unit.call_sign for c in instead if c.unit.call_sign not in going), None)
