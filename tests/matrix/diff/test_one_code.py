"""One code's change, against asking the engine under every set of answers."""

from collections import Counter

import pytest
from msgspec.structs import replace

from agencies.matrix.diff.one_code import code_change
from agencies.matrix.document import Action, Effect, Fact, FactKind, Row, Rule
from agencies.matrix.engine.matrix import Matrix
from agencies.matrix.engine.resolve import find_target
from tests.matrices import APPARATUS, build
from tests.matrix.diff.test_proof import result, seen
from tests.matrix.policies import QUERIES, Author, every_way_to_answer

HIGHWAY = (Fact("highway", FactKind.YES_NO, "On the highway?"),)
ENGINE = Rule("Blocker", ("10",), when="highway", effects=(Effect(Action.ENSURE, "engine"),))


def causes(old, new, text="10D2"):
    found = code_change(Matrix(old), Matrix(new), text)
    return found and list(found.causes)


def test_whatever_a_lookup_can_tell_apart_is_found_and_has_a_cause():
    tally = Counter()
    for seed in range(120):
        author = Author(seed)
        first = author.policy()
        old, new = Matrix(first), Matrix(author.edited(first))
        answers = list(every_way_to_answer(author.keys))
        pairs = {}
        for text in QUERIES:
            targets = find_target(old, text), find_target(new, text)
            pairs.setdefault(tuple(target and target.case for target in targets), text)
        for (was, now), text in pairs.items():
            differs = bool(was) != bool(now) or bool(
                was and any(seen(result(old, was, f)) != seen(result(new, now, f)) for f in answers)
            )
            found = code_change(old, new, text)
            assert found or not differs, (seed, text)
            assert not found or found.causes, (seed, text)
            assert not code_change(old, old, text)
            tally[differs] += 1
    assert min(tally.values()) > 100


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ({"10-D-2": "ALS"}, {"10-D-2": "BLS"}, ["row 10-D-2"]),
        ({"10-D": "ALS"}, {"10-D": "BLS"}, ["broader row 10-D"]),
        ({"10-D-2": "ALS", "*": "BLS"}, {"*": "BLS"}, ["row 10-D-2"]),
        ({"*": "BLS"}, {"10": "ALS", "*": "BLS"}, ["broader row 10"]),
        ({"10-D-2": "ALS"}, {"10-D-21": "ALS"}, ["row 10-D-2"]),
        ({"10-D-2": "ALS", "10-D": "ALS"}, {"10-D-2": "ALS", "10-D": "BLS"}, None),
        ({"10-D": "ALS"}, {"10-D": "BLS", "10-D-2": "ALS"}, None),
        ({"110-D-2": "ALS"}, {"110-D-2": "BLS"}, None),
    ],
)
def test_only_the_row_that_made_the_difference_is_named(old, new, expected):
    assert causes(build(old), build(new)) == expected


def test_a_plan_is_named_only_if_the_code_still_gets_it():
    old, more = build({"10-D-2": "ALS"}), {"ALS": "Ambulance + 2 Medic"}
    assert causes(old, build({"10-D-2": "ALS"}, more)) == ["dispatch code ALS"]
    assert causes(old, build({"10-D-2": "BLS"}, more)) == ["row 10-D-2"]
    both = ["row 10-D-2", "dispatch code ALS"]
    assert causes(build({"10-D-2": "BLS"}), build({"10-D-2": "ALS"}, more)) == both


def test_a_rule_is_named_only_if_some_answer_lets_it_act():
    def pair(before, after):
        old = build({"10-D-2": before}, facts=HIGHWAY)
        return old, build({"10-D-2": after}, facts=HIGHWAY, rules=(ENGINE,))

    assert causes(*pair("ALS", "ALS")) == ["rule “Blocker”"]
    assert causes(*pair("BLS", "ALS")) == ["row 10-D-2", "rule “Blocker”"]
    # CPR has its engine already.
    assert causes(*pair("CPR", "CPR")) is None
    assert causes(*pair("ALS", "CPR")) == ["row 10-D-2"]


def test_an_alias_that_moves_is_the_cause():
    def matrix(holder):
        rows = {"17-A-1": "BLS", "17-D-1": "ALS"}.items()
        return build([Row(c, "", name, aliases=("Fall",) * (c == holder)) for c, name in rows])

    moved = ["alias “Fall” of 17-A-1", "alias “Fall” of 17-D-1"]
    assert causes(matrix("17-A-1"), matrix("17-D-1"), "FALL") == moved
    assert causes(matrix("17-A-1"), matrix("17-D-1"), "17A1") is None


def test_a_warning_counts_but_wording_and_a_new_name_for_a_type_do_not():
    row = Row("10-D-2", "", "ALS")
    renamed = tuple(replace(kind, aliases=(f"Our {kind.name}",)) for kind in APPARATUS)
    assert not causes(build([row]), build([replace(row, wording="Ours")], apparatus=renamed))
    assert causes(build([row]), build([replace(row, warnings=("Check",))])) == ["row 10-D-2"]
