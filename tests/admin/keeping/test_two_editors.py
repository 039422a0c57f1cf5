import pytest

from agencies.matrix.document import Line
from agencies.models import FlagThresholds
from tests.admin.keeping.browsing import Browser
from tests.admin.pages import address, filled, words


def meet(client, url, theirs, mine):
    """Both open the form, and the other saves first. Returns the reply to this one's save."""
    form = client.form(url, **mine)
    assert client.post(url, client.form(url, **theirs)).status_code == 302
    return client.post(url, form)


def save_again(client, url, page):
    assert "Someone else saved this" in words(page)
    assert client.post(url, filled(page)).status_code == 302


def test_changes_to_different_fields_are_both_kept(draft, note, editor):
    page = meet(editor, note, {"title": "Theirs"}, {"text": "Mine"})
    assert "Title Theirs You left it, so theirs stays" in words(page)
    assert draft.standing_notes.get().text == "Old words"
    save_again(editor, note, page)
    assert draft.standing_notes.values_list("title", "text").get() == ("Theirs", "Mine")


def test_changes_to_one_field_are_shown_side_by_side(draft, note, editor):
    page = meet(editor, note, {"text": "Theirs"}, {"text": "Mine"})
    assert "Text Theirs Mine" in words(page)
    save_again(editor, note, page)
    assert draft.standing_notes.get().text == "Mine"


def test_a_third_save_is_noticed_too(draft, note, editor):
    page = meet(editor, note, {"text": "Second"}, {"text": "Mine"})
    editor.post(note, editor.form(note, text="Third"))
    assert "Text Third Mine" in words(editor.post(note, filled(page)))


def test_saving_a_stale_form_untouched_undoes_nothing(draft, note, editor):
    assert meet(editor, note, {"text": "Theirs"}, {}).status_code == 302
    assert draft.standing_notes.get().text == "Theirs"


def new_line(draft, slug, number=2):
    kind = draft.apparatus_types.get(slug=slug)
    line = {"apparatus": kind.pk, "count": 1}
    return {f"lines-{number}-{k}": v for k, v in line.items()} | {"lines-TOTAL_FORMS": number + 1}


@pytest.mark.parametrize(
    ("theirs", "mine", "plan"),
    [
        ({"units": "Truck"}, {"description": "Mine"}, [("truck", 1)]),
        ({"units": "Truck"}, {"units": "2 Engine"}, [("engine", 2)]),
        ({"description": "Theirs"}, {"units": "2 Engine"}, [("engine", 2)]),
        ({"lines-0-count": 2}, {"lines-1-count": 3}, [("ambulance", 2), ("medic", 3)]),
        ({"lines-0-DELETE": "on"}, {"lines-1-count": 3}, [("medic", 3)]),
        ({"lines-0-DELETE": "on"}, {"lines-0-count": 3}, [("medic", 1), ("ambulance", 3)]),
        ({"lines-0-count": 2}, {"lines-1-DELETE": "on"}, [("ambulance", 2)]),
        ("truck", "engine", [("ambulance", 1), ("medic", 1), ("truck", 1), ("engine", 1)]),
    ],
)
def test_a_plans_lines_are_merged(draft, editor, theirs, mine, plan):
    code = draft.dispatch_codes.get(name="ALS")
    url = address("dispatchcode", "change", code.pk)
    sides = (new_line(draft, one) if isinstance(one, str) else one for one in (theirs, mine))
    save_again(editor, url, meet(editor, url, *sides))
    assert draft.dispatch_codes.get(name="ALS").as_part().units == tuple(Line(*n) for n in plan)


def test_a_line_that_one_deletes_and_the_other_changed_is_pointed_out(draft, editor):
    url = address("dispatchcode", "change", draft.dispatch_codes.get(name="ALS").pk)
    page = meet(editor, url, {"lines-0-count": 2}, {"lines-0-DELETE": "on"})
    assert "Plan 2 Ambulance + 1 Medic" in words(page)


def test_an_agencys_settings_are_merged_too(team):
    client, url = Browser(team.administrator), address("agency", "change", team.agency.pk)
    page = meet(client, url, {"is_public": "on", "sign_offs-0-title": "Doctor"}, {"name": "Mine"})
    assert "Deleted" not in words(page)
    save_again(client, url, page)
    team.agency.refresh_from_db()
    assert (team.agency.name, team.agency.is_public) == ("Mine", True)
    assert [seat.title for seat in team.agency.sign_offs.order_by("pk")] == ["Doctor", "Chief"]
    assert not FlagThresholds.objects.exists()


def test_a_program_that_posts_only_the_released_fields_is_still_stopped(draft, note, editor):
    form = editor.form(note, text="Mine")
    editor.post(note, editor.form(note, text="Theirs"))
    del form["_shown"], form["_ticket"]
    assert "It now reads" in words(editor.post(note, form))
