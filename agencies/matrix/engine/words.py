"""Results, rules and conditions in the words a person would use."""

import itertools
from collections import Counter
from collections.abc import Collection, Iterable, Sequence

from agencies.matrix.document import Action, Effect, Instruction, InstructionKind, Rule
from agencies.matrix.document.conditions import (
    DURING,
    Facts,
    Test,
    Value,
    parse_condition,
    spell_value,
)
from agencies.matrix.engine.answer import Sent, Status, Unit
from agencies.matrix.engine.matrix import Matrix

_MOST_VALUES = 40
STATUS_WORDS = {
    Status.DISPATCH: "Follow the instructions",
    Status.NO_DISPATCH: "No EMS response",
    Status.NEEDS_ANSWER: "Needs an answer",
    Status.UNDEFINED: "The matrix does not say",
}


def listing(items: Sequence[str], word: str = "and") -> str:
    return f"{', '.join(items[:-1])} {word} {items[-1]}" if len(items) > 1 else "".join(items)


def unit_words(matrix: Matrix, unit: Unit) -> str:
    names = " or ".join([unit.name, *map(matrix.name_of, unit.alternatives)])
    remarks = ["optional"] if unit.optional else []
    if unit.mode:
        remarks.append(f"{unit.mode}: {unit.mode_word}" if unit.mode_word else unit.mode)
    if unit.substitute:
        remarks.append(f"substitute: {matrix.name_of(unit.substitute)}")
    if unit.alarm > 1:
        remarks.append(f"alarm {unit.alarm}")
    return f"{unit.count} {names}" + "".join(f" ({remark})" for remark in remarks)


def assigned_words(unit: Unit) -> str:
    """Who goes for it. Empty while the zone is not known."""
    who = [*unit.assigned, *[f"{unit.short} short"] * bool(unit.short)]
    what = unit.name + " (optional)" * unit.optional + f" (alarm {unit.alarm})" * (unit.alarm > 1)
    after = f". Next due: {unit.next_due}" if unit.next_due else ""
    return f"{what}: {', '.join(who)}{after}" if who else ""


def sent_words(matrix: Matrix, sent: Sent) -> str:
    if sent.units:
        return " + ".join(unit_words(matrix, unit) for unit in sent.units)
    if sent.status is Status.DISPATCH and sent.instructions:
        return " + ".join(instruction.text for instruction in sent.instructions)
    return STATUS_WORDS[sent.status]


def named_words(matrix: Matrix, sent: Sent) -> str:
    """`sent_words`, led by the dispatch code and by any plan in words that its units add to."""
    words = sent_words(matrix, sent)
    plan = matrix.plans.get(sent.dispatch_code or "")
    if sent.units and plan and plan.in_words:
        words = " + ".join([*(item.text for item in plan.instructions), words])
    return f"{sent.dispatch_code}: {words}" if sent.dispatch_code else words


def instruction_words(instruction: Instruction) -> str:
    """The text, led by its kind unless it already begins with that word."""
    kind, text = instruction.kind, instruction.text
    if kind is InstructionKind.NOTE or text.lower().startswith(kind):
        return text
    return f"{kind.title()}: {text}"


def effect_words(matrix: Matrix, effect: Effect) -> str:
    target = f"{effect.category} units" if effect.category else matrix.name_of(effect.apparatus)
    mode = f"{effect.mode}: {effect.mode_word}" if effect.mode_word else effect.mode
    units = f"{effect.count} {target}" + (f" ({mode})" if mode else "")
    return {
        Action.ENSURE: f"send at least {units}",
        Action.ADD: f"add {units}",
        Action.REMOVE: f"remove {target}",
        Action.SWITCH: f"switch to {effect.dispatch_code}",
        Action.NO_EMS: "send no EMS",
        Action.SET_MODE: f"run {target or 'all units'} {mode}",
        Action.INSTRUCT: f"add the {effect.kind} instruction “{effect.text}”",
        Action.WARN: f"warn: “{effect.text}”",
    }[effect.action]


def rule_words(matrix: Matrix, rule: Rule) -> str:
    scope = listing(rule.scopes) or "every call"
    scope += f" except {listing(rule.excluded)}" if rule.excluded else ""
    when = f", when {rule.when}" if rule.when else ""
    effects = "; ".join(effect_words(matrix, effect) for effect in rule.effects)
    return f"On {scope}{when}: {effects or 'nothing'}"


def condition_words(matrix: Matrix, when: str) -> str:
    """A condition that is one option of a per-code choice reads as just that option."""
    condition = parse_condition(when)
    if isinstance(condition, Test) and condition.op == "=":
        fact = matrix.facts.get(condition.fact)
        if fact and fact.per_code:
            return listing([spell_value(value) for value in condition.values], "or")
    return when


def facts_words(facts: Facts) -> str:
    return listing(
        [
            f"{'not ' * (not value)}{key}"
            if key.startswith(DURING)
            else f"{key} is {spell_value(value)}"
            for key, value in facts.items()
        ]
    )


def answers_words(matrix: Matrix, facts: Facts) -> str:
    """`facts_words` for a dispatcher, who knows the prompts and not the keys."""
    return listing([f"“{matrix.facts[k].prompt}” is {spell_value(v)}" for k, v in facts.items()])


def values_words(
    values: Sequence[Value], chosen: Collection[Value], thresholds: Collection[Value]
) -> str:
    """Name the `chosen` among a fact's stand-in `values`. Numbers read as the ranges they span."""
    numbers = [value for value in values if isinstance(value, float)]
    words = []
    for picked, run in itertools.groupby(range(len(numbers)), lambda i: numbers[i] in chosen):
        if picked:
            places = list(run)
            words += _range_words(numbers, places[0], places[-1], thresholds)
    words += [spell_value(value) for value in chosen if not isinstance(value, float)]
    if len(words) > _MOST_VALUES:
        words[_MOST_VALUES - 1 :] = [f"{len(words) - _MOST_VALUES + 1:,} others"]
    return listing(words, "or")


def _range_words(
    numbers: list[float], first: int, last: int, thresholds: Collection[Value]
) -> list[str]:
    run = numbers[first : last + 1]
    if all(number in thresholds for number in run):
        return [spell_value(number) for number in run]
    bounds = []
    if first:
        low, below = spell_value(run[0]), spell_value(numbers[first - 1])
        bounds.append(f"{low} or more" if run[0] in thresholds else f"over {below}")
    if last + 1 < len(numbers):
        high, above = spell_value(run[-1]), spell_value(numbers[last + 1])
        bounds.append(f"up to {high}" if run[-1] in thresholds else f"under {above}")
    return [" and ".join(bounds) or "any number"]


def change_words(matrix: Matrix, before: Sent, after: Sent) -> str:
    """What becomes different, as a clause: "adds 1 Engine"."""
    switched = before.dispatch_code != after.dispatch_code
    if before.status is not after.status or (switched and not after.units):
        return named_words(matrix, after)
    clauses = []
    old, new = _tally(before.units), _tally(after.units)
    for verb, names in (("adds", new - old), ("removes", old - new)):
        if names:
            clauses.append(f"{verb} {listing([f'{n} {name}' for name, n in names.items()])}")
    if not clauses and set(before.units) != set(after.units):
        clauses.append(sent_words(matrix, after))
    clauses += [_clause(item) for item in after.instructions if item not in before.instructions]
    clauses += [
        f"drops “{_clause(item)}”" for item in before.instructions if item not in after.instructions
    ]
    if before.timers != after.timers:
        clauses.append("changes the timers")
    if switched and after.dispatch_code:
        clauses.append(f"dispatch code {after.dispatch_code}")
    return "; ".join(clauses) or sent_words(matrix, after)


def _clause(instruction: Instruction) -> str:
    return instruction_words(instruction).rstrip(".")


def _tally(units: Iterable[Unit]) -> Counter[str]:
    tally: Counter[str] = Counter()
    for unit in units:
        tally[f"optional {unit.name}" if unit.optional else unit.name] += unit.count
    return tally
