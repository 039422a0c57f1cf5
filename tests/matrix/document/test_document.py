import hashlib

import pytest
from django.conf import settings
from msgspec.structs import replace

from agencies.matrix.document import Action, Effect, Line, Row, Rule
from agencies.matrix.document.canonical import DocumentError, canonical
from agencies.matrix.document.serialize import freeze, read_document, readable, sha256, thaw
from tests.matrices import EXAMPLES, build, example


def test_the_frozen_text_is_sorted_compact_json_without_defaults():
    document = read_document('{"rows": [{"dispatch_code": "Ö", "code": "10d02"}], "format": 1}')
    text = '{"dispatch_codes":[{"name":"Ö"}],"format":1,'
    text += '"rows":[{"code":"10-D-2","dispatch_code":"Ö"}]}'
    assert freeze(document) == text
    assert sha256(text) == hashlib.sha256(text.encode("utf-8")).hexdigest()


@pytest.mark.parametrize("slug", EXAMPLES)
def test_a_fixture_is_its_document_in_readable_form(slug):
    document = example(slug)
    assert readable(document) == (settings.FIXTURES_FOLDER / f"{slug}.json").read_text("utf-8")
    assert thaw(freeze(document)) == document


def test_the_order_of_rows_does_not_change_the_hash_but_the_order_of_rules_does():
    document = example("spotsylvania")
    assert freeze(canonical(replace(document, rows=document.rows[::-1]))) == freeze(document)
    assert freeze(canonical(replace(document, rules=document.rules[::-1]))) != freeze(document)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("[1", "Not a matrix document"),
        ('{"format": 2}', "format 2"),
        ('{"format": 1, "row": []}', "unknown field `row`"),
        ('{"format": 1, "source": "a\\u0000b"}', "control character"),
    ],
)
def test_what_is_not_a_document_is_refused(text, cause):
    with pytest.raises(DocumentError, match=cause):
        read_document(text)


def test_every_problem_is_reported_at_once():
    rows = [Row("1-A-1", "age >"), Row("1-A-2", units=(Line("boat"),))]
    with pytest.raises(DocumentError) as raised:
        build(rows, rules=(Rule("Bare", effects=(Effect(Action.ADD),)),))
    assert [text.split(":")[0] for text in raised.value.problems] == [
        "Row 1-A-1",
        "Row 1-A-2",
        "Rule “Bare”",
    ]


def test_a_code_has_at_most_200_rows():
    rows = [Row("1-A-1", f"age = {age}", "BLS") for age in range(201)]
    assert len(build(rows[:200]).rows) == 200
    with pytest.raises(DocumentError, match="1-A-1 has 201 rows"):
        build(rows)
