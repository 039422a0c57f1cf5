import pytest

from agencies.matrix.engine.matrix import Case, Matrix
from protocols.codes import read_scope
from tests.matrix import policies


@pytest.mark.parametrize("seed", range(40))
def test_a_code_has_a_case_of_its_own_only_with_a_row_that_always_applies(seed):
    document = policies.Author(seed).policy()
    matrix = Matrix(document)
    for code in policies.SCOPES:
        expected = None
        if any(row.code == code and not row.when for row in document.rows):
            covers = [matrix.rule_covers(rule, read_scope(code)) for rule in document.rules]
            rules = tuple(place for place, covered in enumerate(covers) if covered)
            expected = Case((matrix.rows.responses(code),), rules)
        assert matrix.own_case(code) == expected
