import contextlib
import io
import random
import struct

import pytest
from xlwt.CompoundDoc import XlsDoc

from agencies.spreadsheets.problems import Unreadable
from tests.spreadsheets.reading.workbooks.books import (
    Cell,
    Model,
    Run,
    as_xls,
    as_xlsx,
    as_xml,
    sheets_of,
    unzipped,
    xml_book,
    zipped,
)

VALUES = ["ALS", 7, [Run("26-A-1"), Run("2", raised=True)]]
MODEL = Model(
    {(row, column): Cell(value, "000") for row in range(6) for column, value in enumerate(VALUES)},
    [(0, 1, 0, 0)],
)
each_format = pytest.mark.parametrize("write", [as_xlsx, as_xls, as_xml])


def locked_xls():
    """A workbook's first record, and then the one that says how the rest is encrypted."""
    begin = struct.pack("<6H2L", 0x0809, 16, 0x0600, 0x0005, 0, 0, 0, 0)
    XlsDoc().save(content := io.BytesIO(), begin + struct.pack("<5H", 0x002F, 6, 0, 1, 1))
    return content.getvalue()


def locked_xlsx():
    """Excel wraps it in the container of an .xls, under another name."""
    old, new = (name.encode("utf-16-le") for name in ("Workbook", "EncryptedPackage"))
    return locked_xls().replace(old.ljust(len(new), b"\0"), new)


def locked_ods():
    entry = "<manifest:file-entry><manifest:encryption-data/></manifest:file-entry>"
    return zipped({"META-INF/manifest.xml": entry, "content.xml": bytes(range(256))})


@pytest.mark.parametrize("make", [locked_xlsx, locked_xls, locked_ods])
def test_a_password_is_refused_as_a_password(make):
    with pytest.raises(Unreadable, match="protected by a password"):
        sheets_of(make())


@each_format
@pytest.mark.parametrize(
    ("limit", "words"),
    [({"rows": 5}, "5 rows"), ({"cells": 17}, "17 cells"), ({"sheets": 1}, "1 sheets")],
)
def test_each_format_is_held_to_the_limits(write, limit, words):
    with pytest.raises(Unreadable, match=words):
        sheets_of(write(MODEL, MODEL), **limit)


@each_format
def test_cells_beyond_the_last_column_are_counted(write):
    marks = sheets_of(write(MODEL), columns=2)[0].marks
    assert (marks.cells_beyond, marks.first_beyond) == (6, (1, 2))


@each_format
def test_a_file_that_was_cut_short_is_damaged(write):
    content = write(MODEL)
    with pytest.raises(Unreadable, match="damaged"):
        sheets_of(content[: len(content) // 4])


@pytest.mark.parametrize("content", [zipped({"content.xml": "<a/>"}), xml_book("").encode()])
def test_a_workbook_without_a_sheet_says_so(content):
    with pytest.raises(Unreadable, match="no worksheet"):
        sheets_of(content)


def spoiled(content, chance):
    content = bytearray(content)
    for _ in range(chance.randint(1, 3)):
        content[chance.randrange(8, len(content))] = chance.choice(b'09-A"<\0\xff')
    return bytes(content)


@each_format
def test_stray_bytes_never_cause_a_crash(write):
    chance, content = random.Random(3), write(MODEL)
    for _ in range(60):
        if write is as_xlsx:
            parts = unzipped(content)
            name = chance.choice([name for name in sorted(parts) if "theme" not in name])
            changed = zipped(parts | {name: spoiled(parts[name].encode(), chance)})
        else:
            changed = spoiled(content, chance)
        with contextlib.suppress(Unreadable):
            sheets_of(changed)
