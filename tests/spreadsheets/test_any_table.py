"""Whatever a file holds, the import gives a document or says why not."""

import csv
import io
import random

import msgspec
import pytest

from agencies.matrix.document.canonical import canonical
from agencies.spreadsheets.options import Role, TableChoice
from agencies.spreadsheets.preview import Preview
from tests.matrices import example
from tests.spreadsheets.files import BASE, exported, read, workbook

HEADERS = [
    "Code", "Response", "Plan", "Dispatch code", "Protocol", "Level", "Number", "Suffix", "When",
    "Description", "Title", "Extra units", "Labels", "Timers", "Engine", "Boat", "Delta", "Echo",
    "Apparatus type", "Category", "Fact", "Kind", "Prompt", "Rule", "Effects", "Title of", "",
]  # fmt: skip
CELLS = [
    "", "", "", "10-D-1", "9E1", "26-A(2-4)", "90", "10", "10 Chest Pain", "D", "Delta", "1", "4",
    "x", "ALS", "BLS*", "ALS (+Engine)", "(2) Boats + Medic", "No EMS response", "age > 4", "child",
    '"', "-", "*", "Fall", "fire", "number", "add 1 Engine", "a = b", "5 s: Go", "()", "+", "(+/-)",
    "²", "٣", "Total", 'exactly: ""', 'exactly: [{"apparatus": "no"}]', "exactly: [", "x" * 300,
    "1 Engine (if)", "or", "999", "0",
]  # fmt: skip


def assert_sound(result):
    assert bool(result.problems) == (result.document is None)
    assert result.problems or canonical(result.document) == result.document
    msgspec.json.decode(msgspec.json.encode(result), type=Preview)


@pytest.mark.parametrize("seed", range(4))
def test_any_table_gives_a_document_or_problems(seed):
    chance = random.Random(seed)
    for _ in range(150):
        width = chance.randint(2, 4)
        rows = [chance.choices(HEADERS[: chance.choice((6, 30))], k=width)]
        rows += [chance.choices(CELLS, k=width) for _ in range(chance.randint(0, 4))]
        csv.writer(text := io.StringIO()).writerows(rows)
        roles = {n: chance.choice(list(Role)) for n in range(width) if chance.random() < 0.15}
        choice = TableChoice(header_row=chance.choice((None, None, 0, 1, 9)), roles=roles)
        base = chance.choice((BASE, example("lycoming")))
        merge, new = chance.random() < 0.5, chance.random() < 0.5
        options = {"merge": merge, "new_apparatus": new, "tables": {"0-0-0": choice}}
        assert_sound(read(text.getvalue(), base=base, **options))


def test_a_workbook_with_damaged_bytes_gives_a_document_or_problems():
    chance = random.Random(0)
    for content in (workbook(A=[["Code", "Response"], ["10-D-1", "ALS"]]), exported(BASE)):
        for _ in range(100):
            damaged = bytearray(content)
            damaged[chance.randrange(len(damaged))] = chance.randrange(256)
            assert_sound(read(bytes(damaged)))
