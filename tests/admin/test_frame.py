"""What the admin's frame adds to Django's pages."""

from django.contrib import admin

from agencies.templatetags.purposes import purpose
from tests.admin.pages import address, filled, signed_in, words
from tests.matrices import build


def test_every_list_says_what_it_is_for():
    assert [model for model in admin.site._registry if not purpose(model.__name__)] == []


def test_an_error_page_leads_home_from_the_admin_and_to_the_agencies_from_elsewhere(team):
    client = signed_in(team.editor)
    for where, status in ((address("apitoken", "changelist"), 403), ("/admin/nowhere/", 404)):
        page = client.get(where)
        assert page.status_code == status
        assert '<a class="button primary" href="/admin/">Go to your home page</a>' in page.text
    assert "Choose an agency" in words(client.get("/nowhere/"))


def test_only_someone_who_may_save_thresholds_is_offered_their_form(team):
    def fields(user):
        page = signed_in(user).get(address("agency", "change", team.agency.pk))
        return [name for name in filled(page) if "threshold" in name and "-0-" in name]

    assert fields(team.administrator)
    assert not fields(team.director)


def test_deleting_ticked_rows_names_the_draft_that_loses_them(live_team):
    draft = live_team.draft(build({"10-D-1": "ALS", "10-A-1": "BLS"}))
    ticked = list(draft.assignments.values_list("pk", flat=True))
    page = signed_in(live_team.editor).post(
        f"{address('assignment', 'changelist')}?revision={draft.pk}",
        {"action": "delete_selected", "_selected_action": ticked, "revision": draft.pk},
    )
    assert "Delete 2 matrix rows?" in words(page)
    assert "deleted from the draft County EMS, revision 2." in words(page)
