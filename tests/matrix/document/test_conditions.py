import pytest
from hypothesis import given
from hypothesis import strategies as st

from agencies.matrix.document.conditions import (
    UNKNOWN,
    ConditionError,
    canonical_condition,
    holds,
    parse_condition,
)


@pytest.mark.parametrize(
    ("text", "facts", "verdict"),
    [
        ("a", {}, None),
        ("not a", {}, None),
        ("not a", {"a": False}, True),
        ("a = no", {"a": False}, True),
        ("a and b", {"a": False}, False),
        ("a and b", {"a": True}, None),
        ("a or b", {"b": True}, True),
        ("a or b and c", {"a": True, "c": False}, True),
        ("(a or b) and c", {"a": True, "c": False}, False),
        ("age > 45", {"age": 45.0}, False),
        ("age ≥ 45", {"age": 45.0}, True),
        ("age in (3, 4)", {"age": 4.0}, True),
        ("age > 45", {"age": UNKNOWN}, None),
        ("age is unknown", {}, None),
        ("age is unknown", {"age": UNKNOWN}, True),
        ("age is unknown", {"age": 3.0}, False),
        ('zone != "North side"', {"zone": "north side"}, False),
        ("zone = 1", {"zone": True}, None),
    ],
)
def test_an_unanswered_fact_is_unknown_and_not_false(text, facts, verdict):
    assert holds(parse_condition(text), facts) is verdict


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("age >", "needs a value at its end"),
        ("age > old", "needs a number"),
        ("a b", "at “b”"),
        ("(a", "needs “\\)”"),
        ("__import__('os')", "Cannot read"),
        ("(" * 21 + "a" + ")" * 21, "20 deep"),
        ("not " * 400 + "a", "20 deep"),
    ],
)
def test_a_bad_condition_is_refused_with_its_cause(text, cause):
    with pytest.raises(ConditionError, match=cause):
        parse_condition(text)


def test_twenty_deep_is_allowed():
    assert canonical_condition("(" * 20 + "A" + ")" * 20) == "a"


WORDS = ["a", "age", "and", "or", "not", "(", ")", ">", "=", "!=", "4.5", '"x""y"', "in", ",", "is"]


@given(st.text() | st.lists(st.sampled_from([*WORDS, "unknown", "no"])).map(" ".join))
def test_any_text_is_refused_or_spelt_so_that_it_reads_back(text):
    try:
        spelling = canonical_condition(text)
    except ConditionError:
        return
    assert parse_condition(spelling) == parse_condition(text)
