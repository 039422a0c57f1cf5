import pytest
from hypothesis import given
from hypothesis import strategies as st

from protocols.codes import Scope, find_codes, parse_code, parse_scope, read_scope
from protocols.levels import LEVEL_NAMES

SPELLINGS = {
    "10-D-2": ["10-D-2", "10D02", "10d2", "10 D 2", "10-Delta-2", "10–D—2", " 10\u200b-D\u00a0-2 "],
    "1-A-1": ["01-A-01", "1А1", "1Α1", "１Ａ１"],
    "2-A-1": ["2A-1"],
    "17-B-3G": ["17B03-G", "17 B 3 G"],
    "29-D-2k": ["29-D-2-k"],
    "29-D-2O": ["29-D-2O", "29D02O"],
    "26-O-2": ["26-Ω-2", "26-Ω-2", "26-Omega-2", "26O02", "26-0-2", "26 0 2"],
    "10-D-0": ["10D00"],
    "69-E-6T": ["69E6T"],
    "136-D-1": ["136D01"],
    "9-O": ["9-Omega", "9- Omega", "9Ω"],
    "9-O-x": ["9-Omega-x"],
    "24": ["24", "024"],
    "ECHO": ["echo", "ЕСНО"],
    "OMEGA": ["Ω"],
}


@pytest.mark.parametrize("canonical", SPELLINGS)
def test_spellings_in_use_read_as_one_code(canonical):
    assert {str(parse_code(text)) for text in SPELLINGS[canonical]} == {canonical}


@pytest.mark.parametrize(
    "text",
    ["", "D", "26002", "0-D-1", "10-F-1", "10-D-100", "1O-D-2", "26-A-1¹", "10-D-2-3", "٣-D-1"],
)
def test_near_misses_are_not_codes(text):
    assert parse_code(text) is None


@pytest.mark.parametrize(
    ("text", "code"),
    [
        ("28C01L-STROKE/CVA", "28-C-1L"),
        ("Chest pain (10D02) 45 yo male", "10-D-2"),
        ("12:05 10-D-2 CHEST PAIN", "10-D-2"),
        ("10D2 then again 10-D-02", "10-D-2"),
        ("26-A-1¹", "26-A-1"),
    ],
)
def test_one_code_is_found_in_pasted_text(text, code):
    assert find_codes(text) == ((read_scope(code),), True)


@pytest.mark.parametrize(
    "text",
    ["10D2 9E1", "10-D-2/3", "10-D-2 or 3", "2 6-A-1", "26-A-1 0", "29-D-2 k rollover", "pain"],
)
def test_text_with_more_than_one_reading_is_not_certain(text):
    assert not find_codes(text).certain


LOOK_ALIKES = {"A": "АΑ", "B": "ВΒ", "C": "С", "D": "Δ", "E": "ЕΕ", "O": "ОΟΩ"}
gaps = st.sampled_from(["", "-", " ", " - ", "–", "−", "\u2011", "\u00a0", "\u200b", "-\ufeff"])
codes = st.builds(
    Scope,
    st.integers(1, 136),
    st.sampled_from("EDCBAO"),
    st.integers(0, 30),
    st.sampled_from(["", "", "k", "M", "O", "e"]),
    st.just(""),
)


@given(codes, st.data())
def test_every_spelling_of_a_code_parses_to_that_code(code, data):
    name = LEVEL_NAMES[code.level]
    forms = [code.level, code.level.lower(), name, name.title(), *LOOK_ALIKES[code.level]]
    pieces = [
        str(code.protocol).zfill(data.draw(st.integers(1, 3))),
        data.draw(st.sampled_from(forms)),
        str(code.number).zfill(data.draw(st.integers(1, 2))),
    ]
    text = "".join(piece + data.draw(gaps) for piece in pieces[:2]) + pieces[2]
    text += data.draw(gaps) + code.suffix if code.suffix else ""
    assert parse_code(f" {text}\t") == code
    assert read_scope(str(code)) == code


@given(st.text() | st.text("0123456789ADEOΩ -–(²\u200b\ud800"))
def test_any_text_is_read_or_refused_and_reads_the_same_again(text):
    assert all(code.number is not None for code in find_codes(text).codes)
    try:
        scope = parse_scope(text)
    except ValueError:
        return
    assert read_scope(str(scope)) == scope == parse_scope(str(scope))


def test_natural_order_puts_2_before_10():
    ordered = ["2", "2-E-1", "2-D-2", "2-D-2a", "2-D-10", "2-A-1", "10-D-1", "Fall 2", "Fall 10"]
    ordered += ["ECHO", "DELTA", "*"]
    assert sorted(set(ordered), key=lambda code: read_scope(code).sort_key) == ordered
