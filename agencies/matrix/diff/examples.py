"""The facts of a proof, as the lookup that a person would make."""

from msgspec import UNSET

from agencies.matrix.diff.grouping import Example
from agencies.matrix.document.conditions import DURING, Facts, spell_value
from agencies.matrix.engine.call import ALARM
from agencies.matrix.engine.matrix import Matrix
from agencies.matrix.engine.timing import moment_showing


def example_of(
    old: Matrix, new: Matrix, code: str, facts: Facts, unavailable: tuple[str, ...] = ()
) -> Example:
    if not (facts or new.during):
        return Example(code, {}, unavailable)
    clock = {key: value for key, value in facts.items() if key in old.clock or key in new.clock}
    during = tuple(k.removeprefix(DURING) for k, on in facts.items() if k.startswith(DURING) and on)
    return Example(
        code,
        {k: spell_value(v) for k, v in facts.items() if k in old.asked or k in new.asked},
        unavailable,
        moment_showing(clock).isoformat(timespec="minutes") if clock else UNSET,
        during or new.during or UNSET,
        int(spell_value(facts[ALARM])) if ALARM in facts else UNSET,
    )
