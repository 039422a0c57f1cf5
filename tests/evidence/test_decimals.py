import pytest

from agencies.evidence.totals import Rate
from agencies.matrix.document import Fact, FactKind
from agencies.refusal import Refusal
from tests.evidence.calls import by, read
from tests.matrices import build

MATRIX = build({"10-D-2": "ALS"}, facts=(Fact("kg", FactKind.NUMBER, "Weight?"),))


def column(header, cells, separator, **options):
    rows = [f"Code{separator}{header}", *(f'10D2{separator}"{c}"' for c in cells.split("|"))]
    return read("\n".join(rows), MATRIX, **options)


@pytest.mark.parametrize(
    ("cells", "separator", "mark", "weights"),
    [
        ("2,5|70,0|-0,250|1.234,5|1 234,75", ",", "", {"2.5", "70", "-0.25", "1234.5", "1234.75"}),
        ("1,250|1.500|2,5", ";", "", {"1.25", "1500", "2.5"}),
        ("1,250|1.500|2.5", ";", "", {"1250", "1.5", "2.5"}),
        ("1.250", ",", "", {"1.25"}),
        ("1.250", ";", "", {None}),
        ("1,250|70", ",", "", {None, "70"}),
        ("34,36|2.5", ",", "", {None, "2.5"}),
        ("34,36|2.5|1,250", ",", "comma", {"34.36", "2.5", "1.25"}),
        ("1,250", ";", "point", {"1250"}),
    ],
)
def test_the_decimal_mark_comes_from_the_file_or_is_not_guessed(cells, separator, mark, weights):
    calls = column("kg", cells, separator, decimal=mark)
    assert {dict(facts).get("kg") for facts in by(calls, "facts")} == weights
    notice = "two ways for 1 of the calls, first at calls.csv!B2"
    assert [notice in line for line in calls.notices] == [True] * (None in weights)


@pytest.mark.parametrize(
    ("cells", "separator", "count"),
    [("1,234|2,000", ",", 3234), ("1.234", ";", 1234), ("2.000|3,0|1,00E+01", ";", 2013)],
)
def test_counts_are_read_with_either_mark(cells, separator, count):
    assert column("Count", cells, separator).count == count


@pytest.mark.parametrize(
    ("cells", "separator", "cause"),
    [
        ("2,000", ";", "B2: This may be 2000 or 2"),
        ("2,5", ";", "whole"),
        ("1.234", ",", "whole"),
        ("25.000", ",", "may be 25 or 25000"),
    ],
)
def test_a_count_that_is_unclear_refuses_the_file(cells, separator, cause):
    with pytest.raises(Refusal, match=cause):
        column("Count", cells, separator)


def test_flags_and_excels_dates_may_have_a_decimal_comma():
    (total,) = read("Code;Date;Outcome\n10D2;45720,5;1,0\n10D2;45721;0,00\n", MATRIX).totals
    assert (total.month, total.outcome) == ("2025-03", Rate(1, 2))
