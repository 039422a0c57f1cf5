"""Two revisions of a small matrix, and tokens to read them with."""

from msgspec.structs import replace

from agencies import tokens
from agencies.access import Actor
from agencies.matrix.document import Action, Effect, Fact, FactKind, Row, Rule
from tests.matrices import build

API = "/api/v1/agencies/county/"
WORDING = "Licensed wording"
FIRST = build(
    [
        Row("10-D-1", dispatch_code="ALS", wording=WORDING),
        Row("10-A-1", dispatch_code="BLS"),
        Row("9-E-1", dispatch_code="CPR"),
    ],
    facts=(
        Fact("age", FactKind.NUMBER, "Age?", minimum=0, maximum=120),
        Fact("trapped", FactKind.YES_NO, "Trapped?"),
    ),
    rules=(
        Rule("Elderly", when="age >= 70", effects=(Effect(Action.ENSURE, "medic"),)),
        Rule("Trapped", when="trapped", effects=(Effect(Action.ADD, "truck"),)),
    ),
)
SECOND = replace(
    FIRST,
    rows=tuple(
        replace(row, dispatch_code="BLS", wording=f"New {WORDING}") if row.wording else row
        for row in FIRST.rows
    ),
)


def issue(team):
    """A new token, and the headers that present it."""
    token, secret = tokens.issue(Actor.of(team.administrator), team.agency, "CAD")
    return token, {"Authorization": f"Bearer {secret}"}
