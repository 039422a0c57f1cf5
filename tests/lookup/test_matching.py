"""The browser and the Python read codes alike, and find the same rows and suggestions."""

import json
import random
from pathlib import Path

import msgspec
import pytest

from agencies.everyday_terms import EVERYDAY_TERMS
from agencies.matrix.document import Action, Effect, Fact, FactKind, Row, Rule, Title
from agencies.matrix.engine import lookup
from agencies.matrix.engine.answer import BadQuery, NoMatch
from agencies.matrix.engine.matrix import Matrix
from agencies.matrix.engine.suggest import suggest
from dispatchmatrix.lookup import assets
from dispatchmatrix.lookup.card import spoken_labels
from dispatchmatrix.lookup.twin.packing import packed
from protocols.codes import find_codes, parse_code
from protocols.text import fold_loosely
from tests.matrices import EXAMPLES, build, example, example_matrix

CASES = json.loads((Path(__file__).parent.parent / "code_cases.json").read_text("utf-8"))
TERMS = [(term, meaning) for term, meanings in EVERYDAY_TERMS.items() for meaning in meanings]
PIECES = [
    *("10", "9", "29", "26", "52", "99", "200", "0", "01", "1", "2", "3", "12") * 2,
    *("D", "d", "A", "c", "O", "E", "delta", "Omega", "m", "M", "k", "x", "or", "ALS", "pain"),
    *(" not ", "code", "?", "[", "now"),
    *"---   ._/,:(*–−\u00a0\u200b\u0085\x1f\tΩωΔА¹２ßςİ\u0301😀",
]


@pytest.fixture(scope="module")
def script(browser):
    """Runs a function over a list, in a blank page that has the console's matching code."""
    page = browser.new_page()
    for part in (*assets.TWIN, "answer/query", "link/trust", "link/copy", "search/suggest"):
        page.add_script_tag(content=assets.part(f"{part}.js"))

    def run(function, items, document=None):
        document = document or build({})
        shipped = packed(document, Matrix(document)) | {"sample": []}
        given = msgspec.json.encode([shipped, TERMS, items]).decode()
        source = f"""(given) => {{
            const [matrix, terms, items] = JSON.parse(given);
            const copy = new Copy({{ matrix }}, {{ terms, clock: {{}} }});
            const suggester = new Suggester(copy);
            return JSON.stringify(items.map({function}));
        }}"""
        return json.loads(page.evaluate(source, given))

    yield run
    page.close()


READ = """(text) => {
    const code = parseCode(text), { codes, certain } = findCodes(text);
    return [code && spell(code), codes.map(spell), certain, foldLoosely(text)];
}"""
ANSWER = "(text) => copy.resolve(text).miss ?? lookUp(copy, new Query(text)).answer"


def read(text):
    code, found = parse_code(text), find_codes(text)
    spelling = None if code is None else str(code)
    return [spelling, [str(one) for one in found.codes], found.certain, fold_loosely(text)]


def engine_answer(matrix, text):
    try:
        answer = json.loads(msgspec.json.encode(lookup(matrix, text, wording=True)))
    except (NoMatch, BadQuery) as refusal:
        return str(refusal)
    return answer | {"labels": spoken_labels(answer["labels"])}


def noise(chance, count):
    return ["".join(chance.choices(PIECES, k=chance.randint(1, 7))) for _ in range(count)]


@pytest.fixture(params=["python", "browser"])
def reader(request):
    if request.param == "python":
        return lambda texts: [read(text) for text in texts]
    return lambda texts: request.getfixturevalue("script")(READ, texts)


def test_every_listed_spelling_gives_its_code(reader):
    texts = [text for text, _ in CASES["codes"]]
    assert [[t, found[0]] for t, found in zip(texts, reader(texts), strict=True)] == CASES["codes"]


def test_pasted_text_is_certain_only_with_one_code(reader):
    texts = [case[0] for case in CASES["pasted"]]
    assert [[t, *f[1:3]] for t, f in zip(texts, reader(texts), strict=True)] == CASES["pasted"]


def test_generated_text_reads_the_same_in_both(script):
    texts = noise(random.Random(1), 20_000)
    expected = [read(text) for text in texts]
    assert sum(bool(found[0] or found[1]) for found in expected) > 500
    for text, one, other in zip(texts, expected, script(READ, texts), strict=True):
        assert one == other, ascii(text)


@pytest.mark.parametrize(("slug", "text", "code", "match"), CASES["answers"])
def test_only_a_certain_match_answers(script, slug, text, code, match):
    matrix = example_matrix(slug)
    for answer in (engine_answer(matrix, text), *script(ANSWER, [text], example(slug))):
        found = (None, None) if isinstance(answer, str) else (answer["code"], answer["match"])
        assert found == (code, match)


@pytest.mark.parametrize(("slug", "text", "title"), CASES["suggestions"])
def test_typos_and_everyday_terms_are_suggested(script, slug, text, title):
    matrix = example_matrix(slug)
    titles = "(text) => suggester.suggest(text).map((code) => copy.titleOf(readScope(code)))"
    in_python = [suggestion.title for suggestion in suggest(matrix, text, TERMS)]
    for suggested in (in_python, *script(titles, [text], example(slug))):
        assert title in list(dict.fromkeys(suggested))[:3]


def test_an_everyday_term_is_not_stretched_by_typos(script):
    matrix = example_matrix("loudoun")
    in_python = [one.code.split("-")[0] for one in suggest(matrix, "heart attack", TERMS)]
    [in_browser] = script("(text) => suggester.suggest(text)", ["heart attack"], example("loudoun"))
    assert set(in_python) == set(in_browser) == {"9", "10", "19"}
    assert not suggest(matrix, "odor", TERMS)


@pytest.mark.parametrize("slug", EXAMPLES)
def test_the_copy_of_an_example_answers_as_the_engine_does(script, slug):
    matrix = example_matrix(slug)
    texts = [*matrix.rows, *matrix.plans, *(alias for alias, _ in matrix.aliases.pairs)]
    texts += [
        f"{p}{level}{end}" for p in (9, 29, 52, 99) for level in "EDCBAO" for end in ("", "1x")
    ]
    texts += [*noise(random.Random(slug), 1500), "x" * 201]
    for text, answer in zip(texts, script(ANSWER, texts, example(slug)), strict=True):
        assert answer == engine_answer(matrix, text), ascii(text)


@pytest.mark.parametrize("seed", range(40))
def test_the_copy_of_a_tangled_matrix_is_never_wrong(script, seed):
    """Rows of every breadth, rules narrower than their rows, and suffixes in both cases."""
    chance = random.Random(seed)
    stems = [f"{protocol}-{level}" for protocol in (9, 52, 200) for level in "DA"]
    ends = ["", "-m", "-M", "-1", "-2", "-1m", "-1M", "-2m", "-1mk"]
    codes = [stem + end for stem in stems for end in ends]
    scopes = codes + ["9", "52", "200", "DELTA", "ALPHA", "*"] * 3
    rows = [
        Row(code, chance.choice(["", "", "sick"]), chance.choice(["BLS", "ALS"]), wording=code)
        for code in sorted(set(chance.sample(scopes, 12)))
    ]
    rules = tuple(
        Rule(
            f"Rule {number}",
            scopes=tuple(chance.sample(scopes, 2)),
            excluded=(chance.choice(codes),),
            effects=(Effect(Action.ADD, "truck", 2**number),),
        )
        for number in range(4)
    )
    facts, titles = (Fact("sick", FactKind.YES_NO, "Sick?"),), (Title("9", labels={"Tier": "1"}),)
    document = build(rows, rules=rules, facts=facts, titles=titles)
    matrix = Matrix(document)
    texts = [*scopes, *(s + end for s in (*stems, "10-D", "53-C") for end in ("-3", "-3M", "-2M"))]
    texts += [stem + end for stem in stems for end in ("-1MK", "-1x", "-x")]
    for text, answer in zip(texts, script(ANSWER, texts, document), strict=True):
        assert answer == engine_answer(matrix, text), text


def test_a_call_type_typed_without_its_separators_is_suggested_first(script):
    document = build(dict.fromkeys(("CP-C2", "CP-D1", "CP-D2", "7-M-1", "7-M-2"), "ALS"))
    matrix = Matrix(document)
    typed, meant = ["cpd2", "CP d1", "7m2"], ["CP-D2", "CP-D1", "7-M-2"]
    assert [suggest(matrix, text, TERMS)[0].code for text in typed] == meant
    assert script("(text) => suggester.suggest(text)[0]", typed, document) == meant


def test_a_number_that_is_no_protocol_is_called_a_call_type(script):
    document = build({"410": "ALS", "111": "BLS"})
    matrix = Matrix(document)
    titles = script("(text) => copy.titleOf(readScope(text))", ["410", "111"], document)
    assert (
        titles
        == [lookup(matrix, code).title for code in ("410", "111")]
        == ["Call type 410", "Protocol 111"]
    )
