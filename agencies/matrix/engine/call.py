"""One call's response while the rules work on it. Here alone is what each effect means."""

from collections.abc import Collection, Iterable
from typing import NamedTuple

from msgspec.structs import replace

from agencies.matrix.document import Action, Effect, Instruction, InstructionKind, Line, Rule, Timer
from agencies.matrix.document.conditions import Facts, holds, joined, parse_condition
from agencies.matrix.engine.answer import Sent, Status, Unit
from agencies.matrix.engine.matrix import Matrix
from agencies.matrix.engine.table import Response
from agencies.matrix.engine.words import effect_words

COUNTS_NO_UNITS = "The plan counts no units: follow its instructions."
# The alarm travels with the facts, under a key that no fact can have.
ALARM = "alarm level"
REPLACES_PLAN = (Action.SWITCH, Action.NO_EMS)
CHANGES_UNITS = (Action.ADD, Action.ENSURE, Action.REMOVE, Action.SET_MODE)
_KIND_ORDER = {kind: place for place, kind in enumerate(InstructionKind)}


class State(NamedTuple):
    """All that a call carries from one step to the next."""

    status: Status = Status.UNDEFINED
    in_words: bool = False
    any_line: bool | None = False
    dispatch_code: str | None = None
    timers: tuple[Timer, ...] = ()
    lines: tuple[Line, ...] = ()
    emptied: bool = False
    # What a plan says goes when a rule replaces the plan. What rows and rules say stays.
    plan_instructions: tuple[Instruction, ...] = ()
    plan_warnings: tuple[str, ...] = ()
    instructions: tuple[Instruction, ...] = ()
    warnings: tuple[str, ...] = ()


BLANK = State()


class Call:
    def __init__(self, matrix: Matrix, facts: Facts, state: State = BLANK) -> None:
        self.matrix, self.facts = matrix, facts
        self.status, self.in_words, self.any_line = state.status, state.in_words, state.any_line
        self.dispatch_code, self.timers = state.dispatch_code, state.timers
        self.lines, self.emptied = list(state.lines), state.emptied
        self.plan_instructions = list(state.plan_instructions)
        self.plan_warnings = list(state.plan_warnings)
        self.instructions, self.warnings = list(state.instructions), list(state.warnings)
        self.trace: list[str] = []

    @property
    def state(self) -> State:
        values = (getattr(self, name) for name in State._fields)
        return State._make(tuple(v) if isinstance(v, list) else v for v in values)

    def begin(self, rows: list[Response], undecided: bool) -> None:
        if undecided:
            self.status = Status.NEEDS_ANSWER
        elif not rows:
            self.plan_warnings.append("No row covers this code with these answers.")
        elif not all(row.sends_as(rows[0]) for row in rows):
            self.plan_warnings.append("Rows for this code conflict: they give different responses.")
        else:
            self.use(rows[0].dispatch_code, rows[0].units)
            self.instructions += [_note(text) for row in rows for text in row.notes]

    def use(self, name: str, extra: tuple[Line, ...] = ()) -> None:
        plan = self.matrix.plans.get(name)
        self.clear(Status.UNDEFINED, name or None)
        if plan:
            self.plan_instructions += plan.instructions
            self.plan_warnings += plan.warnings
            self.timers = plan.timers
        if name and not (plan and plan.defined):
            self.plan_warnings.insert(0, f"The dispatch code {name} has no plan.")
        elif not name and not extra:
            self.plan_warnings.append("This row names no response.")
        else:
            self.status = Status.NO_DISPATCH if plan and plan.no_ems else Status.DISPATCH
        if self.status is not Status.DISPATCH:
            return
        self.in_words = bool(plan and plan.in_words)
        if lines := (*(plan.units if plan else ()), *extra):
            self.fill(lines)
        else:
            self.plan_warnings.append(COUNTS_NO_UNITS)

    def fill(self, lines: tuple[Line, ...]) -> None:
        for line in lines:
            self.offer(line, holds(parse_condition(line.when), self.facts) if line.when else True)
        self.close_plan()

    def offer(self, line: Line, verdict: bool | None) -> None:
        self.any_line = joined("or", (self.any_line, verdict))
        if verdict:
            self.lines.append(replace(line, when=""))

    def close_plan(self) -> None:
        any_line, self.any_line = self.in_words or self.any_line, False
        if any_line is None:
            self.status = Status.NEEDS_ANSWER
        elif not any_line:
            self.status = Status.UNDEFINED
            self.plan_warnings.append("No line of the plan applies with these answers.")

    def clear(self, status: Status, dispatch_code: str | None) -> None:
        self.status, self.dispatch_code, self.in_words = status, dispatch_code, False
        self.lines, self.timers, self.emptied = [], (), False
        self.plan_instructions, self.plan_warnings = [], []

    def apply(self, rule: Rule) -> None:
        if not holds(parse_condition(rule.when), self.facts):
            return
        done = [effect_words(self.matrix, e) for e in rule.effects if self.perform(rule, e)]
        if done:
            self.trace.append(f"Rule “{rule.name}” applies: {'; '.join(done)}")

    def perform(self, rule: Rule, effect: Effect) -> bool:
        """Returns whether the effect had anything to act on."""
        if effect.action is Action.INSTRUCT and effect.kind:
            self.instructions.append(Instruction(effect.kind, effect.text))
        elif effect.action is Action.WARN:
            self.warnings.append(effect.text)
        elif effect.action is Action.NO_EMS:
            self.clear(Status.NO_DISPATCH, None)
        elif effect.action is Action.SWITCH:
            self.use(effect.dispatch_code)
        elif effect.apparatus and effect.apparatus not in self.matrix.apparatus:
            self.warnings.append(f"Rule “{rule.name}” names a missing unit: {effect.apparatus}.")
            return False
        elif self.status is Status.DISPATCH:
            self.change_units(effect)
        elif self.status is Status.UNDEFINED and effect.action in (Action.ADD, Action.ENSURE):
            # Listed as a unit, it would pass for the whole response.
            words = effect_words(self.matrix, effect)
            self.plan_instructions.append(_note(f"Whatever else is sent, {words}."))
        else:
            return False
        return True

    def change_units(self, effect: Effect) -> None:
        if effect.action is Action.ADD:
            self.add(effect, effect.count)
        elif effect.action is Action.ENSURE:
            self.ensure(effect)
        elif effect.action is Action.SET_MODE:
            self.lines = [
                replace(line, mode=effect.mode, mode_word=effect.mode_word)
                if self.targets(effect, line.apparatus)
                else line
                for line in self.lines
            ]
        else:
            self.remove(effect)

    def targets(self, effect: Effect, slug: str) -> bool:
        if effect.category:
            return self.matrix.apparatus[slug].category is effect.category
        return effect.apparatus in ("", slug)

    def add(self, effect: Effect, count: int) -> None:
        new = Line(effect.apparatus, count, mode=effect.mode, mode_word=effect.mode_word)
        for place, line in enumerate(self.lines):
            if replace(line, count=count) == new:
                self.lines[place] = replace(line, count=line.count + count)
                return
        self.lines.append(new)

    def ensure(self, effect: Effect) -> None:
        mine = [
            (place, line)
            for place, line in enumerate(self.lines)
            if line.apparatus == effect.apparatus and not line.optional and line.alarm == 1
        ]
        missing = effect.count - sum(line.count for _, line in mine if not line.alternatives)
        # "Engine or Truck" ensures no engine until the choice is taken away.
        for place, line in mine:
            if line.alternatives and missing > 0:
                fixed = min(missing, line.count)
                self.lines[place] = replace(line, count=fixed, alternatives=())
                if line.count > fixed:
                    self.lines.append(replace(line, count=line.count - fixed))
                missing -= fixed
        if missing > 0:
            self.add(effect, missing)

    def remove(self, effect: Effect) -> None:
        kept = []
        for line in self.lines:
            slugs = [s for s in (line.apparatus, *line.alternatives) if not self.targets(effect, s)]
            spare = line.substitute
            if slugs:
                spare = None if spare and self.targets(effect, spare) else spare
                first, *others = slugs
                kept.append(
                    replace(line, apparatus=first, alternatives=tuple(others), substitute=spare)
                )
        self.emptied = self.emptied or (bool(self.lines) and not kept)
        self.lines = kept

    def finish(self, unavailable: Collection[str]) -> Sent:
        # A plan in words sends more than the rules can see, so they cannot empty it.
        if self.status is Status.DISPATCH and self.emptied and not (self.lines or self.in_words):
            self.status, self.timers = Status.NO_DISPATCH, ()
            self.warnings.append("The rules removed every unit from this response.")
        alarm = self.facts.get(ALARM, 1)
        assert isinstance(alarm, int | float)
        units = tuple(self.unit(line, unavailable) for line in self.lines if line.alarm <= alarm)
        if self.lines and not units:
            self.warnings.append(f"No unit goes before alarm {min(n.alarm for n in self.lines)}.")
        elif units and max(unit.alarm for unit in units) < alarm:
            self.warnings.append(f"This response has nothing more at alarm {alarm:.0f}.")
        self.warnings[:0] = self.plan_warnings
        ordered = in_order([*self.plan_instructions, *self.instructions])
        return Sent(self.status, self.dispatch_code, units, ordered, self.timers)

    def unit(self, line: Line, unavailable: Collection[str]) -> Unit:
        name_of = self.matrix.name_of
        free = [slug for slug in line.slugs if slug not in unavailable]
        slug = free[0] if free else line.apparatus
        if not free:
            self.warnings.append(
                f"{name_of(slug)} is unavailable, and the plan names no available unit "
                "to take its place."
            )
            self.instructions += map(_note, self.matrix.apparatus[slug].if_unavailable)
        elif slug != line.apparatus:
            self.trace.append(f"{name_of(line.apparatus)} is unavailable: {name_of(slug)} goes")
        return Unit(
            apparatus=slug,
            name=name_of(slug),
            count=line.count,
            alternatives=tuple(other for other in line.alternatives if other in free[1:]),
            substitute=line.substitute if line.substitute in free[1:] else None,
            optional=line.optional,
            mode=line.mode,
            mode_word=line.mode_word,
            replaces=None if slug == line.apparatus else line.apparatus,
            alarm=line.alarm,
        )


def in_order(instructions: Iterable[Instruction]) -> tuple[Instruction, ...]:
    """Each once, by kind."""
    return tuple(sorted(dict.fromkeys(instructions), key=lambda item: _KIND_ORDER[item.kind]))


def _note(text: str) -> Instruction:
    return Instruction(InstructionKind.NOTE, text)
