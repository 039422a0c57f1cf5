"""Files that a release wrote must keep opening. Add to them, and never write them again."""

import json
from pathlib import Path

import pytest

from agencies.matrix.document import EMPTY
from agencies.matrix.document.serialize import freeze, sha256
from agencies.spreadsheets.options import Upload
from agencies.spreadsheets.preview import preview

HERE = Path(__file__).parent
SIGNED = "2fec511598cbe24f2d5067c5707c1285211f7bd4899ac2d1c9c1f03a4fd63daa"
KEPT = """
from agencies.evidence.call_sets import calls_in
from agencies.evidence.kept import evidence_of
from agencies.models import CallSet, Revision
loss = evidence_of(Revision.objects.get(number=2)).loss
print(calls_in(CallSet.objects.get()).count, loss.als, loss.als_critical)
"""
GOES_ON = """
from agencies.access import Actor
from agencies.models import Agency, Declaration, PlanLine
from agencies.revisions.drafts.start_draft import create_draft
from tests.county import stormy_county
print(*set(PlanLine.objects.values_list("alarm", flat=True)), Declaration.objects.count())
agency = Agency.objects.get(slug="county")
print(create_draft(Actor.command("test"), agency, stormy_county(), None, "a test").units.count())
"""


@pytest.mark.parametrize("name", ["format-1.json", "format-1.xlsx"])
def test_an_export_still_reads_as_the_document_that_was_signed(name):
    document = preview([Upload(name, (HERE / name).read_bytes())], EMPTY).document
    assert sha256(freeze(document)) == SIGNED


def test_a_backup_still_restores_with_its_signatures_calls_and_evidence(sites):
    site = sites.empty()
    site.run("restore", HERE / "format-1.backup")
    site.run("verify")
    first = json.loads(site.run("lookup", "county", "10D2", "--revision", 1, "--json").stdout)
    assert (first["dispatch_code"], first["revision"]["sha256"]) == ("ALS", SIGNED)
    assert site.python(KEPT).split() == ["7", "7", "2"]
    assert site.python(GOES_ON).split() == ["1", "0", "8"]
    site.run("verify")
