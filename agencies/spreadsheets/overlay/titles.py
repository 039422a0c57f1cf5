"""Protocols and call types take their titles from the files. New protocols have the usual ones."""

from msgspec.structs import replace

from agencies.matrix.document import Document, Title
from agencies.spreadsheets.layouts.entries import Entries
from protocols.codes import code_key, read_scope
from protocols.text import fold_loosely
from protocols.titles import MPDS_TITLES


def overlay_titles(document: Document, base: Document, entries: Entries) -> tuple[Title, ...]:
    titles = {title.code: title for title in document.titles}
    for number, text in entries.protocol_titles.items():
        title = titles.get(str(number), Title(str(number)))
        if fold_loosely(title.title).replace(" ", "") != fold_loosely(text).replace(" ", ""):
            titles[title.code] = replace(title, title=text)
    for field, texts in (("title", entries.call_titles), ("heading", entries.call_headings)):
        listed = {code_key(row.code): row.code for row in document.rows} if texts else {}
        for name, text in texts.items():
            if code := listed.get(code_key(name)):
                titles[code] = replace(titles.get(code, Title(code)), **{field: text})
    if "titles" not in entries.parts and "MPDS" in (document.system.upper() or "MPDS"):
        for number in _protocols(document) - _protocols(base):
            if number in MPDS_TITLES:
                titles.setdefault(str(number), Title(str(number), MPDS_TITLES[number]))
    return tuple(titles.values())


def _protocols(document: Document) -> set[int]:
    stems = {row.code[:5]: row.code for row in document.rows}
    return {read_scope(code).protocol or 0 for code in stems.values()}
