"""The API's bodies as types. The OpenAPI schema is generated from these."""

from datetime import datetime
from typing import Annotated, Literal

import msgspec
from msgspec import Meta, Struct

from agencies.matrix import diff, document
from agencies.matrix.engine import answer
from agencies.matrix.engine.resolve import MAX_QUERY

MAX_BATCH = 1000
Sha256 = Annotated[str, Meta(pattern="^[0-9a-f]{64}$")]


class Revision(Struct):
    """An approved revision. `effective_at` has the offset of the agency's time zone."""

    number: int
    effective_at: datetime
    sha256: Sha256


class Error(Struct):
    """`error` is for programs, and `detail` for people."""

    error: Literal[
        "bad_host", "bad_query", "bad_token", "no_revision", "not_found", "too_large", "unavailable"
    ]
    detail: str


class NoMatch(Struct):
    """No single row matches. A suggestion is for a person to pick, and is never an answer.

    `notes` are the rules and standing notes that have the query's words.
    """

    error: Literal["no_match"]
    detail: str
    suggestions: list[answer.Suggestion]
    warnings: list[str]
    notes: list[document.Note] = []


_ANSWER = msgspec.structs.fields(answer.Answer)
Answer = msgspec.defstruct(
    "Answer",
    [
        ("agency", str),
        ("query", str),
        *((field.name, field.type) for field in _ANSWER if field.required),
        ("revision", Revision),
        ("confirmed", bool),
        *((field.name, field.type, field.default) for field in _ANSWER if not field.required),
    ],
    namespace={
        "__doc__": "What the agency sends. Read `status` and `match` before `units`.\n\n"
        "`contingencies` are those that are on. `valid_until` is the next moment at which the "
        "clock could change the answer, with the offset of the agency's time zone."
    },
)


class BatchLookup(Struct, forbid_unknown_fields=True):
    """A fact that is null or blank is unanswered."""

    code: Annotated[str, Meta(description=f"Over {MAX_QUERY} characters is a `bad_query`.")]
    facts: dict[str, str | bool | float | None] = {}
    unavailable: list[str] = []
    alarm: int | None = None
    busy: list[str] = []


class Batch(Struct, forbid_unknown_fields=True):
    lookups: Annotated[list[BatchLookup], Meta(max_length=MAX_BATCH)]
    at: str = ""


class About(Struct):
    """`confirmed` is false, and `warnings` says why, while the database cannot be reached."""

    agency: str
    revision: Revision
    confirmed: bool
    warnings: list[str]


class Matrix(About):
    """Only a member's `document` has the rows' wording, and so hashes to `revision.sha256`.

    `contingencies` are those that are on. At `valid_until` the clock could change some answer.
    """

    document: document.Document
    contingencies: tuple[str, ...] = ()
    valid_until: datetime | None = None


class Agency(Struct):
    slug: str
    name: str
    time_zone: str
    is_public: bool
    is_example: bool


class AgencyNow(Agency):
    """An agency, with the revision in force and the next one scheduled."""

    revision: Revision | None
    next_revision: Revision | None
    confirmed: bool
    warnings: list[str]


class ListedRevision(Revision):
    """Only members get the `summary`. A published example has no signatures."""

    standing: Literal["scheduled", "in_force", "superseded"]
    approved_at: datetime
    from_published_policy: bool
    summary: str


class Diff(Struct):
    """The difference in what is sent, downgrades first."""

    agency: str
    old: int
    new: int
    changes: list[diff.Change]


class Protocol(Struct):
    """A call type has no `number`."""

    code: str
    number: int | None
    title: str


class Determinant(Struct):
    code: str
    protocol: int
    level: str
    number: int
    suffix: str


class ListedContingency(Struct):
    """`on` is whether it bears on answers. The `declared_at` of one that is not declared is null.

    A declaration outlives a revision that drops its contingency, and is then not `defined`.
    Only members get `declared_by` and `reason`.
    """

    name: str
    group: str
    review_hours: float | None
    instructions: tuple[str, ...]
    defined: bool
    on: bool
    declared_at: datetime | None
    declared_by: str
    reason: str


def _in_full(name: str, part: type[Struct], doc: str, *added: str) -> type[Struct]:
    """Fields `added` since the first release keep their defaults."""
    fields = [
        (field.name, field.type, field.default) if field.name in added else (field.name, field.type)
        for field in msgspec.structs.fields(part)
    ]
    return msgspec.defstruct(name, fields, namespace={"__doc__": doc})


DispatchCode = _in_full(
    "DispatchCode", document.Plan, "A plan as written, before any rule.", "care", "rank"
)
ApparatusType = _in_full("ApparatusType", document.Apparatus, "A kind of unit.")
ListedFact = _in_full("ListedFact", document.Fact, "What a lookup may give as `fact.<key>`.")
ListedStation = _in_full(
    "ListedStation", document.Station, "Null `crews` is no limit. `agency` gives mutual aid."
)
ListedUnit = _in_full(
    "ListedUnit", document.Vehicle, "It serves as any one of its types, or as all `at_once`."
)
ListedRunCard = _in_full(
    "ListedRunCard",
    document.RunCard,
    "A zone's stations or call signs in due order. A blank `apparatus` is for every other type.",
)
