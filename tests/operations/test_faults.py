"""Approvals under load, and servers killed in the middle of a change."""

import json
import subprocess
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress

import requests

from tests.operations.seeding import SENT
from tests.operations.traffic import Traffic, lookup
from tests.people import PASSWORD
from tests.servers import ROOT, wait_until
from tests.visitors import Visitor

CSV = "Code,Dispatch code\n" + "".join(f"{p}-A-{n},BLS\n" for p in (1, 2) for n in range(1, 31))
_STATE = """
import json
from django.apps import apps
from agencies.models import Revision
counts = {m.__name__: m.objects.count() for m in apps.get_app_config("agencies").get_models()}
print(json.dumps([counts, list(Revision.objects.values_list("number", "state"))]))
"""


def state(site):
    return json.loads(site.python(_STATE))


def in_force(server):
    status, body = server.get(lookup("county"))
    assert status == 200
    return json.loads(body)["revision"]["number"]


@contextmanager
def paused_at(site, pattern, act):
    """Run `act` until the site makes a write that matches. The block must kill the site."""
    (site.folder / "pause").write_text(pattern)
    with ThreadPoolExecutor() as pool:
        acting = pool.submit(act)
        wait_until(lambda: (site.folder / "paused").exists() or acting.done(), "it pauses")
        assert not acting.done(), acting.result()
        yield
        with suppress(requests.RequestException):
            acting.result()
    for name in ("pause", "paused"):
        (site.folder / name).unlink()


def test_an_approval_under_load_reaches_two_servers_whole_and_at_once(site, sites):
    seeded = site.seeded
    # On PostgreSQL the second server shares nothing but the database.
    url = site.environment.get("DATABASE_URL")
    other = sites.empty(DATABASE_URL=url) if url else site
    with site.serve() as one, other.serve("--workers", 2) as two:
        chief = Visitor(one.url, "county-chief", PASSWORD)
        chief.url = two.url
        with Traffic((one.url, "county", {}), (two.url, "county", {})) as traffic:
            before = traffic.run_on()
            chief.sign(*seeded.pending, "Chief")
            after = traffic.run_on(400)
    assert traffic.failures() == []
    for replies, number in ((before, 1), (after, 2)):
        assert {(r.url, r.body["revision"]["number"]) for r in replies} == {
            (one.url, number),
            (two.url, number),
        }
    for body in (reply.body for reply in traffic.replies):
        number = body["revision"]["number"]
        assert (body["dispatch_code"], [u["apparatus"] for u in body["units"]]) == SENT[number]
        assert (body["revision"]["sha256"] == seeded.pending[1]) == (number == 2)
    first_new = min(r.answered for r in traffic.replies if r.body["revision"]["number"] == 2)
    assert all(r.body["revision"]["number"] == 2 for r in traffic.replies if r.asked > first_new)


def test_a_server_killed_in_mid_approval_leaves_all_of_it_or_none(site):
    seeded = site.seeded
    untouched = state(site)
    for point in ("agencies_signature", "UPDATE .agencies_revision", "auditentry.*'approved'"):
        with site.serve() as server:
            assert in_force(server) == 1
            chief = Visitor(server.url, "county-chief", PASSWORD)
            with paused_at(site, point, lambda chief=chief: chief.sign(*seeded.pending, "Chief")):
                assert in_force(server) == 1
                server.kill()
        assert state(site) == untouched
        site.run("verify")
    with site.serve() as server:
        Visitor(server.url, "county-chief", PASSWORD).sign(*seeded.pending, "Chief")
    with site.serve() as server:
        assert in_force(server) == 2
    site.run("verify")


def imported(before, after):
    """Whether the only difference is one more draft, with every row of the file."""
    (counts, revisions), (new_counts, new_revisions) = before, after
    more_rows = new_counts["Assignment"] - counts["Assignment"]
    return more_rows == 60 and sorted(new_revisions) == sorted([*revisions, [3, "draft"]])


def test_a_server_killed_in_mid_import_leaves_all_of_it_or_none(site):
    with site.serve() as server:
        editor = Visitor(server.url, "county-editor", PASSWORD)
        form = editor.upload("county", "matrix.csv", CSV)
    untouched = state(site)
    for point in ("agencies_planline", "auditentry.*'drafted'", "UPDATE .agencies_pendingimport"):
        with site.serve() as server:
            editor.url = server.url
            with paused_at(site, point, lambda: editor.confirm(form)):
                assert in_force(server) == 1
                server.kill()
        assert state(site) == untouched
        site.run("verify")
    with site.serve() as server:
        editor.url = server.url
        editor.confirm(form)
    assert imported(untouched, state(site))
    site.run("verify")


def test_an_import_command_killed_part_way_leaves_nothing_and_held_up_no_lookup(site):
    untouched, file = state(site), site.folder / "matrix.csv"
    file.write_text(CSV)
    command = site.command("import_matrix", "county", file)
    (site.folder / "pause").write_text("auditentry.*'drafted'")
    with site.serve() as server, subprocess.Popen(command, env=site.environment, cwd=ROOT) as job:
        try:
            wait_until((site.folder / "paused").exists, "it pauses")
            assert in_force(server) == 1
            site.run("backup", site.folder / "site.backup")
        finally:
            job.kill()
    (site.folder / "pause").unlink()
    assert state(site) == untouched
    site.run("import_matrix", "county", file)
    assert imported(untouched, state(site))
    site.run("verify")
