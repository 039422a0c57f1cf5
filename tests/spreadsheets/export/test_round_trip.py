import io

import openpyxl
import pytest
from hypothesis import Phase, assume, given, settings
from hypothesis import strategies as st
from msgspec.structs import replace

from agencies.matrix import document as d
from agencies.matrix.document.canonical import DocumentError, canonical
from agencies.matrix.document.serialize import freeze
from agencies.refusal import Refusal
from tests.matrices import EXAMPLES, build, example
from tests.spreadsheets.files import exported, from_nothing, imported, read

AWKWARD = [
    "=1+1", "+RS", "-", "@x", "'=1", "'", '"', "#N/A", "9E01", "90", "20", "TRUE", " lead", "a  b",
    "a\r\nb", "a\nb", "a\tb", "a\xa0b", "a\u200bb", "¶", "_x000D_", "<r>&</r>", "a = b", "A or B",
    "Fall*", "RIV (+RS)", "No EMS response", 'exactly: "x"', "stage: here", "26-A(2-11)", "Total",
    "Ω", "ü", "otherwise", "1 Engine", "all units", '="1"', "a;b;c", "Code",
]  # fmt: skip
texts = st.sampled_from(AWKWARD) | st.text(
    st.characters(min_codepoint=32, codec="utf-8") | st.just("\n"), min_size=1, max_size=8
)
blank_or_text = st.just("") | texts


def several(items, most=2, **options):
    return st.lists(items, max_size=most, **options).map(tuple)


@st.composite
def documents(draw):
    slugs = ["engine", "ct-p", "x9"]
    slug, plan_name = st.sampled_from(slugs), st.sampled_from(draw(several(texts, 3, min_size=1)))
    labels = st.dictionaries(texts, blank_or_text, max_size=2)
    when = st.sampled_from(["", "", "age > 45", "awake", "missing", "gone < 2", 'pick = "=1+1"'])
    code = texts | st.sampled_from(["9-E-1", "29-D-2k", "29-D-2K", "9-O-x", "20", "DELTA", "*"])
    mode = st.just({}) | st.fixed_dictionaries(
        {"mode": st.sampled_from(d.Mode), "mode_word": blank_or_text}
    )
    line = st.builds(
        lambda line, mode: replace(line, **mode),
        st.builds(
            d.Line,
            slug,
            st.integers(1, 99),
            several(slug),
            st.none() | slug,
            st.booleans(),
            when=when,
        ),
        mode,
    )
    target = slug | texts
    effect = st.one_of(
        st.builds(
            lambda action, name, count, mode: d.Effect(action, name, count, **mode),
            st.sampled_from([d.Action.ADD, d.Action.ENSURE]), target, st.integers(1, 9), mode,
        ),
        target.map(lambda name: d.Effect(d.Action.REMOVE, name)),
        st.sampled_from(d.Category).map(lambda one: d.Effect(d.Action.REMOVE, category=one)),
        plan_name.map(lambda name: d.Effect(d.Action.SWITCH, dispatch_code=name)),
        st.just(d.Effect(d.Action.NO_EMS)),
        blank_or_text.map(lambda w: d.Effect(d.Action.SET_MODE, mode=d.Mode.HOT, mode_word=w)),
        texts.map(lambda t: d.Effect(d.Action.INSTRUCT, kind=d.InstructionKind.STAGE, text=t)),
        texts.map(lambda text: d.Effect(d.Action.WARN, text=text)),
    )  # fmt: skip
    plan = st.builds(
        lambda plan, no_ems: replace(plan, no_ems=no_ems and not plan.units),
        st.builds(
            d.Plan, plan_name, blank_or_text, st.just(False), several(line),
            several(st.builds(d.Instruction, st.sampled_from(d.InstructionKind), texts)),
            several(st.builds(d.Timer, st.integers(1, 86_400), texts)), several(texts),
            st.none() | st.sampled_from(d.Care), st.none() | st.integers(1, 9999),
        ),
        st.booleans(),
    )  # fmt: skip
    row = st.builds(
        d.Row, code, when, st.just("") | plan_name, several(line, 1), blank_or_text,
        several(texts), labels, several(texts), several(texts),
    )  # fmt: skip
    kind = st.builds(
        d.Apparatus, slug, texts, st.sampled_from(d.Category), st.sampled_from(d.Care),
        several(texts), st.none() | st.integers(1, 99), several(texts),
    )  # fmt: skip
    low = draw(st.none() | st.floats(allow_nan=False, allow_infinity=False).filter(bool))
    rows = draw(several(row, 4))
    title = st.builds(d.Title, st.sampled_from(["9", "20", "Fall*"]), blank_or_text, texts, labels)
    rule = st.builds(d.Rule, texts, several(code), several(code), when, several(effect, 3))
    document = d.Document(
        d.FORMAT,
        *(draw(blank_or_text) for _ in range(3)),
        draw(st.booleans()),
        tuple(replace(draw(kind), slug=one) for one in slugs),
        (
            d.Fact("age", d.FactKind.NUMBER, draw(texts), minimum=low, whole=draw(st.booleans())),
            d.Fact(
                "area", d.FactKind.NUMBER, "Where?", names=(d.NamedNumber(f"A{draw(texts)}", 2.5),)
            ),
            d.Fact("awake", d.FactKind.YES_NO, draw(texts)),
            d.Fact("pick", d.FactKind.CHOICE, "Which?", (draw(texts),), draw(st.booleans())),
        ),
        draw(several(plan, unique_by=lambda one: one.name)),
        draw(several(title, unique_by=lambda one: one.code)),
        rows + rows[: draw(st.integers(0, 1))],
        draw(several(rule, unique_by=lambda one: one.name)),
        draw(several(st.builds(d.Note, texts, texts), unique_by=lambda one: one.title)),
        draw(several(st.builds(d.Acknowledgement, texts, texts, texts), 1)),
    )
    try:
        return canonical(document)
    except DocumentError:
        assume(False)


def awkward_matrix():
    rows = [
        d.Row(f"10-D-{n}", dispatch_code="+RS", wording=text, notes=(text, "second"))
        for n, text in enumerate(AWKWARD)
    ]
    return build([*rows, d.Row("20", dispatch_code="=1+1"), d.Row("9-E-1", dispatch_code="ALS")])


@pytest.mark.parametrize("slug", EXAMPLES)
@pytest.mark.parametrize("extension", ["xlsx", "json"])
def test_an_example_comes_back_whole_over_any_base(slug, extension):
    content = exported(example(slug), extension)
    for base in (d.EMPTY, *map(example, EXAMPLES)):
        assert freeze(imported(content, base=base)) == freeze(example(slug))


@pytest.mark.parametrize("slug", EXAMPLES)
@pytest.mark.parametrize("extension", ["xlsx", "csv", "json"])
def test_an_example_comes_back_with_no_change_and_no_notice(slug, extension):
    result = read(exported(example(slug), extension), base=example(slug))
    assert result.document == example(slug)
    assert (result.changes, result.notices, result.vanishing) == ([], [], [])
    assert result.rows == len(example(slug).rows)


@pytest.mark.parametrize("slug", EXAMPLES)
def test_an_example_needs_no_escaped_cell(slug):
    book = openpyxl.load_workbook(io.BytesIO(exported(example(slug))))
    cells = [cell for sheet in book for row in sheet.values for cell in row if cell]
    assert [cell for cell in cells if cell.startswith("exactly:")] == []


def test_dispatch_codes_that_are_named_like_determinants_come_back():
    plans = (d.Plan("26A1", no_ems=True), d.Plan("9E01", units=(d.Line("medic"),)))
    document = build({"10-D-1": "9E01"}, dispatch_codes=plans)
    assert from_nothing(exported(document)) == document


def test_a_unit_whose_name_has_a_line_break_comes_back_as_a_unit():
    kind = d.Apparatus("medic", "Medic\nunit", d.Category.ALS)
    plans = (d.Plan("ALS", units=(d.Line("medic", 2),)),)
    document = build({"10-D-1": "ALS"}, dispatch_codes=plans, apparatus=(kind,))
    assert from_nothing(exported(document)) == document


@pytest.mark.slow
@settings(max_examples=60, phases=[Phase.generate])
@given(documents())
def test_any_document_comes_back_with_its_hash(document):
    assert freeze(from_nothing(exported(document))) == freeze(document)
    for extension in ("xlsx", "csv", "json"):
        assert freeze(imported(exported(document, extension), base=document)) == freeze(document)


@pytest.mark.parametrize("extension", ["xlsx", "ods", "xls"])
def test_nothing_changes_when_libreoffice_saves_the_workbook(libreoffice, extension):
    originals = {f"{slug}.xlsx": example(slug) for slug in EXAMPLES}
    originals["awkward.xlsx"] = awkward_matrix()
    saved = libreoffice({name: exported(one) for name, one in originals.items()}, extension)
    for name, document in originals.items():
        assert freeze(from_nothing(saved[name])) == freeze(document)


def test_no_cell_of_the_workbook_is_a_formula_or_a_number():
    book = openpyxl.load_workbook(io.BytesIO(exported(awkward_matrix())))
    cells = [cell for sheet in book for row in sheet for cell in row if cell.value is not None]
    assert {cell.data_type for cell in cells} == {"s"}
    assert {"=1+1", "+RS", "9-E-1", "20"} <= {cell.value for cell in cells}


def test_csv_cells_that_would_be_formulas_get_a_prefix_that_comes_off_again():
    document = awkward_matrix()
    content = exported(document, "csv")
    assert b"\r\n'20,,'=1+1," in content
    assert b"10-D-1,,'+RS,,'+RS," in content
    assert imported(content, base=replace(document, rows=())).rows == document.rows


def test_the_workbook_is_fit_to_work_in():
    book = openpyxl.load_workbook(io.BytesIO(exported(example("loudoun"))))
    assert {"Matrix", "Plans", "Apparatus", "Facts", "Rules", "About"} <= set(book.sheetnames)
    matrix = book["Matrix"]
    assert (matrix.freeze_panes, matrix.auto_filter.ref) == ("B2", "A1:J359")
    assert matrix["A2"].number_format == matrix.column_dimensions["A"].number_format == "@"
    (drop_down,) = (v for v in matrix.data_validations.dataValidation if v.type == "list")
    assert matrix["D1"].value == "Dispatch code"
    assert "D2" in drop_down.sqref and drop_down.formula1.startswith("Plans!$A$2")
    plans = {row[0]: row[1] for row in book["Plans"].values}
    assert plans["CPR"] == "1 Engine + 1 Ambulance + 1 CT/P + 1 CT/P or ST + 1 EMBC"
    assert plans["PD ONLY"] == "No EMS response"
    assert book["Plans"].column_dimensions["B"].width > 40
    assert book["Notes"].row_dimensions[2].height > 15
    assert dict(book["About"].values)["Edition"] == "12.0"


def test_text_too_long_for_a_cell_is_refused_rather_than_cut():
    with pytest.raises(Refusal, match=r"Row 2 of the sheet Matrix.*export JSON"):
        exported(build([d.Row("10-D-1", wording="x" * 40_000)]))
