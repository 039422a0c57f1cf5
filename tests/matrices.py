"""Documents for tests: the five examples, and small ones built on the spot."""

from functools import cache

from django.conf import settings

from agencies.matrix.document import FORMAT, Apparatus, Care, Category, Document, Plan, Row
from agencies.matrix.document.canonical import canonical
from agencies.matrix.document.plan_text import PlanSpelling
from agencies.matrix.document.serialize import read_document
from agencies.matrix.engine.matrix import Matrix

EXAMPLES = ("loudoun", "jackson-hole", "spotsylvania", "lycoming", "genesee")
APPARATUS = (
    Apparatus("ambulance", "Ambulance", Category.AMBULANCE, Care.BLS),
    Apparatus("micu", "MICU", Category.AMBULANCE, Care.ALS),
    Apparatus("medic", "Medic", Category.ALS, Care.ALS),
    Apparatus("engine", "Engine", Category.FIRE),
    Apparatus("truck", "Truck", Category.FIRE),
)
PLANS = {"BLS": "Ambulance", "ALS": "Ambulance + Medic", "CPR": "Ambulance + Medic + Engine"}
units = PlanSpelling(APPARATUS).read


@cache
def example(slug):
    return read_document((settings.FIXTURES_FOLDER / f"{slug}.json").read_bytes())


@cache
def example_matrix(slug):
    return Matrix(example(slug))


def build(rows, plans=None, **parts):
    """`rows` holds rows, or maps codes to dispatch codes. `plans` adds to BLS, ALS and CPR."""
    if isinstance(rows, dict):
        rows = [Row(code, dispatch_code=name) for code, name in rows.items()]
    read = PlanSpelling((*APPARATUS, *parts.get("apparatus", ()))).read
    dispatch_codes = tuple(
        Plan(name, units=read(plan)) if isinstance(plan, str) else plan
        for name, plan in (PLANS | (plans or {})).items()
    )
    parts = {"apparatus": APPARATUS, "dispatch_codes": dispatch_codes} | parts
    return canonical(Document(FORMAT, rows=tuple(rows), **parts))
