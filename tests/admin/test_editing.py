import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from agencies.matrix.document import Action, Effect, Fact, FactKind, Row, Rule
from agencies.revisions.store import document_from_rows, document_of
from benchmarks.matrices import generate
from tests.admin.pages import address, filled, save, signed_in, words
from tests.matrices import EXAMPLES, build, example, units

ROWS = {"10-D-2": "ALS", "10-D-10": "ALS", "2-D-1": "ALS", "10-A-1": "BLS", "29-D-2k": "CPR"}
LIST = address("assignment", "changelist")
PARTS = {
    "assignment": "assignments",
    "dispatchcode": "dispatch_codes",
    "rule": "rules",
    "fact": "facts",
    "apparatustype": "apparatus_types",
    "protocoltitle": "titles",
    "standingnote": "standing_notes",
}


@pytest.fixture
def draft(team):
    return team.draft(build(ROWS))


@pytest.fixture
def editor(team):
    return signed_in(team.editor)


def listed(response):
    return [row.code for row in response.context["cl"].result_list]


def assigned(draft):
    return {row.code: row.dispatch_code for row in document_of(draft).rows}


def code_id(draft, name):
    return draft.dispatch_codes.get(name=name).pk


def last_edit(draft):
    return draft.agency.audit_entries.filter(action="edited").first().message


def test_rows_are_in_natural_order_and_found_by_any_spelling_or_filter(draft, editor):
    assert listed(editor.get(LIST)) == ["2-D-1", "10-D-2", "10-D-10", "10-A-1", "29-D-2k"]
    protocol = draft.assignments.get(code="2-D-1").protocol_id
    for query, codes in (
        ({"q": "10d02"}, ["10-D-2"]),
        ({"q": "10 Delta"}, ["10-D-2", "10-D-10"]),
        ({"q": "29D02K-ROLLOVER"}, ["29-D-2k"]),
        ({"q": "cpr"}, ["29-D-2k"]),
        ({"protocol": protocol}, ["2-D-1"]),
        ({"protocol": "junk"}, []),
        ({"level__exact": "A"}, ["10-A-1"]),
        ({"dispatch_code": code_id(draft, "CPR")}, ["29-D-2k"]),
    ):
        assert listed(editor.get(LIST, query)) == codes, query


@pytest.mark.parametrize("slug", EXAMPLES)
@pytest.mark.slow
def test_saving_any_form_untouched_changes_nothing(team, editor, slug):
    draft = team.draft(example(slug))
    for model, related in PARTS.items():
        assert editor.get(address(model, "changelist")).status_code == 200
        parts = list(getattr(draft, related).all())
        for part in parts[:: max(1, len(parts) // 4)]:
            assert save(editor, address(model, "change", part.pk)).status_code == 302, part
    assert document_of(draft) == example(slug)
    assert not draft.agency.audit_entries.filter(action="edited").exists()


def test_a_row_is_added_in_any_spelling_and_goes_in_the_history(draft, editor):
    fields = {"code": "17b03", "units": "2 engine or truck (hot)", "labels": "Tier = One"}
    save(editor, address("assignment", "add"), dispatch_code=code_id(draft, "BLS"), **fields)
    document = document_of(draft)
    added = Row("17-B-3", "", "BLS", units("2 Engine or Truck (hot)"), labels={"Tier": "One"})
    assert added in document.rows
    assert [(title.code, title.title) for title in document.titles] == [("17", "Falls")]
    assert last_edit(draft).startswith("Added the matrix row 17-B-3: 2 Engine or Truck (hot)")


@pytest.mark.parametrize(
    ("model", "fields", "cause"),
    [
        ("assignment", {"code": "1A1", "when": "age > 3"}, "does not exist"),
        ("assignment", {"code": "1A1", "units": "1 Boat"}, "no apparatus type “Boat”"),
        ("assignment", {"code": "1A1, 1A2"}, "Give one code"),
        ("assignment", {"code": "1A1", "labels": "Tier"}, "an equals sign"),
        ("dispatchcode", {"name": "als"}, "already has a dispatch code"),
        ("apparatustype", {"name": "E", "slug": "Engine", "category": "fire"}, "already exists"),
        ("fact", {"key": "not", "kind": "yes_no", "prompt": "?"}, "word of the condition language"),
        ("fact", {"key": "zone", "kind": "choice", "prompt": "?"}, "needs its options"),
        ("rule", {"name": "R", "effects__0__action": "add"}, "needs an apparatus type"),
        ("protocoltitle", {"code": "10D2"}, "or a call type"),
    ],
)
def test_bad_input_is_a_form_error_that_names_the_cause(draft, editor, model, fields, cause):
    assert cause in save(editor, address(model, "add"), **fields).text
    assert document_of(draft) == build(ROWS)


def test_a_case_in_words_is_taken_as_its_condition(team, editor):
    case = Fact("case", FactKind.CHOICE, "Which?", ("5 or more patients",), per_code=True)
    draft = team.draft(build({"30-D-5": "ALS"}, facts=(case,)))
    url = address("assignment", "change", draft.assignments.get().pk)
    assert "one of its cases: 5 or more patients" in save(editor, url, when="five or more").text
    save(editor, url, when="5 or MORE patients")
    assert draft.assignments.get().when == 'case = "5 or more patients"'


def test_plans_and_rules_are_edited_in_forms(draft, editor):
    url = address("dispatchcode", "change", code_id(draft, "BLS"))
    save(
        editor, url, lines__0__count=2, lines__0__alternatives="MICU or Medic", lines__0__mode="hot"
    )
    save(editor, address("fact", "add"), key="on_highway", kind="yes_no", prompt="On the highway?")
    effect = {"effects__0__action": "switch", "effects__0__dispatch_code": "CPR"}
    save(
        editor,
        address("rule", "add"),
        name="R",
        scopes="10d\ndelta",
        when="ON_HIGHWAY=yes",
        **effect,
    )
    save(editor, address("dispatchcode", "change", code_id(draft, "CPR")), name="Arrest")
    document = document_of(draft)
    assert document.dispatch_codes[-1].units == units("2 Ambulance or MICU or Medic (hot)")
    switch = Effect(Action.SWITCH, dispatch_code="Arrest")
    assert document.rules == (Rule("R", ("10-D", "DELTA"), when="on_highway", effects=(switch,)),)


def test_an_apparatus_type_in_use_is_not_deleted(team, editor):
    draft = team.draft(build(ROWS, {"BLS": "Ambulance or Truck"}))
    url = address("apparatustype", "delete", draft.apparatus_types.get(slug="truck").pk)
    assert "Dispatch code BLS" in editor.post(url, {"post": "yes"}).text
    assert draft.apparatus_types.filter(slug="truck").exists()


def test_the_second_editor_of_a_row_gets_a_conflict_and_keeps_their_text(draft, editor):
    url = address("assignment", "change", draft.assignments.get(code="10-D-2").pk)
    opened = editor.get(url)
    save(editor, url, wording="First")
    refused = save(editor, url, opened, wording="Second")
    assert "Someone else saved this" in refused.text
    assert draft.assignments.get(code="10-D-2").wording == "First"
    save(editor, url, refused)
    assert draft.assignments.get(code="10-D-2").wording == "Second"


def test_an_edit_to_a_plans_line_conflicts_too(draft, editor):
    url = address("dispatchcode", "change", code_id(draft, "BLS"))
    opened = editor.get(url)
    save(editor, url, lines__0__count=2)
    assert "Someone else saved this" in save(editor, url, opened, description="Basic").text


def test_saving_a_stale_list_keeps_the_other_editors_row_and_flags_a_shared_one(draft, editor):
    opened, cpr = editor.get(LIST), code_id(draft, "CPR")
    save(editor, LIST, form__0__dispatch_code=cpr)
    save(editor, LIST, opened, form__1__dispatch_code=cpr)
    assert assigned(draft) == ROWS | {"2-D-1": "CPR", "10-D-2": "CPR"}
    refused = save(editor, LIST, opened, form__0__dispatch_code=code_id(draft, "BLS"))
    assert "Someone else saved this" in refused.text
    assert assigned(draft)["2-D-1"] == "CPR"
    save(editor, LIST, refused)
    assert assigned(draft)["2-D-1"] == "BLS"


def test_a_stale_list_with_a_deleted_row_says_so(draft, editor):
    opened = editor.get(LIST)
    editor.post(address("assignment", "delete", draft.assignments.first().pk), {"post": "yes"})
    assert last_edit(draft) == "Deleted the matrix row 2-D-1: dispatch code: ALS"
    save(editor, LIST, opened, form__1__dispatch_code=code_id(draft, "CPR"))
    assert "has since been deleted" in editor.get(LIST).text


def test_set_dispatch_code_on_a_selection(draft, editor):
    chosen = list(
        draft.assignments.filter(level="D", protocol__number=10).values_list("pk", flat=True)
    )
    asked = editor.post(
        LIST, {"action": "set_dispatch_code", "index": 0, "_selected_action": chosen}
    )
    data = filled(asked) | {"_selected_action": chosen, "dispatch_code": code_id(draft, "CPR")}
    editor.post(LIST, data | {"apply": "yes"})
    assert assigned(draft) == ROWS | {"10-D-2": "CPR", "10-D-10": "CPR"}
    assert last_edit(draft) == "Set the dispatch code CPR on 10-D-2 (was ALS), 10-D-10 (was ALS)"


def test_a_form_saves_to_its_own_draft_after_another_tab_opens_another(team, draft, editor):
    opened = editor.get(address("assignment", "add"))
    other = team.draft(build(ROWS))
    editor.get(LIST, {"revision": other.pk})
    save(editor, address("assignment", "add"), opened, code="5A1")
    assert ("5-A-1" in assigned(draft), "5-A-1" in assigned(other)) == (True, False)


@pytest.mark.parametrize("finish", ["submit", "approve"])
def test_frozen_content_cannot_be_changed_by_any_admin_route(team, draft, editor, finish):
    team.editor.is_superuser = True
    team.editor.save()
    row, cpr = draft.assignments.first().pk, code_id(draft, "CPR")
    attempts = [
        (address("assignment", "change", row), {"wording": "Changed"}),
        (address("assignment", "add"), {"code": "5A1"}),
        (address("dispatchcode", "change", cpr), {"lines-0-count": 5, "lines-1-DELETE": "on"}),
        (address("revision", "change", draft.pk), {"edition": "99"}),
        (LIST, {"form-0-dispatch_code": cpr, "_save": "Save"}),
        (
            LIST,
            {
                "action": "set_dispatch_code",
                "_selected_action": row,
                "dispatch_code": cpr,
                "apply": 1,
            },
        ),
        (LIST, {"action": "delete_selected", "_selected_action": row, "post": "yes"}),
        (address("assignment", "delete", row), {"post": "yes"}),
    ]
    posts = [(url, filled(editor.get(url)) | data) for url, data in attempts]
    getattr(team, finish)(draft)
    for url, data in posts:
        editor.post(url, data)
        assert "Nothing was saved" in editor.get(LIST).text, url
    assert editor.post(address("revision", "delete", draft.pk), {"post": "yes"}).status_code == 403
    assert document_from_rows(team.agency.revisions.get()) == build(ROWS)
    assert 'name="_save"' not in editor.get(address("dispatchcode", "change", cpr)).text


def test_query_counts_do_not_grow_with_the_rows(team, editor):
    def counts(rows):
        team.publish(generate(rows))
        draft = team.draft(generate(rows, seed=1))
        found = []
        for url in (address("revision", "review", draft.pk), f"{LIST}?revision={draft.pk}"):
            editor.get(url)
            with CaptureQueriesContext(connection) as queries:
                assert editor.get(url).status_code == 200
            found.append(len(queries))
        return found

    assert counts(20) == counts(600)


def test_care_rank_and_names_for_numbers_are_edited(draft, editor):
    page = address("dispatchcode", "change", code_id(draft, "BLS"))
    assert "from 1 to 9,999" in words(save(editor, page, rank="0"))
    save(editor, page, care="bls", rank="3")
    fact = {"key": "area", "kind": "number", "prompt": "Where?", "maximum": "9"}
    for names, cause in (("North", "an equals sign"), ("North = 10", "does not accept")):
        assert cause in words(save(editor, address("fact", "add"), names=names, **fact))
    save(editor, address("fact", "add"), names="North side=3", **fact)
    document = document_of(draft)
    assert [(p.care, p.rank) for p in document.dispatch_codes if p.name == "BLS"] == [("bls", 3)]
    assert [(n.name, n.number) for f in document.facts for n in f.names] == [("North side", 3)]
