"""Editing stations, units, run cards, alarms and contingencies."""

import re

import pytest
from django.db import connection
from django.test import Client
from django.test.utils import CaptureQueriesContext
from msgspec.structs import replace

from agencies.matrix.document import (
    Contingency,
    Fact,
    FactKind,
    Row,
    RunCard,
    Station,
    Vehicle,
)
from agencies.revisions.store import document_from_rows, document_of
from tests.admin.pages import address, filled, save, signed_in, words
from tests.county import CARDS, STATIONS, UNITS, county, rule, stormy_county
from tests.matrices import build, example, units

PARTS = {
    "station": "stations",
    "vehicle": "units",
    "runcard": "run_cards",
    "contingency": "contingencies",
}
GRID = address("runcard", "changelist")
BY_CALL_SIGN = (*CARDS, RunCard("Box 40", "", ("Medic 3", "Hill")))


@pytest.fixture
def draft(team):
    return team.draft(stormy_county(run_cards=BY_CALL_SIGN))


@pytest.fixture
def editor(team):
    return signed_in(team.editor)


def page_of(draft, model, page="change", **fields):
    return address(model, page, getattr(draft, PARTS[model]).get(**fields).pk)


def card_of(draft, zone, page="change", apparatus=""):
    return page_of(draft, "runcard", page, zone=zone, apparatus=apparatus)


def orders(draft):
    return {(card.zone, card.apparatus): card.due for card in document_of(draft).run_cards}


def edits(draft):
    return [entry.message for entry in draft.agency.audit_entries.filter(action="edited")]


def tabs(response):
    return [label for label, _, _ in response.context["bar"].tabs()]


def grid(response):
    table = re.search(r'(?s)<table id="result_list">.*</table>', response.text)[0]
    return [
        [" ".join(re.sub("<.*?>|&nbsp;|^-$", "", cell).split()) for cell in cells]
        for row in table.split("<tr")[1:]
        if (cells := re.findall(r"(?s)<t[dh] (?![^>]*action-checkbox)[^>]*>(.*?)</t[dh]>", row))
    ]


def naming_everywhere(when, **parts):
    """The condition stands in a rule, a plan's line, a row, and a row's extra units."""
    rows = (Row("1-A-1", when, "BLS"), Row("2-A-1", "", "BLS", units(f"Engine (if {when})")))
    plans = {"BLS": f"Ambulance + Truck (if {when})"}
    rules = (rule(when, name="R", add="medic"),)
    return county(plans, rows=rows, rules=rules, **parts)


def test_all_of_it_is_added_in_forms(team, editor):
    draft = team.draft(build({"1-A-1": "BLS"}))
    save(editor, address("station", "add"), name="Hill", crews=1)
    save(editor, address("station", "add"), name="Lake, North", agency="Lake Township")
    unit = address("vehicle", "add")
    both = {"apparatus": ["ambulance", "medic"], "at_once": "on"}
    save(editor, unit, call_sign="MICU 2", station="Lake, North", **both)
    save(editor, unit, call_sign="Quint 1", station="Hill", apparatus=["engine", "truck"])
    card = address("runcard", "add")
    save(editor, card, zone="Box 1", due="lake, north\r\nHILL")
    save(editor, card, zone="BOX 1", apparatus="medic", due="micu 2, hill")
    save(editor, card, zone="Box 2", due="Hill\tLake, North")
    storm = {"name": "Storm", "group": "Weather", "review_hours": "1.5", "instructions": "A\nB"}
    save(editor, address("contingency", "add"), **storm)
    plan = address("dispatchcode", "change", draft.dispatch_codes.get(name="ALS").pk)
    save(editor, plan, lines__1__alarm=2)
    row = address("assignment", "change", draft.assignments.get().pk)
    save(editor, row, units="Engine (3rd alarm)")
    assert document_of(draft) == build(
        [Row("1-A-1", "", "BLS", units("Engine (alarm 3)"))],
        {"ALS": "Ambulance + Medic (alarm 2)"},
        stations=(Station("Hill", 1), Station("Lake, North", None, "Lake Township")),
        units=(
            Vehicle("MICU 2", "Lake, North", ("ambulance", "medic"), at_once=True),
            Vehicle("Quint 1", "Hill", ("engine", "truck")),
        ),
        run_cards=(
            RunCard("Box 1", "", ("Lake, North", "Hill")),
            RunCard("Box 1", "medic", ("MICU 2", "Hill")),
            RunCard("Box 2", "", ("Hill", "Lake, North")),
        ),
        contingencies=(Contingency("Storm", "Weather", 1.5, ("A", "B")),),
    )
    assert len(edits(draft)) == 10


def test_saving_any_form_untouched_changes_nothing(team, editor):
    draft = team.draft(example("invented"))
    named = {
        "station": draft.stations.filter(name__in=["Ridge", "Eastfield"]),
        "runcard": draft.run_cards.filter(zone="Box 203"),
        "contingency": draft.contingencies.filter(name="Surge 3"),
        "rule": draft.rules.all()[:4],
        "dispatchcode": draft.dispatch_codes.filter(name="Crash"),
    }
    for model, parts in named.items():
        for part in parts:
            assert save(editor, address(model, "change", part.pk)).status_code == 302, part
    micu = page_of(draft, "vehicle", call_sign="MICU 2")
    assert save(editor, micu, apparatus=["ambulance", "medic"]).status_code == 302
    assert (document_of(draft), edits(draft)) == (example("invented"), [])


def test_an_agency_that_uses_none_of_it_sees_one_place_to_begin(team, editor):
    draft = team.draft(build({"1-A-1": "BLS"}))
    pages = [
        "/admin/",
        address("dispatchcode", "change", draft.dispatch_codes.first().pk),
        address("assignment", "change", draft.assignments.get().pk),
        address("rule", "add"),
    ]
    for url in pages:
        assert not re.search("(?i)alarm|run card|station|contingenc|during", words(editor.get(url)))
    details = address("revision", "change", draft.pk)
    begin = [url for _, url, _ in editor.get(details).context["bar"].offers()]
    assert all(f'href="{url}"' in editor.get(details).text for url in begin)
    assert "can also have" not in signed_in(team.director).get(details).text
    usual = set(tabs(editor.get(details)))
    save(editor, begin[0], name="Hill")
    assert set(tabs(editor.get(details))) - usual == {"Run cards", "Stations", "Units"}
    assert "lines-0-alarm" in filled(editor.get(pages[1]))
    save(editor, begin[1], name="Storm")
    assert "Contingencies" in tabs(editor.get(details))
    assert "can also have" not in editor.get(details).text
    assert address("station", "changelist") in editor.get("/admin/").text


def test_a_later_alarm_is_shown_and_kept_without_run_cards(team, editor):
    draft = team.draft(build({"1-A-1": "BLS"}, {"BLS": "Ambulance + Engine (alarm 2)"}))
    plan = address("dispatchcode", "change", draft.dispatch_codes.get(name="BLS").pk)
    assert filled(editor.get(plan))["lines-1-alarm"] == "2"
    assert "An alarm is from 1 to 20" in save(editor, plan, lines__1__alarm=21).text


UNIT = {"call_sign": "New 1", "station": "Hill", "apparatus": ["engine"]}
ZONE = {"key": "zone", "prompt": "Where?"}


@pytest.mark.parametrize(
    ("model", "fields", "cause"),
    [
        ("station", {"name": "HILL"}, "already has the station “Hill”"),
        ("station", {"name": "\u200b"}, "required"),
        ("station", {"name": "A", "crews": 100}, "at most 99 crews"),
        ("station", {"name": "medic 3"}, "Box 40 name the unit “Medic 3”"),
        ("vehicle", UNIT | {"call_sign": "ems  3"}, "already has the unit “EMS 3”"),
        ("vehicle", UNIT | {"station": "Nowhere"}, "valid choice"),
        ("vehicle", UNIT | {"apparatus": []}, "at least one apparatus type"),
        ("vehicle", UNIT | {"at_once": "on"}, "needs two types"),
        ("runcard", {"zone": "box 20"}, "Box 20 already has a card for every type"),
        ("runcard", {"zone": "Box 10", "apparatus": "medic"}, "already has a card for Medic"),
        ("runcard", {"zone": "Z", "due": "Lkae"}, "call sign “Lkae”. The nearest are: Lake;"),
        ("runcard", {"zone": "Z", "due": "Hill\nhill"}, "Hill is listed twice"),
        ("contingency", {"name": "storm"}, "already has the contingency “Storm”"),
        ("contingency", {"name": "A", "review_hours": 0}, "more than 0 hours"),
        ("fact", ZONE | {"kind": "number"}, "Beside run cards"),
        ("fact", ZONE | {"kind": "choice", "choices": "A", "per_code": "on"}, "Beside run cards"),
        (
            "fact",
            {"key": "time", "kind": "number", "prompt": "?"},
            "reads the clock in Rule “Night”",
        ),
        ("assignment", {"code": "1A1", "when": "during Strom"}, "“Strom”. It has: Storm; Surge 1"),
        (
            "assignment",
            {"code": "1A1", "when": 'zone = "Box 1"'},
            "no zone “Box 1”. It has: Box 10",
        ),
        ("assignment", {"code": "1A1", "when": "zone = 10"}, "Write a zone in quotes"),
        ("assignment", {"code": "1A1", "when": "day = Caturday"}, "“Caturday” is not a day"),
        ("assignment", {"code": "1A1", "when": "night"}, "time between 22:00 and 06:00"),
        ("assignment", {"code": "1A1", "units": "Engine (if during Ice)"}, "no contingency “Ice”"),
        ("assignment", {"code": "1A1", "units": "Engine (alarm 21)"}, "from 1 to 20"),
    ],
)
def test_bad_input_is_a_form_error_that_names_the_cause(draft, editor, model, fields, cause):
    assert cause in words(save(editor, address(model, "add"), **fields))
    assert edits(draft) == []


def test_a_card_is_refused_beside_a_zone_that_is_a_number(team, editor):
    draft = team.draft(county(run_cards=(), facts=(Fact("zone", FactKind.NUMBER, "Zone?"),)))
    assert "not a plain choice" in save(editor, address("runcard", "add"), zone="A").text
    assert not draft.run_cards.exists()


def test_conditions_take_the_clock_contingencies_and_zones_in_any_spelling(draft, editor):
    typed = (
        'during surge 2 and day in (saturday, SUN) and time between 10pm and 6:00 or zone="box 30"'
    )
    save(editor, address("assignment", "add"), code="1A1", when=typed)
    assert draft.assignments.get(code="1-A-1").when == (
        '(during "Surge 2" and day in ("Sat", "Sun") and time between 22:00 and 06:00) '
        'or zone = "box 30"'
    )


def test_names_stay_text_in_help_and_in_the_grid(team, editor):
    name = '<i>"x"</i>'
    parts = {"stations": (Station(name, agency=name),), "units": ()}
    cards = (RunCard(name, "", (name, f"{name}?")),)
    draft = team.draft(county(run_cards=cards, contingencies=(Contingency(name),), **parts))
    pages = [address(model, "changelist") for model in PARTS]
    for url in [
        *pages,
        address("rule", "add"),
        address("dispatchcode", "add"),
        card_of(draft, name),
    ]:
        text = editor.get(url).text
        assert "<i>" not in text, url
        assert "&lt;i&gt;" in text or url == pages[1], url
    assert "<i>" not in signed_in(team.director).get(card_of(draft, name)).text


def test_a_stations_new_name_reaches_its_units_and_cards(draft, editor):
    save(editor, page_of(draft, "station", name="Hill"), name="Summit")
    document = document_of(draft)
    assert [s.name for s in document.stations] == ["Lake", "Mill", "Summit"]
    assert [u.call_sign for u in document.units if u.station == "Summit"] == [
        "Ambulance 1",
        "Engine 1",
    ]
    assert orders(draft) == {
        ("Box 10", ""): ("Summit", "Mill", "Lake"),
        ("Box 10", "medic"): ("Lake", "Mill"),
        ("Box 20", ""): ("Mill", "Lake", "Summit"),
        ("Box 30", ""): ("Lake", "Mill"),
        ("Box 40", ""): ("Medic 3", "Summit"),
    }
    assert "Renamed Hill to Summit in 2 units and 3 run cards too." in edits(draft)[0]


def test_a_units_new_call_sign_reaches_its_cards_unless_a_station_has_it(draft, editor):
    url = page_of(draft, "vehicle", call_sign="Medic 3")
    assert "would mean the station" in save(editor, url, call_sign="Mill").text
    save(editor, url, call_sign="Medic 30")
    assert orders(draft)["Box 40", ""] == ("Medic 30", "Hill")


def test_a_unit_named_like_its_station_leaves_the_stations_place_alone(team, editor):
    draft = team.draft(county(units=(*UNITS, Vehicle("Hill", "Hill", ("truck",)))))
    save(editor, page_of(draft, "vehicle", call_sign="Hill"), call_sign="Truck 1")
    assert draft.units.filter(call_sign="Truck 1").exists()
    assert document_of(draft).run_cards == county().run_cards


@pytest.mark.parametrize("new", ['Old "Town"', "BOX 10"])
def test_a_zones_new_name_reaches_its_other_cards_its_fact_and_every_condition(team, editor, new):
    def with_zone(name):
        own = Fact("zone", FactKind.CHOICE, "Where?", (name, "Offshore"))
        cards = tuple(replace(c, zone=name) if c.zone == "Box 10" else c for c in CARDS)
        when = 'not zone in ("{}", "Box 20")'.format(name.replace('"', '""'))
        return naming_everywhere(when, run_cards=cards, facts=(own,))

    draft = team.draft(with_zone("Box 10"))
    for taken in ("box 20", "Offshore"):
        assert "already has the zone" in save(editor, card_of(draft, "Box 10"), zone=taken).text
    save(editor, card_of(draft, "Box 10"), zone=new)
    assert document_of(draft) == with_zone(new)
    assert "in 1 other card, 1 fact and 4 conditions too" in edits(draft)[0]


def test_a_contingencys_new_name_reaches_every_condition(team, editor):
    def with_storm(name):
        both = (Contingency(name), Contingency("Storm 2"))
        return naming_everywhere(f'during "{name}" or during "Storm 2"', contingencies=both)

    draft = team.draft(with_storm("Storm"))
    save(editor, page_of(draft, "contingency", name="Storm"), name="Ice and snow")
    assert document_of(draft) == with_storm("Ice and snow")


def test_a_rename_stays_in_its_own_draft(team, draft, editor):
    other = team.draft(document_of(draft))
    save(editor, page_of(other, "station", name="Hill"), name="Summit")
    save(editor, page_of(other, "contingency", name="Storm"), name="Gale")
    assert (len(edits(draft)), document_of(draft)) == (2, stormy_county(run_cards=BY_CALL_SIGN))


def test_an_apparatus_types_slug_cannot_be_changed(draft, editor):
    url = address("apparatustype", "change", draft.apparatus_types.get(slug="medic").pk)
    save(editor, url, slug="als", name="Paramedic")
    assert draft.apparatus_types.get(name="Paramedic").slug == "medic"


def test_what_is_in_use_is_not_deleted(team, editor):
    facts = (Fact("day", FactKind.CHOICE, "Which day?", ("Sat",)),)
    rules = (rule('zone = "Box 30" and during "Storm" and day = "Sat"', name="R", add="medic"),)
    plans = dict.fromkeys(("ARREST", "CRASH"), "Ambulance")
    cards = (*BY_CALL_SIGN, RunCard("Box 20", "truck", ("Mill",)))
    document = stormy_county(plans=plans, rules=rules, facts=facts, run_cards=cards)
    draft = team.draft(document)
    truck = address("apparatustype", "delete", draft.apparatus_types.get(slug="truck").pk)
    for url, users in (
        (page_of(draft, "station", "delete", name="Hill"), "Unit Engine 1 Run card Box 10"),
        (page_of(draft, "vehicle", "delete", call_sign="Medic 3"), "Run card Box 40"),
        (card_of(draft, "Box 30", "delete"), "Rule “R”"),
        (page_of(draft, "contingency", "delete", name="Storm"), "Rule “R”"),
        (address("fact", "delete", draft.facts.get().pk), "Rule “R”"),
        (truck, "Unit Quint 2 Run card Box 20"),
    ):
        assert users in words(editor.post(url, {"post": "yes"})), url
    every = list(draft.run_cards.values_list("pk", flat=True))
    editor.post(GRID, {"action": "delete_selected", "_selected_action": every, "post": "yes"})
    assert document_of(draft) == document
    for url in (
        card_of(draft, "Box 40", "delete"),
        page_of(draft, "vehicle", "delete", call_sign="Medic 3"),
        page_of(draft, "contingency", "delete", name="Surge 1"),
    ):
        editor.post(url, {"post": "yes"})
    assert [line.split()[0] for line in edits(draft)] == ["Deleted"] * 3


def test_a_station_is_taken_off_every_card_at_once(draft, editor):
    mill = draft.stations.get(name="Mill").pk
    editor.post(
        address("station", "changelist"), {"action": "take_off_cards", "_selected_action": mill}
    )
    assert list(orders(draft).values()) == [
        ("Hill", "Lake"), ("Lake",), ("Lake", "Hill"), ("Lake",), ("Medic 3", "Hill"),
    ]  # fmt: skip
    assert edits(draft) == ["Took Mill off 4 run cards."]


def test_units_are_reordered_in_their_list(draft, editor):
    save(editor, address("vehicle", "changelist"), form__1__position=5)
    assert [unit.call_sign for unit in document_of(draft).units[:2]] == ["Engine 1", "Ambulance 1"]
    assert "(position 5)" in edits(draft)[0]


def test_an_order_is_copied_to_another_zone(draft, editor):
    url, before = card_of(draft, "Box 10"), orders(draft)
    data = filled(editor.get(url)) | {"_saveasnew": "Save as new"}
    refused = editor.post(url, data)
    assert "already has a card" in refused.text
    editor.post(url, filled(refused) | {"zone": "Box 11", "_saveasnew": "Save as new"})
    assert orders(draft) == before | {("Box 11", ""): ("Hill", "Mill", "Lake")}


def test_the_second_editor_of_a_card_gets_a_conflict(draft, editor):
    url = card_of(draft, "Box 30")
    opened = editor.get(url)
    save(editor, url, due="Mill\nLake")
    assert "Someone else saved this" in save(editor, url, opened, due="Hill").text
    assert orders(draft)["Box 30", ""] == ("Mill", "Lake")


def test_an_imported_wrong_name_is_shown_and_can_be_mended(team, editor):
    wrong = (RunCard("Box 1", "boat", ("Hil",)),)
    draft = team.draft(county(run_cards=wrong, units=(Vehicle("Boat 1", "Hill", ("boat",)),)))
    assert grid(editor.get(GRID))[1] == ["Box 1", "⚠ boat", "⚠ Hil missing"]
    assert "boat (missing)" in editor.get(page_of(draft, "vehicle")).text
    save(editor, card_of(draft, "Box 1", apparatus="boat"), apparatus="", due="Hill")
    assert orders(draft) == {("Box 1", ""): ("Hill",)}


def test_the_grid_is_in_natural_order_and_searched_by_any_name(draft, editor):
    save(editor, address("runcard", "add"), zone="Box 9", due="Mill")
    lake = "Lake mutual aid"
    assert grid(editor.get(GRID))[:4] == [
        ["Zone", "Apparatus", "1st due", "2nd due", "3rd due"],
        ["Box 9", "Any", "Mill", "", ""],
        ["Box 10", "Any", "Hill", "Mill", lake],
        ["Box 10", "Medic", lake, "Mill", ""],
    ]
    for text, zones in (
        ("box 1", ["10", "10"]),
        ("HILL", ["10", "20", "40"]),
        ("medic", ["10", "40"]),
    ):
        assert [row[0][4:] for row in grid(editor.get(GRID, {"q": text}))[1:]] == zones
    assert editor.get(GRID, {"q": "nowhere"}).context["cl"].result_list == []


def test_the_grid_is_paged_in_as_many_queries_for_any_size(team, editor):
    def second_page(zones):
        stations = (*STATIONS, *(Station(f"S{n}") for n in range(12)))
        due = tuple(station.name for station in stations)
        cards = tuple(RunCard(f"Box {n}", "", due) for n in range(1, zones + 1))
        query = {"revision": team.draft(county(stations=stations, run_cards=cards)).pk, "p": 2}
        editor.get(GRID, query)
        with CaptureQueriesContext(connection) as queries:
            rows = grid(editor.get(GRID, query))
        assert [row[0] for row in rows[1:]] == [f"Box {n}" for n in range(51, 101)]
        assert (rows[0][-2:], rows[1][-2:]) == (["10th due", "Then"], ["S6", "5 more"])
        return len(queries)

    assert second_page(100) == second_page(400)


def attempts(draft, editor):
    """A post to each page that writes, as the editor's browser would fill it in."""
    new = {"station": {"name": "A"}, "vehicle": UNIT, "contingency": {"name": "A"}}
    for model, fields in (new | {"runcard": {"zone": "A", "apparatus": ""}}).items():
        part, listed = getattr(draft, PARTS[model]).last(), address(model, "changelist")
        for url in (address(model, "add"), address(model, "change", part.pk)):
            yield url, filled(editor.get(url)) | fields
        yield address(model, "delete", part.pk), {"post": "yes"}
        for action in ("delete_selected", "take_off_cards"):
            chosen = {"action": action, "_selected_action": part.pk, "post": "yes"}
            yield listed, chosen | {"revision": draft.pk}
    url = card_of(draft, "Box 20")
    yield url, filled(editor.get(url)) | {"zone": "B", "_saveasnew": "Save as new"}


def test_only_its_own_editors_change_a_draft_and_outsiders_see_nothing(
    team, other_team, draft, editor
):
    posts, document = list(attempts(draft, editor)), document_of(draft)
    other_team.draft(build({"1-A-1": "BLS"}))
    outsider = signed_in(other_team.editor)
    for client in (outsider, signed_in(team.director), signed_in(team.dispatcher), Client()):
        for url, data in posts:
            client.post(url, data)
    assert (document_of(draft), edits(draft)) == (document, [])
    for url in dict(posts):
        assert outsider.get(url, {"revision": draft.pk}).status_code == 404, url
        assert not re.search("Hill|Box [0-9]|Surge|EMS 3", outsider.get(url).text), url


def test_a_frozen_revision_is_shown_and_cannot_be_changed(team, editor):
    draft = team.draft(stormy_county())
    posts = list(attempts(draft, editor))
    team.submit(draft)
    for url, data in posts:
        editor.post(url, data)
    assert (document_from_rows(draft), edits(draft)) == (stormy_county(), [])
    assert grid(editor.get(GRID))[1] == ["Box 10", "Any", "Hill", "Mill", "Lake mutual aid"]
    for model, related in PARTS.items():
        part = getattr(draft, related).first()
        for url in (address(model, "changelist"), address(model, "change", part.pk)):
            page = editor.get(url)
            assert (str(part) in page.text, 'name="_save' in page.text) == (True, False), url
    assert "<li>Lake</li><li>Mill</li>" in editor.get(card_of(draft, "Box 30")).text
