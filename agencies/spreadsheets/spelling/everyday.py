"""What kind of apparatus an everyday name stands for: Ambulance, ALS Engine, EMS Supervisor."""

from agencies.matrix.document import Care, Category
from protocols.text import fold_loosely

Kind = tuple[Category, Care]

_KINDS: dict[Kind, str] = {
    (Category.AMBULANCE, Care.BLS): "ambulance, amb, aid car, aid unit, transport",
    (Category.AMBULANCE, Care.ALS): "micu, cct, mobile icu, mobile intensive care",
    (Category.ALS, Care.ALS): "intercept",
    (Category.FIRE, Care.NONE): "engine, eng, pumper, truck, ladder, tower, aerial, quint, tanker, "
    "tender, squad, heavy rescue",
    (Category.FIRE, Care.FIRST_RESPONSE): "first responder, first response, qrs, mfr, emr",
    (Category.COMMAND, Care.NONE): "chief, bc, supervisor, duty officer, safety officer, command",
    (Category.LAW, Care.NONE): "police, pd, sheriff, trooper, law enforcement, law",
}
_NOUNS = {name: kind for kind, names in _KINDS.items() for name in names.split(", ")}
# A word of care changes a noun's care. With no noun, it is the unit.
_CARE: dict[str, Kind] = {
    **dict.fromkeys(("bls", "emt", "basic life support"), (Category.AMBULANCE, Care.BLS)),
    **dict.fromkeys(("enhanced", "aemt", "ils"), (Category.ALS, Care.ENHANCED)),
    **dict.fromkeys(
        ("als", "medic", "paramedic", "advanced life support"), (Category.ALS, Care.ALS)
    ),
}
_FILLERS = frozenset(
    {"unit", "company", "crew", "car", "vehicle", "fire", "ems", "battalion", "district", "brush"}
    | {"rescue", "trauma", "medical", "officer", "department", "chase", "fly", "bariatric"}
)
_LONGEST = 60


def kind_of(name: str) -> Kind | None:
    """None unless every word is known, and they agree: an air ambulance is no ambulance."""
    words = fold_loosely(name).split() if len(name) <= _LONGEST else []
    nouns: set[Kind] = set()
    cares: set[Kind] = set()
    while words:
        phrases = ((n, " ".join(words[:n])) for n in (3, 2, 1))
        forms = ((n, form) for n, phrase in phrases for form in (phrase, phrase.removesuffix("s")))
        size, form = next(((n, f) for n, f in forms if f in _NOUNS or f in _CARE), (1, ""))
        if form in _NOUNS:
            nouns.add(_NOUNS[form])
        elif form:
            cares.add(_CARE[form])
        elif not words[0].isdecimal() and _FILLERS.isdisjoint(
            (words[0], words[0].removesuffix("s"))
        ):
            return None
        del words[:size]
    if len(nouns) > 1 or len(cares) > 1:
        return None
    if not (nouns and cares):
        return next(iter(nouns | cares), None)
    category, care = nouns.pop()[0], cares.pop()[1]
    # "Medic/Engine" may be one vehicle, two, or either.
    return None if "/" in name and category is not Category.AMBULANCE else (category, care)
