"""Findings lead to where they are mended, and accepting one is another act."""

import re
from html import unescape

import pytest
from msgspec.structs import replace

from agencies.access import Actor
from agencies.matrix.document import Acknowledgement, Action, Effect, Plan, Row, Rule
from agencies.revisions.drafts.edit_draft import acknowledge
from agencies.revisions.review import findings_of
from agencies.revisions.store import document_of
from tests.admin.pages import address, save, signed_in, words
from tests.county import county, stormy_county
from tests.matrices import build, example

UNPLANNED = build({"10-D-1": "ALS", "29-D-3": "RESCUE"}, {"RESCUE": Plan("RESCUE")})
FAULTY = build(
    [
        *(Row("10-D-1", dispatch_code=name) for name in ("ALS", "BLS")),
        Row("10-D-3"),
        Row("10-A-1", dispatch_code="CPR", aliases=("17-D-1",)),
        Row("9-E-1", "gone", units=UNPLANNED.dispatch_codes[0].units),
    ],
    rules=(Rule("Empty"), Rule("Lost", ("Deltas",), effects=(Effect(Action.ADD, "boat"),))),
)


def review(client, revision):
    return client.get(address("revision", "review", revision.pk))


def mending_links(page):
    found = re.findall(r'<p class="mend">(.*?)</p>', page.text, re.S)
    return [
        {unescape(text): unescape(url) for url, text in re.findall(r'href="(.*?)".*?>(.*?)<', one)}
        for one in found
    ]


def test_following_the_link_mends_the_error(team, editor):
    draft = team.draft(UNPLANNED)
    links = mending_links(review(editor, draft))[0]
    assert list(links) == ["Give RESCUE a plan", "Edit the row 29-D-3"]
    saved = save(editor, links["Give RESCUE a plan"], units="Engine + Ambulance")
    assert saved.url == address("revision", "review", draft.pk) + "#checks"
    assert not any(finding.blocks for finding in findings_of(draft))
    assert not draft.acknowledgements.exists()


@pytest.mark.parametrize(
    "document",
    [
        FAULTY,
        county(run_cards=county().run_cards[-1:]),
        stormy_county(rules=()),
        example("loudoun"),
    ],
    ids=["faulty", "cards", "contingencies", "loudoun"],
)
def test_every_finding_has_a_link_that_opens_in_its_draft(team, editor, document):
    draft = team.draft(document)
    team.draft(UNPLANNED)
    links, findings = mending_links(review(editor, draft)), findings_of(draft)
    assert len(links) == len(findings) > 0
    for url in list({url: None for one in links for url in one.values()})[:15]:
        page = editor.get(url)
        assert (page.status_code, page.context["bar"].revision) == (200, draft), url


def test_accepting_says_what_a_dispatcher_will_be_told(team, editor):
    text = words(review(editor, team.draft(UNPLANNED)))
    assert "Or accept it, and let it go live unmended Accepting changes nothing" in text
    assert "A dispatcher who looks up 29-D-3 will be told" in text


def test_conflicting_rows_can_only_be_mended(team, editor):
    rows = [Row("10-D-1", dispatch_code=name) for name in ("ALS", "BLS")]
    text = words(review(editor, team.draft(build(rows))))
    assert ("Open the 2 rows of 10-D-1" in text, "Or accept it" in text) == (True, False)


def test_the_signer_meets_an_accepted_error_before_the_signing_form(team):
    draft = team.draft(UNPLANNED)
    acknowledge(Actor.of(team.editor), draft, "undefined_dispatch_code", "RESCUE", "By radio")
    page = review(signed_in(team.director), team.submit(draft))
    before = words(page).rpartition("Your password")[0].rpartition("1 error was accepted")[2]
    for said in ("Signing lets it go live", "29-D-3", "By radio", "Accepted by county-editor"):
        assert said in before
    assert not mending_links(page)
    team.approve(draft)
    record = signed_in(team.chief).get(address("revision", "record", draft.pk))
    assert "Accepted by county-editor" in words(record)
    later = review(signed_in(team.director), team.draft(document_of(draft)))
    assert ", in revision 1." in words(later)


def test_a_reason_from_a_file_is_credited_to_nobody(team):
    accepted = (Acknowledgement("undefined_dispatch_code", "RESCUE", "By radio"),)
    draft = team.draft(replace(UNPLANNED, acknowledgements=accepted))
    assert "Nobody accepted it here" in words(review(signed_in(team.director), draft))
