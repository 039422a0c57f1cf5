"""No page names a flag of the command line."""

import ast
import re

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from tests.admin.pages import address, signed_in, words
from tests.servers import ROOT
from tests.starting.typed import upload_as

FLAG = re.compile(r"(?<![\w-])--[a-z]")
# Files whose remedy on a command line is a flag, and what a page says of each.
NEEDING_A_FLAG = {
    b"Name,Phone\nA,1\nB,2\n": "No column is known",
    b"Call sign,Apparatus,Station\nE1,Pumpr,1\n": "Pumpr",
}


def messages_in(path):
    nodes = list(ast.walk(ast.parse(path.read_text())))
    docstrings = {node.value for node in nodes if isinstance(node, ast.Expr)}
    return [str(n.value) for n in nodes if isinstance(n, ast.Constant) and n not in docstrings]


def test_only_the_remedies_that_are_tried_here_can_name_a_flag():
    sources = [path for name in ("agencies", "protocols") for path in (ROOT / name).rglob("*.py")]
    naming = {
        path.name
        for path in sources
        if FLAG.search(path.read_text()) and any(map(FLAG.search, messages_in(path)))
    }
    assert naming == {"options.py", "inspecting.py", "cards.py"}


@pytest.mark.parametrize("content", NEEDING_A_FLAG)
def test_neither_an_import_nor_the_check_of_a_cad_table_names_one(live_team, content):
    form = {"agency": live_team.agency.pk, "files": SimpleUploadedFile("a.csv", content)}
    for reply in (
        upload_as(live_team.editor, live_team.agency, content),
        signed_in(live_team.editor).post(address("agency", "drift"), form),
    ):
        assert NEEDING_A_FLAG[content] in words(reply)
        assert not FLAG.search(words(reply))


def test_an_encoding_can_be_named_where_the_preview_asks_for_one(team):
    def preview(**fields):
        text = "Call type,Dispatch code\nБоль в груди,ALS\nПадение с высоты,BLS\n"
        return words(upload_as(team.editor, team.agency, text.encode("cp1251"), **fields))

    assert "name its encoding" in preview()
    assert "Боль в груди" in preview(encoding="windows-1251")
    for name in ("nonsense", "rot13", "hex", "idna", "undefined"):
        assert "Nothing was imported" in preview(encoding=name)
