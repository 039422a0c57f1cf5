"""The parts of a response that the rules work on independently of each other."""

from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from msgspec.structs import replace

from agencies.matrix.document import Instruction, InstructionKind, Line
from agencies.matrix.engine.call import State

# An instruction, or a warning.
Text = Instruction | str
_ANY_STAGING = Instruction(InstructionKind.STAGE, "")


class Aspect(NamedTuple):
    """With the status, one of: the plan's name and timers, some units, a text, or any staging.

    Units that are `in_order` keep their lines as the answer has them, which decides who goes.
    """

    plan: bool = False
    slugs: frozenset[str] = frozenset()
    text: Text | None = None
    staging: bool = False
    in_order: bool = False

    def keeps(self, text: Text) -> bool:
        if self.staging:
            return isinstance(text, Instruction) and text.kind is InstructionKind.STAGE
        return text == self.text

    def narrow(self, state: State) -> State:
        """Only this aspect of a state, in a form that is equal wherever the future is."""
        narrowed = State(state.status, state.in_words, state.any_line)
        if self.plan:
            return narrowed._replace(dispatch_code=state.dispatch_code, timers=state.timers)
        if self.in_order:
            lines = tuple(line for line in state.lines if line.apparatus in self.slugs)
            return narrowed._replace(lines=lines)
        if self.slugs:
            lines = _merged([line for line in state.lines if line.apparatus in self.slugs])
            return narrowed._replace(lines=lines, emptied=state.emptied and not lines)
        kept = _ANY_STAGING if self.staging else self.text
        texts = {name: (kept,) for name in _TEXTS if any(map(self.keeps, getattr(state, name)))}
        return narrowed._replace(**texts)  # type: ignore[arg-type]


PLAN, STAGING = Aspect(plan=True), Aspect(staging=True)
_TEXTS = ("plan_instructions", "plan_warnings", "instructions", "warnings")


def texts_in(state: State) -> list[Text]:
    return [text for name in _TEXTS for text in getattr(state, name)]


def _merged(lines: list[Line]) -> tuple[Line, ...]:
    """Order matters only among lines with alternatives, of which "at least" fixes the first."""
    counts: Counter[Line] = Counter()
    for line in lines:
        if not line.alternatives:
            counts[replace(line, count=1)] += line.count
    plain = (replace(line, count=counts[line]) for line in sorted(counts, key=repr))
    return (*(line for line in lines if line.alternatives), *plain)


def unit_aspects(bonds: Iterable[Iterable[str]]) -> list[Aspect]:
    """The smallest groups of apparatus types that split none of these."""
    groups: dict[str, frozenset[str]] = {}
    for bond in bonds:
        slugs = frozenset(bond)
        whole = slugs.union(*(groups.get(slug, ()) for slug in slugs))
        groups.update(dict.fromkeys(sorted(whole), whole))
    return [Aspect(slugs=slugs) for slugs in dict.fromkeys(groups.values())]
