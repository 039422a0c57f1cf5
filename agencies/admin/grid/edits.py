"""What the grid sends, and what it is told of each edit."""

from typing import Annotated, Literal

import msgspec
from msgspec import Meta, Struct

from agencies.admin.grid.cells import Cells

# The agency is locked while a request is saved, so a long paste goes in several.
MOST_EDITS = 100
MOST_CHARACTERS = 20_000
_Id = Annotated[int, Meta(ge=1, lt=2**62)]
_Token = Annotated[str, Meta(pattern=r"^[0-9a-z]{0,64}\Z")]


class Cell(Struct, forbid_unknown_fields=True):
    """`seen` is what the editor may replace: what the cell showed, and what they sent before.

    A cell is saved once for each `token`. Its value cannot tell: it may since have been put back.
    """

    value: str
    seen: list[str] = []
    how: Literal["typed", "pasted", "restored"] = "typed"
    token: _Token = ""


class Edit(Struct, forbid_unknown_fields=True):
    """To one row. A new row has no `id`, and a `token` by which a second send is known.

    `was` is the whole row as the editor last saw it.
    """

    id: _Id | None = None
    token: _Token = ""
    was: dict[str, str] = {}
    cells: dict[str, Cell] = {}
    remove: bool = False

    def __post_init__(self) -> None:
        if unknown := (self.cells.keys() | self.was.keys()) - set(Cells._fields):
            raise ValueError(f"There is no column “{min(unknown)[:40]}”")
        if not (self.id or self.token):
            raise ValueError("An edit needs an id or a token")


class Batch(Struct, forbid_unknown_fields=True):
    """`user` typed the edits, and may no longer be the one who is signed in."""

    user: int
    edits: Annotated[list[Edit], Meta(max_length=MOST_EDITS)]


class Outcome(Struct, omit_defaults=True):
    """A row is saved whole or not at all.

    `errors` is by column, or under "" for the row. `theirs` has the cells that another editor
    changed, and `gone` says that another editor removed the row. `add_plan` is the address of the
    form that adds a dispatch code which the draft lacks.
    """

    id: int | None = None
    errors: dict[str, str] = {}
    theirs: dict[str, str] = {}
    gone: bool = False
    add_plan: str = ""


def read_batch(body: bytes) -> Batch:
    try:
        return msgspec.json.decode(body, type=Batch)
    except (msgspec.DecodeError, UnicodeError, RecursionError) as error:
        raise ValueError(f"These edits cannot be read: {error}.") from error
