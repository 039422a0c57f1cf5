"""A small policy with codes, call types and facts, and what its forms post."""

from agencies.matrix.document import Fact, FactKind, Title
from tests.admin.pages import address, filled
from tests.matrices import build

ROWS = {
    "10-D-1": "ALS", "10-D-2": "ALS", "10-A-1": "BLS", "17-D-1": "CPR", "17-A-1": "BLS",
    "9-E-1": "CPR", "Lift assist": "BLS",
}  # fmt: skip
FACTS = (Fact("age", FactKind.NUMBER, "Age"), Fact("trapped", FactKind.YES_NO, "Anyone trapped?"))
POLICY = build(ROWS, facts=FACTS, titles=(Title("10", "Chest Pain"), Title("17", "Falls")))
NEW_RULE = address("rule", "add")
AN_ENGINE = {"effects-0-action": "ensure", "effects-0-apparatus": "engine"}


def rule_form(client, **fields):
    return filled(client.get(NEW_RULE)) | {"name": "Engine too"} | AN_ENGINE | fields
