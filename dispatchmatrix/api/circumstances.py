"""What bears on all of an agency's answers beside its revision: contingencies and the clock."""

from typing import Any
from weakref import WeakKeyDictionary

from agencies import live
from agencies.live import LiveAgency, Release
from agencies.matrix.document import Contingency
from agencies.matrix.document.conditions import Test, parse_condition, tests_in
from agencies.matrix.engine.circumstances import in_effect
from agencies.matrix.engine.matrix import Matrix
from agencies.matrix.engine.timing import next_turn
from dispatchmatrix import answering
from dispatchmatrix.answering import Viewing
from dispatchmatrix.api.bodies import ListedContingency

_clock_tests: WeakKeyDictionary[Matrix, frozenset[Test]] = WeakKeyDictionary()


def about_answers(agency: LiveAgency, release: Release, at: str) -> dict[str, Any]:
    """While this stays the same, so does every answer. Clients keep tables of them by it."""
    matrix, moment = live.compiled(release), answering.moment_of(agency, at)
    on = in_effect(matrix, [one.name for one in agency.declared(moment)])
    if matrix not in _clock_tests:
        tests = (test for text in matrix.conditions() for test in tests_in(parse_condition(text)))
        _clock_tests[matrix] = frozenset(test for test in tests if test.fact in matrix.clock)
    timed = _clock_tests[matrix]
    return answering.about(agency, release) | {
        "warnings": agency.warnings + on.warnings,
        "contingencies": on.names,
        "valid_until": next_turn(timed, answering.local_time(agency, moment)) if timed else None,
    }


def listed_contingencies(
    viewing: Viewing, matrix: Matrix, at: str
) -> tuple[list[ListedContingency], tuple[str, ...]]:
    """Those defined, then any that are only declared, and the warnings that answers carry."""
    agency = viewing.agency
    spells = agency.declared(answering.moment_of(agency, at))
    on = in_effect(matrix, [spell.name for spell in spells])
    # A later revision may spell a declared name otherwise.
    declared = {(*in_effect(matrix, [s.name]).names, s.name)[0]: s for s in spells}
    listed = []
    for name in matrix.contingencies | declared:
        one, spell = matrix.contingencies.get(name, Contingency(name)), declared.get(name)
        told = spell if viewing.is_member else None
        listed.append(
            ListedContingency(
                name,
                one.group,
                one.review_hours,
                one.instructions,
                defined=name in matrix.contingencies,
                on=name in on.names,
                declared_at=spell.declared_at.astimezone(agency.zone) if spell else None,
                declared_by=told.declared_by if told else "",
                reason=told.reason if told else "",
            )
        )
    return listed, on.warnings
