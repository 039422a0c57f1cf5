"""What the engine returns. The field names are the public contract of the lookup."""

from enum import StrEnum

from msgspec import Struct

from agencies.matrix.document import FactKind, Instruction, Mode, Timer


class Match(StrEnum):
    EXACT = "exact"
    BASE_CODE = "base_code"
    PROTOCOL_LEVEL = "protocol_level"
    PROTOCOL = "protocol"
    LEVEL = "level"
    DEFAULT = "default"


class Status(StrEnum):
    DISPATCH = "dispatch"
    NO_DISPATCH = "no_dispatch"
    NEEDS_ANSWER = "needs_answer"
    UNDEFINED = "undefined"


class Unit(Struct, frozen=True):
    """`replaces` is the unavailable apparatus type that this unit stands in for."""

    apparatus: str
    name: str
    count: int
    alternatives: tuple[str, ...]
    substitute: str | None
    optional: bool
    mode: Mode | None
    mode_word: str
    replaces: str | None = None


class Sent(Struct, frozen=True, cache_hash=True):
    """All that a dispatcher acts on. Two results are the same if these are equal."""

    status: Status
    dispatch_code: str | None = None
    units: tuple[Unit, ...] = ()
    instructions: tuple[Instruction, ...] = ()
    timers: tuple[Timer, ...] = ()


class Question(Struct, frozen=True):
    """`choices` are the values to offer. A number lists only its names and `unknown`, if any.

    `together_with` names other open facts without whose answers this one changes nothing.
    """

    fact: str
    prompt: str
    effect: str
    kind: FactKind
    choices: tuple[str, ...]
    together_with: tuple[str, ...]


class Option(Struct, frozen=True):
    """One row that could apply. `facts` would select it, but a number there is only an example."""

    when: str
    facts: dict[str, str]
    status: Status
    dispatch_code: str | None
    units: tuple[Unit, ...]
    instructions: tuple[Instruction, ...]
    summary: str


class Answer(Struct, frozen=True):
    """`row` is the scope of the row that answered, and `summary` what is sent, in one line."""

    code: str
    title: str
    level: str | None
    match: Match
    status: Status
    dispatch_code: str | None
    units: tuple[Unit, ...]
    instructions: tuple[Instruction, ...]
    timers: tuple[Timer, ...]
    questions: tuple[Question, ...]
    options: tuple[Option, ...]
    labels: dict[str, str]
    warnings: tuple[str, ...]
    trace: tuple[str, ...]
    row: str | None
    summary: str
    wording: str

    @property
    def sent(self) -> Sent:
        return Sent(self.status, self.dispatch_code, self.units, self.instructions, self.timers)


class Suggestion(Struct, frozen=True):
    code: str
    title: str


class BadQuery(ValueError):
    """The query names a fact, a value or an apparatus type that the matrix does not have."""


class NoMatch(LookupError):
    """The query matches no single row."""
