"""The count and the example beside a rule's form."""

import pytest
from msgspec.structs import replace

from agencies.access import Actor
from agencies.admin.editing.reach import reach
from agencies.evidence.call_sets import add_calls
from agencies.matrix.document import Action, Effect, Rule
from agencies.matrix.engine import answer_for
from agencies.matrix.engine.matrix import Matrix
from agencies.matrix.engine.resolve import find_target
from tests.admin.editing.drafts import POLICY, rule_form
from tests.admin.pages import address, filled, words
from tests.evidence.calls import read
from tests.matrices import EXAMPLES, build, example


def reading(client, **fields):
    return words(client.post(address("rule", "reading"), rule_form(client, **fields)))


def test_it_counts_the_codes_and_shows_one(draft, editor):
    text = reading(editor, scopes="Deltas", when="trapped")
    assert "covers 3 of the 7 codes with a row in this draft: 10-D-1, 10-D-2, 17-D-1." in text
    # 17-D-1 has its engine already.
    assert "changes the answer for 2 of them" in text
    before, after = text.split("For example, 10-D-1")[1].split("With it")
    assert ("Engine" in before, "Engine" in after) == (False, True)
    assert not draft.rules.exists()


def test_it_counts_past_calls_and_never_takes_unknown_for_no(team, draft, editor):
    calls = "Code,Count,age\n10D1,5,70\n10D2,3,20\n17D1,2,\n10A1,40,80\n"
    add_calls(Actor.of(team.editor), team.agency, "2024", read(calls, POLICY), alone=True)
    text = reading(editor, scopes="Deltas", when="age > 45")
    assert "fired on 5 of the 50 calls in 2024. Its codes cover 10. For 2 of those it" in text


@pytest.mark.parametrize(
    ("fields", "said"),
    [
        ({"when": "age > 50 and age < 40"}, "can never hold"),
        ({"when": "agee > 1"}, "When: The condition names the fact “agee”"),
        ({"scopes": "<i>Nothing"}, "On these calls: “&lt;i&gt;Nothing” is no code"),
        ({"effects-0-apparatus": ""}, "Effect 1 is left out."),
        ({"effects-TOTAL_FORMS": "junk", "rule": "junk"}, "covers 7 of the 7"),
    ],
)
def test_it_says_what_stands_in_the_way(draft, editor, fields, said):
    assert said in reading(editor, **fields)


def test_a_saved_rule_is_not_compared_with_itself(team, editor):
    rule = Rule("Engine", ("10",), effects=(Effect(Action.ENSURE, "engine"),))
    saved = team.draft(replace(POLICY, rules=(rule,))).rules.get()
    form = filled(editor.get(address("rule", "change", saved.pk))) | {"rule": saved.pk}
    assert "changes the answer for 3 of" in words(editor.post(address("rule", "reading"), form))


def test_a_code_under_a_broader_row_is_counted_apart():
    rule = Rule("Engine", ("10-D-2",), effects=(Effect(Action.ADD, "engine"),))
    found = reach(Matrix(build({"DELTA": "ALS"}, rules=(rule,))), 0)
    assert (found.covered, found.through, found.changed) == ([], ["10-D-2"], 1)


@pytest.mark.parametrize("slug", EXAMPLES)
def test_the_count_is_that_of_looking_up_every_code_with_and_without_the_rule(slug):
    document = example(slug)
    document = replace(document, rows=tuple(row for row in document.rows if not row.when))
    effect = Effect(Action.ENSURE, document.apparatus[0].slug, 2)
    sides = [
        Matrix(replace(document, rules=(*document.rules, *more)))
        for more in ((), (Rule("New", excluded=("ALPHA",), effects=(effect,)),))
    ]
    found = reach(sides[1], len(document.rules))

    def is_changed(code):
        old, new = (answer_for(one, find_target(one, code), {}) for one in sides)
        return (old.summary, old.instructions) != (new.summary, new.instructions)

    assert found.changed == sum(map(is_changed, sides[1].rows)) > 0
