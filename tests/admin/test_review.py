import html
import re

from agencies.access import Actor
from agencies.matrix.document import Action, Effect, Fact, FactKind, Note, Row, Rule, RunCard
from agencies.revisions.store import document_of
from agencies.revisions.submit import send_back
from tests.admin.pages import address, filled, signed_in, words
from tests.county import CARDS, CONTINGENCIES, county, rule, stormy_county
from tests.matrices import build
from tests.people import PASSWORD

ROWS = {"10-D-1": "ALS", "10-D-2": "ALS", "10-A-1": "BLS", "9-E-1": "CPR"}


def test_a_lookup_is_tried_on_both_revisions(live_team):
    draft = live_team.draft(build(ROWS | {"10-D-2": "BLS"}))
    page = signed_in(live_team.director).get(
        address("revision", "review", draft.pk), {"code": "10d02"}
    )
    assert re.search(
        r"answers differ.*Before.*ALS: 1 Ambulance \+ 1 Medic.*With this.*BLS: 1", words(page)
    )


def test_home_shows_each_person_what_waits_for_them(live_team):
    def home(user):
        return words(signed_in(user).get("/admin/"))

    draft = live_team.submit(live_team.draft(build(ROWS | {"10-D-2": "BLS"})))
    live_team.sign(draft, live_team.chief)
    assert "Sign as Medical director" in home(live_team.director)
    assert "Waiting for Medical director" in home(live_team.chief)
    assert "Nothing is waiting" in home(live_team.dispatcher)
    send_back(Actor.of(live_team.director), draft, "Keep the medic")
    assert "Keep the medic" in home(live_team.editor)
    assert "Nothing is waiting" in home(live_team.director)


def test_a_refused_step_keeps_what_was_typed_but_not_the_password(live_team):
    draft = live_team.submit(live_team.draft(build(ROWS)))
    data = {
        "seat": "Chief",
        "sha256": draft.sha256,
        "comment": "Agreed at length",
        "password": "slip",
    }
    page = signed_in(live_team.chief).post(address("revision", "sign", draft.pk), data)
    assert "not your password" in page.text
    assert (filled(page)["comment"], "slip" in page.text) == ("Agreed at length", False)


def test_the_effective_time_is_typed_in_the_agencys_zone(live_team):
    draft, client = live_team.draft(build(ROWS)), signed_in(live_team.editor)
    url, data = address("revision", "submit", draft.pk), {"summary": "Changes", "version": 0}
    assert "has passed" in client.post(url, data | {"starts_at": "2020-01-01T08:00"}).text
    client.post(url, data | {"starts_at": "2099-01-01T08:00"})
    draft.refresh_from_db()
    assert draft.requested_at.isoformat() == "2099-01-01T13:00:00+00:00"


def test_conflicts_are_shown_for_a_person_to_choose(live_team):
    mine = live_team.draft(build(ROWS | {"10-D-2": "BLS", "10-A-1": "ALS"}))
    live_team.publish(build(ROWS | {"10-D-2": "CPR"}))
    client, url = signed_in(live_team.editor), address("revision", "merge", mine.pk)
    assert "out of date" in client.get(address("revision", "review", mine.pk)).text
    page = client.get(url)
    (field,) = set(re.findall(r'name="(keep-\w+)"', page.text))
    assert "Choose a version" in client.post(url, filled(page)).text
    client.post(url, filled(page) | {field: "theirs"})
    mine.refresh_from_db()
    assert document_of(mine) == build(ROWS | {"10-D-2": "CPR", "10-A-1": "ALS"})


def test_the_record_names_who_signed_what_and_when(live_team):
    draft = live_team.submit(live_team.draft(build(ROWS | {"10-D-2": "BLS"})))
    client, url = signed_in(live_team.director), address("revision", "record", draft.pk)
    assert "Not approved" in client.get(url).text
    data = {"seat": "Medical director", "sha256": draft.sha256, "password": PASSWORD}
    client.post(address("revision", "sign", draft.pk), data | {"comment": "Review in June"})
    live_team.sign(draft, live_team.chief)
    record = words(client.get(url))
    for wanted in (draft.sha256, "Signed by county-director", "Review in June", "Loses 1 Medic"):
        assert wanted in record
    assert "Not approved" not in record


def test_users_text_stays_text(live_team):
    trap = '"><img src=x onerror=alert(1)>'
    document = build([Row(trap, dispatch_code=trap, wording=trap)], notes=(Note(trap, trap),))
    draft, client = live_team.draft(document), signed_in(live_team.editor)
    client.post(address("revision", "comment", draft.pk), {"text": trap})
    pages = [address("revision", page, draft.pk) for page in ("review", "record")]
    pages += [
        address(model, "changelist") for model in ("assignment", "dispatchcode", "auditentry")
    ]
    for page in pages:
        text = client.get(page, {"code": trap} if "review" in page else {}).text
        assert ("&lt;img" in text, "<img src=x" in text) == (True, False), page


def test_a_changes_example_opens_in_try_a_lookup(team):
    facts = (Fact("highway", FactKind.YES_NO, "On the highway?"),)
    spare = Rule("Spare", when="highway", effects=(Effect(Action.SWITCH, dispatch_code="P"),))
    old, new = (
        build({"10-D-1": "BLS"}, {"P": plan}, facts=facts, rules=(spare,))
        for plan in ("Medic (substitute: MICU)", "Medic")
    )
    team.publish(old)
    director = signed_in(team.director)
    page = director.get(address("revision", "review", team.draft(new).pk))
    assert "When highway: With Medic unavailable, MICU no longer stands in" in words(page)
    link = html.unescape(re.search(r'href="([^"]*)#try">Try 10-D-1', page.text)[1])
    trial = director.get(link).context["trial"]
    assert (trial.old.answer.summary, trial.new.answer.summary) == ("1 MICU", "1 Medic")
    assert trial.differs


def test_a_zones_example_opens_with_its_time_contingency_and_call_signs(team):
    more = rule('time between 22:00 and 06:00 and during "Surge 2"', "29-D-1", add="engine")
    team.publish(county())
    draft = team.draft(county(contingencies=CONTINGENCIES, rules=(more,)))
    director = signed_in(team.director)
    page = director.get(address("revision", "review", draft.pk))
    link = re.search(r'href="([^"]*)#try">Try 29-D-1 in Box 30', page.text)[1]
    page = director.get(html.unescape(link))
    trial = page.context["trial"]
    assert [[unit.short for unit in side.answer.units] for side in (trial.old, trial.new)] == [
        [0, 0, 0],
        [0, 1, 0],
    ]
    assert [fact.key for fact, _ in trial.facts] == ["zone"]
    assert "This revision has no Surge 2." in words(page)
    assert "Engine: Engine 3, Quint 2" in words(page)


def test_a_trial_takes_an_alarm_and_busy_units_and_refuses_what_neither_revision_has(team):
    team.publish(county({"CRASH": "Engine"}))
    draft = team.draft(stormy_county(run_cards=(*CARDS, RunCard("Box 40", "", ("Lake",)))))
    director = signed_in(team.director)

    def tried(**more):
        query = {"code": "29-D-1", "fact.zone": "Box 20", **more}
        return director.get(address("revision", "review", draft.pk), query).context["trial"]

    trial = tried(alarm=2, busy=["Engine 3", ""])
    assert (trial.old.who, trial.old.notes) == (
        ["Engine: Quint 2. Next due: Engine 1"],
        ("This revision has no alarm 2.",),
    )
    assert [unit.assigned for unit in trial.new.answer.units[:2]] == [("Engine 1",), ("Quint 2",)]
    assert trial.new.answer.units[-1].alarm == 2
    assert tried(**{"fact.zone": "Box 40"}).old.notes == ("This revision has no Box 40.",)
    for name, problem in [
        ("at", "is not a time"),
        ("alarm", "no alarm"),
        ("busy", "no call sign"),
        ("during", "no contingency"),
        ("fact.zone", "no zone"),
    ]:
        assert problem in tried(**{name: "<b>"}).new.problem
    noon = tried(code="ALPHA", at="2030-01-09T12:00", **{"fact.time": "23:00"})
    assert noon.new.answer.summary == "1 Ambulance"
