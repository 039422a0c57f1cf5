"""What a copy in format 1 tells beside each answer. Like that format, it is for released consoles.

The format repeats every question in every body. So in a rich policy all the cases that send the
same share one body, which tells each of their rules, with its scope if it does not cover them all.
That may show a question that cannot matter to the code in hand, but it hides none that can.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cache

from msgspec.structs import replace

from agencies.matrix.document import Rule
from agencies.matrix.document.conditions import UNKNOWN
from agencies.matrix.document.given_facts import ZONE
from agencies.matrix.engine.answer import Question
from agencies.matrix.engine.facts import NONE_OF_THESE
from agencies.matrix.engine.matrix import Case, Matrix
from agencies.matrix.engine.picking import own_options
from agencies.matrix.engine.words import listing
from dispatchmatrix.lookup.card import bare_question
from dispatchmatrix.lookup.reference.in_advance import NAMES_WHO_GOES, InAdvance
from dispatchmatrix.lookup.reference.numbering import rule_numbers
from dispatchmatrix.lookup.reference.variations import (
    Variation,
    plan_provisions,
    provision_words,
    row_provisions,
    rule_provision,
    tested_facts,
    variation,
    variations,
)

# Past this many in all the bodies together, some 2 MB of words, questions name rules by number.
MOST_RULES_TOLD = 20_000


@dataclass(frozen=True, eq=False)
class Telling:
    """With no `questions`, the answer's own stand."""

    case: Case
    variations: list[Variation]
    questions: tuple[Question, ...] = ()
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True)
class _Told:
    """One condition in words, the facts that it asks for, and its place if it is a rule's."""

    text: str
    asked: list[str]
    variation: Variation | None
    place: int | None = None


def tellings(ahead: InAdvance, cases: Iterable[Case]) -> dict[Case, Telling]:
    matrix = ahead.matrix
    if ahead.is_exact:
        return {case: Telling(case, variations(matrix, case)) for case in cases}
    # An answer that is certain must not share the body of one that is not.
    alike = defaultdict(list)
    for case in cases:
        alike[ahead.bare(case), tuple(ahead.causes(case))].append(case)
    rules = {key: [set(case.rules) for case in group] for key, group in alike.items()}
    in_words = sum(len(set.union(*sets)) for sets in rules.values()) <= MOST_RULES_TOLD
    of_rule = cache(lambda place, covers_all: _rule(matrix, place, covers_all))
    found: dict[Case, Telling] = {}
    for key, group in alike.items():
        telling = _shared(matrix, key[0], rules[key], of_rule, in_words)
        found |= dict.fromkeys(group, telling)
    return found


def _shared(
    matrix: Matrix,
    bare: Case,
    rules: list[set[int]],
    of_rule: Callable[[int, bool], _Told],
    in_words: bool,
) -> Telling:
    whole = Case(bare.layers, tuple(sorted(set.union(*rules))))
    common = set.intersection(*rules)
    told = [
        _Told(provision_words(matrix, one), _asked(matrix, one.when), variation(matrix, one))
        for one in (*row_provisions(matrix, whole), *plan_provisions(matrix, whole))
    ]
    told += [of_rule(place, place in common) for place in whole.rules if matrix.rules[place].when]
    # A rule that is applied already may undo an earlier one, or add to another plan.
    applied = [of_rule(place, True).text for place in bare.rules if not matrix.rules[place].when]
    lead = "Rules apply in the order of their numbers. Already applied:"
    return Telling(
        whole,
        list(dict.fromkeys(one.variation for one in told if one.variation)),
        _questions(matrix, whole, told, in_words),
        (" ".join([lead, *map(_sentence, applied)]),) if applied and told else (),
    )


def _rule(matrix: Matrix, place: int, covers_all: bool) -> _Told:
    rule = matrix.rules[place]
    provision = rule_provision(matrix, rule)
    lead = f"Rule {place + 1}{'' if covers_all else f', only on {_scope(rule)}'}"
    words = provision_words(matrix, provision) if rule.when else ""
    text = f"{lead}, {words[0].lower()}{words[1:]}" if words else f"{lead}: {provision.effect}"
    varies = variation(matrix, provision)
    return _Told(text, _asked(matrix, rule.when), varies and varies._replace(text=text), place)


def _scope(rule: Rule) -> str:
    codes = [f"protocol {code}" if code.isdecimal() else code for code in rule.scopes]
    but = f" except {listing(rule.excluded)}" if rule.excluded else ""
    return (listing(codes) or "calls") + but


def _asked(matrix: Matrix, when: str) -> list[str]:
    return [key for key in tested_facts(when) if key in matrix.asked]


def _questions(
    matrix: Matrix, case: Case, told: list[_Told], in_words: bool
) -> tuple[Question, ...]:
    """A rule is told once, under the first fact that it tests, and named under the others."""
    texts: dict[str, list[str]] = {}
    named: dict[str, list[int]] = defaultdict(list)
    for one in told:
        for key in one.asked:
            own = texts.setdefault(key, [])
            if one.place is None or (in_words and key == one.asked[0]):
                own.append(_sentence(one.text))
            else:
                named[key].append(one.place)
    for key, places in named.items():
        where = "under another question" if in_words else "in the binder"
        texts[key].append(f"See {rule_numbers(places)} {where}.")
    if texts and matrix.zones:
        zone = [NAMES_WHO_GOES, *texts.pop(ZONE, [])]
        texts = {ZONE: zone} | texts
    return tuple(
        _question(matrix, case, key, " ".join(dict.fromkeys(own))) for key, own in texts.items()
    )


def _question(matrix: Matrix, case: Case, key: str, effect: str) -> Question:
    question = bare_question(matrix.facts[key])
    choices = question.choices
    if matrix.facts[key].per_code:
        own = own_options(case, key)
        choices = tuple(c for c in (*choices, NONE_OF_THESE) if not own or c.casefold() in own)
    choices += (UNKNOWN.value,) * (key in matrix.may_be_unknown)
    return replace(question, effect=effect, choices=choices)


def _sentence(text: str) -> str:
    return text if text.endswith((".", ".”")) else f"{text}."
