"""Work out what one call is sent: pick its row, apply the rules, then mind unavailable units."""

from collections.abc import Collection
from typing import NamedTuple

from agencies.matrix.document.conditions import Facts, spell_value
from agencies.matrix.engine.answer import Sent
from agencies.matrix.engine.call import Call
from agencies.matrix.engine.matrix import Case, Matrix
from agencies.matrix.engine.picking import Pick, pick_if_alike, pick_rows, usable


class Result(NamedTuple):
    sent: Sent
    pick: Pick
    warnings: tuple[str, ...]
    trace: tuple[str, ...]


def respond(
    matrix: Matrix,
    case: Case,
    facts: Facts,
    unavailable: Collection[str] = (),
    pick: Pick | None = None,
) -> Result:
    if matrix.undeclared:
        facts = {**matrix.undeclared, **facts}
    pick = pick or pick_if_alike(matrix, case, facts)
    call = Call(matrix, facts)
    call.begin([case.layers[pick.layer][i] for i in pick.rows], pick.undecided)
    for index in case.rules:
        call.apply(matrix.rules[index])
    sent = call.finish(unavailable)
    return Result(sent, pick, tuple(dict.fromkeys(call.warnings)), tuple(call.trace))


def settle(matrix: Matrix, case: Case, facts: Facts, unavailable: frozenset[str]) -> Result:
    """`respond`, to answers that may include an option of another code."""
    own = usable(matrix, case, facts)
    if len(own) == len(facts):
        return respond(matrix, case, facts, unavailable)
    # The dispatcher has named a case that this code lacks, so its own cannot be taken for granted.
    result = respond(matrix, case, own, unavailable, pick_rows(case, own))
    set_aside = tuple(
        f"“{spell_value(value)}” is not one of this code's cases."
        for key, value in facts.items()
        if key not in own
    )
    return result._replace(warnings=set_aside + result.warnings)
