"""Random tables, and what a reader has to make of them."""

import random

from tests.spreadsheets.reading.documents.writers import Cell, Look, cells

WORDS = [
    "Engine", "Medic", "Ambulance", "chest", "pain", "with", "(2)", "Rescue", "CT/P", "not",
    "alert", "Squad", "non-traumatic", "fall", "Chief", "3rd", "+", "stage", "Café", "&",
]  # fmt: skip
RAISED = {"": "", "1": "¹", "2": "²", "a": "ᵃ", "*": "*"}


def random_table(seed, ruled=True):
    """Without lines nothing shows that cells are merged, so those tables have no merges."""
    chance = random.Random(seed)
    width, length = chance.randint(2, 5), chance.choice([4, 12, 45, 70])
    rows = [[Cell(f"Head {letter}") for letter in "ABCDE"[:width]]]
    for number in range(1, length):
        code = f"{chance.randint(1, 33)}-{chance.choice('ABCDE')}-{number}"
        rows.append([_marked(chance, code), *(_words(chance) for _ in range(width - 1))])
    for _ in range(length // 5 * ruled):
        _merge(chance, rows)
    widths = (64, *(chance.randint(75, 390 // (width - 1)) for _ in range(width - 1)))
    landscape, repeat, furniture = (chance.random() < 0.5 for _ in range(3))
    align = chance.choice(["top", "top", "middle", "bottom"])
    return rows, Look(ruled, landscape, int(repeat), widths, furniture, align)


def _words(chance):
    count = chance.choice([0, 1, 1, 1, 2, 3, 8])
    return _marked(chance, " ".join(chance.choices(WORDS, k=count))) if count else Cell("")


def _marked(chance, text):
    mark = chance.choice("12a*") if chance.random() < 0.1 else ""
    return Cell(text, mark=mark, struck=chance.random() < 0.05)


def _merge(chance, rows):
    row, column = chance.randrange(1, len(rows)), chance.randrange(1, len(rows[0]))
    down = min(chance.randint(1, 3), len(rows) - row)
    across = min(chance.randint(1, 2), len(rows[0]) - column)
    area = [(row + y, column + x) for y in range(down) for x in range(across)]
    if all(rows[y][x] and rows[y][x][1:3] == (1, 1) for y, x in area):
        top = rows[row][column]
        for y, x in area:
            rows[y][x] = None
        rows[row][column] = top._replace(down=down, across=across)


def expected(rows):
    """Each row's texts and struck columns. A merged cell counts in each row that it covers."""
    found = [[("", False)] * len(row) for row in rows]
    for row, column, cell in cells(rows):
        for down in range(cell.down):
            found[row + down][column] = cell.text + RAISED[cell.mark], cell.struck
    return found
