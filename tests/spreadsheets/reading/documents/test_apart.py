"""Limits and refusals, with the reader in a process of its own."""

import http.server
import io
import threading
import zipfile

import docx
import pytest
from docx.opc.constants import RELATIONSHIP_TYPE
from reportlab.lib.pdfencrypt import StandardEncryption

from agencies.spreadsheets.problems import Unreadable
from agencies.spreadsheets.reading.documents import page_picture
from agencies.spreadsheets.reading.sheet import MEGABYTE
from tests.spreadsheets.reading.documents.drawing import grid, pdf
from tests.spreadsheets.reading.documents.reading import only, sheets, texts
from tests.spreadsheets.reading.documents.writers import as_docx, as_html, saved

ROWS = [["Code", "Response"], ["1-A-1", "BLS"], ["1-C-1", "ALS"]]


@pytest.fixture
def in_this_process():
    """Not here."""


@pytest.fixture
def server():
    class Handler(http.server.BaseHTTPRequestHandler):
        def handle(self):
            own.visits += 1

    with http.server.HTTPServer(("127.0.0.1", 0), Handler) as own:
        own.visits = 0
        threading.Thread(target=own.serve_forever, args=[0.01]).start()
        yield own
        own.shutdown()


def with_part(content, name, change):
    with zipfile.ZipFile(io.BytesIO(content)) as old:
        parts = {member: old.read(member) for member in old.namelist()}
    with zipfile.ZipFile(changed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as new:
        for member, part in parts.items():
            new.writestr(member, change(part) if member == name else part)
    return changed.getvalue()


def test_a_password_is_refused_as_one_but_a_lock_on_editing_is_not():
    with pytest.raises(Unreadable, match="protected by a password"):
        sheets(pdf(grid(ROWS), encrypt="secret"))
    lock = StandardEncryption("", "owner", canModify=0, canCopy=0)
    assert texts(only(pdf(grid(ROWS), encrypt=lock))) == ROWS


@pytest.mark.parametrize(
    ("content", "limits", "message"),
    [
        (pdf(*[grid(ROWS)] * 3), {"pages": 2}, "limit of 2 pages"),
        (pdf(grid(ROWS)), {"seconds": 0.001}, "limit of 0.001 seconds"),
        (pdf(grid(ROWS))[:600], {}, "damaged, or was cut short"),
        (as_html([ROWS]), {"rows": 2}, "limit of 2 rows"),
        (b"<html><table><tr><td>" * 2000, {}, "nested too deeply"),
    ],
    ids=["pages", "seconds", "cut", "rows", "nested"],
)
def test_a_document_over_a_limit_is_refused(content, limits, message):
    with pytest.raises(Unreadable, match=message):
        sheets(content, **limits)


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["docx", "HTML"])
def test_a_document_that_needs_too_much_memory_is_refused_for_that(kind):
    content = as_html([ROWS]) + b"<br>" * 3_000_000
    if kind == "docx":
        filler = b"<w:body>" + b"<w:p/>" * 3_000_000
        content = with_part(
            as_docx([ROWS]), "word/document.xml", lambda p: p.replace(b"<w:body>", filler)
        )
    with pytest.raises(Unreadable, match="150 MB"):
        sheets(content, memory_bytes=150 * MEGABYTE)


@pytest.mark.slow
def test_nothing_that_a_file_links_to_is_fetched(server):
    url = f"http://127.0.0.1:{server.server_port}/linked"
    links = f"<link rel=stylesheet href={url}><img src={url}><iframe src={url}></iframe>"
    links += f"<script src={url}></script><style>@import url({url});</style>"
    document = docx.Document(io.BytesIO(as_docx([ROWS])))
    for kind in (RELATIONSHIP_TYPE.IMAGE, RELATIONSHIP_TYPE.FOOTNOTES, RELATIONSHIP_TYPE.A_F_CHUNK):
        document.part.relate_to(url, kind, is_external=True)
    linked = pdf(grid(ROWS, lambda canvas: canvas.linkURL(url, (72, 600, 300, 700))))
    for content in (as_html([ROWS]) + links.encode(), saved(document), linked):
        assert texts(only(content)) == ROWS
    doctype = f"?><!DOCTYPE document SYSTEM '{url}'>".encode()
    with pytest.raises(Unreadable):
        sheets(with_part(saved(document), "word/document.xml", lambda p: p.replace(b"?>", doctype)))
    assert page_picture(linked, "file", 1).startswith(b"\x89PNG")
    assert server.visits == 0
