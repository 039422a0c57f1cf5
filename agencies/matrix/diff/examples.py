"""The facts of a proof, as the lookup that a person would make."""

from msgspec import UNSET

from agencies.matrix.diff.grouping import Example
from agencies.matrix.document.clock import PLACES
from agencies.matrix.document.conditions import DURING, Facts, spell_value
from agencies.matrix.engine.call import ALARM
from agencies.matrix.engine.matrix import Matrix
from agencies.matrix.engine.proof.stand_ins import as_read
from agencies.matrix.engine.timing import moment_showing


def example_of(
    old: Matrix, new: Matrix, code: str, facts: Facts, unavailable: tuple[str, ...] = ()
) -> Example:
    if not (facts or new.during):
        return Example(code, {}, unavailable)
    # One revision may have a fact of its own named time, where the other reads the clock.
    timed = old.clock.keys() | new.clock.keys()
    clock = {key: value for key, value in facts.items() if key in timed and value in PLACES[key]}
    asked = {
        key: spell_value(value)
        for key, value in facts.items()
        if any(key in m.asked and (key not in clock or as_read(m, key, value)) for m in (old, new))
    }
    during = tuple(k.removeprefix(DURING) for k, on in facts.items() if k.startswith(DURING) and on)
    return Example(
        code,
        asked,
        unavailable,
        moment_showing(clock).isoformat(timespec="minutes") if clock else UNSET,
        during or new.during or UNSET,
        int(spell_value(facts[ALARM])) if ALARM in facts else UNSET,
    )
