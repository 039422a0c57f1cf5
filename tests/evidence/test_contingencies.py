"""Each contingency against normal service: on the review, on its own page and by command."""

import io
import json
from datetime import UTC, datetime

import openpyxl
import pytest
from django.core.management import CommandError, call_command
from django.test import Client

from agencies.evidence import contingencies
from agencies.evidence.call_sets import calls_in
from agencies.evidence.kept import evidence_of
from agencies.matrix.document import Contingency
from agencies.models import CallSet, Declaration, Revision
from tests.admin.pages import address, signed_in, words
from tests.county import county, rule, stormy_county
from tests.evidence.test_pages import sign_from, upload

CALLS = (
    "Code,Date,Outcome\n"
    + "10D1,2025-01-15 12:00,no\n" * 3
    + "10D1,2025-01-15 12:00,yes\n" * 2
    + "26A1,2025-01-15 23:00,no\n26A1,,no\n"
)


@pytest.fixture
def draft(team):
    team.publish(county())
    return team.draft(stormy_county())


def page_of(client, revision, name, **more):
    return client.get(address("revision", "contingency", revision.pk), {"name": name, **more})


def test_the_review_counts_what_each_changes_and_compares_each_once(team, draft, monkeypatch):
    client, review = signed_in(team.director), address("revision", "review", draft.pk)
    text = words(client.get(review)).partition("each against normal service")[2]
    storm, first, second = text.split("and past calls under it")[:3]
    assert ("upgrade" in storm, "downgrade" in storm, "over 50 mph" in storm) == (True, False, True)
    assert ("changes no response" in first, "downgrade" in second) == (True, True)
    monkeypatch.delattr(contingencies, "diff_during")
    assert text in words(client.get(review))
    assert 'id="contingencies"' not in client.get(address("revision", "review", draft.base.pk)).text


def test_many_contingencies_are_only_linked_and_their_names_stay_text(team):
    names = [f"<b>Order {n} & more?</b>" for n in range(7)]
    rules = (rule(f'during "{names[6]}"', "DELTA", name="Order", switch="BLS"),)
    draft = team.draft(county(contingencies=tuple(map(Contingency, names)), rules=rules))
    client = signed_in(team.editor)
    review = client.get(address("revision", "review", draft.pk)).text
    assert ("<b>Order" in review, "changes no response" in review) == (False, False)
    link = review.split('">What changes during')[-2].rpartition('href="')[2]
    page = client.get(link)
    assert ("Loses 1 Medic" in page.text, "<b>Order" in page.text) == (True, False)


def test_its_page_replays_the_calls_under_it(team, draft):
    client = signed_in(team.director)
    assert "Upload last year" in words(page_of(client, draft, "Surge 2"))
    upload(client, team, CALLS)
    text = words(page_of(client, draft, "Surge 2"))
    assert "5 calls would lose ALS 2 of them time-critical" in text
    assert "Touches 5 past calls" in text
    assert "0 calls would lose ALS" in words(page_of(client, draft, "Storm"))
    book = openpyxl.load_workbook(io.BytesIO(page_of(client, draft, "Storm", xlsx="").content))
    header, *rows = book["Apparatus"].values
    assert header[1:3] == ("Normal service", "During Storm")
    assert {row[0]: row[1:3] for row in rows}["Truck"] == (0, 2)


def test_only_the_agencys_staff_see_it(team, other_team, draft):
    assert page_of(signed_in(team.editor), draft, "Flood").status_code == 404
    assert page_of(signed_in(other_team.editor), draft, "Storm").status_code == 404
    assert page_of(signed_in(team.dispatcher), draft, "Storm").status_code == 404
    assert page_of(Client(), draft, "Storm").status_code == 302


def test_calls_uploaded_before_a_night_rule_meet_it_and_the_signature_keeps_that(team):
    team.publish(county())
    upload(signed_in(team.editor), team, CALLS)
    proposal = team.submit(team.draft(stormy_county()))
    for signer in (team.director, team.chief):
        client = signed_in(signer)
        page = client.get(address("revision", "review", proposal.pk))
        assert "Calls with no time of day: 1 of 7." in words(page)
        sign_from(client, proposal, page)
    CallSet.objects.all().delete()
    seen = evidence_of(Revision.objects.get(pk=proposal.pk))
    assert (seen.without_time, {u.name: u.after for u in seen.units}["Engine"]) == (1, 1)


def test_an_upload_may_keep_only_months_and_says_nothing_of_an_unused_clock(live_team):
    client = signed_in(live_team.editor)
    report = client.get(upload(client, live_team, CALLS, months_only="on").url)
    assert (calls_in(CallSet.objects.get()).times, "no time" in words(report)) == (None, False)


def test_the_command_replays_under_a_contingency(team, draft, tmp_path):
    (path := tmp_path / "calls.csv").write_text(CALLS)

    def run(*more):
        call_command(
            "replay", "county", path, "--revision", "2", *more, stdout=(out := io.StringIO())
        )
        return out.getvalue()

    body = json.loads(run("--during", "surge 2", "--during", "Storm", "--json"))
    assert (body["after"]["during"], body["before"]["revision"]) == (["Storm", "Surge 2"], 2)
    assert (body["loss"]["als"], body["without_time"]) == (5, 1)
    assert "Lose ALS: 5 (2 time-critical)" in run("--during", "Surge 2")
    assert "Calls with no time of day: 1 of 7." in run()
    with pytest.raises(CommandError, match="It has: Storm; Surge 1; Surge 2"):
        run("--during", "Flood")
    with pytest.raises(CommandError, match="Only one can be on"):
        run("--during", "Surge 1", "--during", "Surge 2")


def test_an_upload_is_checked_against_the_agencys_declarations(team):
    team.publish(stormy_county())
    start = datetime(2099, 1, 1, tzinfo=UTC)
    Declaration.objects.create(agency=team.agency, name="Surge 2", declared_at=start)
    content = "Code,Date,Sent\n10D1,2099-01-02 12:00,BLS\n10D1,2098-01-02 12:00,BLS\n"
    upload(signed_in(team.editor), team, content)
    sent = calls_in(CallSet.objects.get()).sent
    assert (sent.agreed, [one.months for one in sent.disagreements]) == (1, [["2098-01"]])
