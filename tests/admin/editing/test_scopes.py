import pytest

from agencies.matrix.document import Rule
from agencies.revisions.store import document_of
from tests.admin.editing.drafts import NEW_RULE, POLICY, ROWS, rule_form
from tests.admin.pages import address, save, words
from tests.matrices import build

MEANINGS = {
    "Deltas": ["DELTA"],
    "deltas": ["DELTA"],
    "Delta's": ["DELTA"],
    "All Delta calls": ["DELTA"],
    "Delta-level": ["DELTA"],
    "Echoes": ["ECHO"],
    "Echos": ["ECHO"],
    "Deltas and Echoes": ["DELTA", "ECHO"],
    "Delta/Echo": ["DELTA", "ECHO"],
    "10 Deltas": ["10-D"],
    "Deltas on protocol 10": ["10-D"],
    "Protocol 17": ["17"],
    "Card #17": ["17"],
    "Chest pain": ["10"],
    "fall": ["17"],
    "10 Chest Pain": ["10"],
    "Chest pain Deltas": ["10-D"],
    "10d02, 17d1": ["10-D-2", "17-D-1"],
    "lift assists": ["Lift assist"],
}


@pytest.mark.parametrize("field", ["scopes", "excluded"])
def test_calls_named_in_words_are_saved_as_what_they_mean(draft, editor, field):
    for typed, meant in MEANINGS.items():
        reply = editor.post(NEW_RULE, rule_form(editor, name=typed, **{field: typed}))
        assert reply.status_code == 302, typed
        assert getattr(draft.rules.get(name=typed), field) == meant, typed


@pytest.mark.parametrize(
    ("typed", "cause"),
    [
        ("Dleta", "Did you mean DELTA"),
        ("D", "Did you mean DELTA?"),
        ("Chest pian", "Did you mean 10 (Chest Pain)"),
        ("Structure fire", "is no code, level, protocol or call type of this draft"),
        ("ALS", "is the dispatch code ALS"),
        ("10-D-1, 2", "holds the code 10-D-1 among other text"),
        ("Deltas except 10", "is no code, level, protocol or call type"),
        ("17 Chest Pain", "is no code, level, protocol or call type"),
    ],
)
def test_words_that_name_no_call_are_refused_with_a_way_on(draft, editor, typed, cause):
    assert cause in words(editor.post(NEW_RULE, rule_form(editor, scopes=typed)))
    assert not draft.rules.exists()


def test_an_agencys_own_call_type_wins_over_a_level(team, editor):
    draft = team.draft(build(ROWS | {"Deltas": "ALS"}))
    editor.post(NEW_RULE, rule_form(editor, scopes="deltas"))
    assert draft.rules.get().scopes == ["Deltas"]


def test_a_code_whose_rows_are_yet_to_come_is_saved_with_a_warning(draft, editor):
    reply = editor.post(NEW_RULE, rule_form(editor, scopes="10-D-22"), follow=True)
    assert "10-D-22 covers no call in this draft. It has rows such as 10-D-1" in words(reply)
    assert draft.rules.get().scopes == ["10-D-22"]


def test_a_rule_cannot_leave_out_all_of_its_calls(draft, editor):
    reply = editor.post(NEW_RULE, rule_form(editor, scopes="10-D", excluded="Deltas"))
    assert "leaves out every call" in words(reply)


def test_a_scope_saved_wrongly_before_keeps_its_meaning_and_says_what_to_write(team, editor):
    draft = team.draft(build(ROWS, rules=(Rule("Old", ("Deltas",)),)))
    page = address("rule", "change", draft.rules.get().pk)
    reply = editor.get(save(editor, page, name="Older")["Location"])
    assert "has no row, so it covers no call. Write DELTA in its place." in words(reply)
    assert draft.rules.get().scopes == ["Deltas"]


@pytest.mark.parametrize(("typed", "code"), [("Bravos", "BRAVO"), ("Gas leak", "Gas leak")])
def test_a_rows_code_is_read_in_the_same_way(draft, editor, typed, code):
    save(editor, address("assignment", "add"), code=typed, units="Engine")
    assert [row.code for row in document_of(draft).rows if row not in POLICY.rows] == [code]
