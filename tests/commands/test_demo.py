"""The demo's invented agency, and what an older demo gains."""

import io
import re
import shutil
from datetime import datetime

import pytest
from django.contrib.auth.models import User
from django.core.management import call_command

from agencies.matrix.checks import check
from agencies.matrix.document.serialize import readable
from agencies.matrix.engine import lookup
from agencies.models import Agency, AuditEntry, Membership, Revision
from agencies.revisions.verify import verify
from dispatchmatrix import demo
from tests.admin.pages import address, signed_in, words
from tests.matrices import EXAMPLES, example, example_matrix
from tests.people import person

MEMBERS = {"dispatcher", "editor", "director", "approver", "administrator"}


def load_demo():
    out = io.StringIO()
    call_command("load_demo", stdout=out)
    return out.getvalue()


def members():
    held = Membership.objects.filter(agency__slug="invented")
    return set(held.values_list("user__username", flat=True))


@pytest.fixture
def older_demo(db, settings, tmp_path):
    """As the first release left it: five agencies, and no supervisor."""
    folder = settings.FIXTURES_FOLDER
    settings.FIXTURES_FOLDER = shutil.copytree(folder, tmp_path / "fixtures")
    listed = settings.FIXTURES_FOLDER / "agencies.toml"
    listed.write_text(listed.read_text("utf-8").partition("[invented]")[0], "utf-8")
    demo.load_examples()
    demo.create_accounts()
    User.objects.get(username="supervisor").delete()
    settings.FIXTURES_FOLDER = folder


def test_only_the_invented_agency_has_stations_and_its_checks_are_clean(settings):
    document = example("invented")
    assert readable(document) == (settings.FIXTURES_FOLDER / "invented.json").read_text("utf-8")
    assert [finding for finding in check(document) if not finding.acknowledged] == []
    for other in map(example, EXAMPLES):
        assert not (other.stations or other.units or other.run_cards or other.contingencies)


@pytest.mark.parametrize(
    ("code", "zone", "more", "sent"),
    [
        ("17-A-1", "Box 101", {}, [["Ambulance 1"]]),
        ("17-A-1", "Box 101", {"at": datetime(2030, 6, 1, 23)}, [["Ambulance 1"], ["Engine 1"]]),
        ("26-A-1", "Box 501", {}, [["Ambulance 5"]]),
        ("26-A-1", "Box 501", {"busy": ["Engine 5"]}, [["Ambulance 3"]]),
        ("26-A-1", "Box 404", {}, [["Ambulance 7"]]),
        ("10-C-1", "Box 101", {}, [["Ambulance 1"], ["Medic 1"]]),
        ("10-C-1", "Box 101", {"during": ["Surge 2"]}, [["Ambulance 1"]]),
        ("17-B-1", "Box 101", {"during": ["Storm"]}, [["Ambulance 1"], ["Utility 5"]]),
    ],
)
def test_the_invented_agency_shows_each_feature(code, zone, more, sent):
    more = {"at": datetime(2030, 6, 1, 12)} | more
    answer = lookup(example_matrix("invented"), code, {"zone": zone}, **more)
    assert [list(unit.assigned) for unit in answer.units] == sent


def test_the_invented_agency_is_never_called_a_published_policy(db):
    demo.load_examples()
    assert "supervisor" in demo.create_accounts()
    revision = Revision.objects.get(agency__slug="invented")
    director = signed_in(User.objects.get(username="director"))
    record = words(director.get(address("revision", "record", revision.pk)))
    assert "Loaded from an invented example. Nobody signed it here." in record
    assert "Invented County (not a real agency)" in record
    assert not revision.agency.audit_entries.filter(message__contains="published")
    assert Membership.objects.get(user__username="supervisor").agency == revision.agency


def test_an_older_demo_gains_the_agency_and_its_supervisor_and_loses_nothing(older_demo):
    models = (User, Membership, Revision, AuditEntry)
    before = [list(model.objects.order_by("pk").values()) for model in models]
    printed = load_demo()
    assert printed.startswith("Loaded invented.")
    ((name, password),) = re.findall(r"^  (\S+) +(\S+)", printed, re.MULTILINE)
    assert (name, User.objects.get(username=name).check_password(password)) == ("supervisor", True)
    assert members() == MEMBERS | {"supervisor"}
    for model, rows in zip(models, before, strict=True):
        assert list(model.objects.order_by("pk").values())[: len(rows)] == rows
    assert (load_demo(), demo.prepare()) == ("The examples are already loaded.\n", {})
    assert [problem for agency in Agency.objects.all() for problem in verify(agency)] == []


def test_serving_an_older_demo_proposes_nothing_again(older_demo):
    assert set(demo.prepare()) == {"supervisor"}
    assert Revision.objects.count() == 6


def test_an_account_that_only_shares_a_demo_name_gains_nothing(older_demo):
    User.objects.get(username="editor").delete()
    person("editor"), person("supervisor")
    assert load_demo() == "Loaded invented.\n"
    assert members() == MEMBERS - {"editor"}


def test_load_demo_alone_makes_no_accounts(db):
    load_demo()
    assert not User.objects.exists()
