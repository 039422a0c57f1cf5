import pytest

from tests.spreadsheets.files import imported, read


def table(wording):
    return f"Code,Response,Wording\n10-D-1,ALS,{wording}\n"


@pytest.mark.parametrize(
    ("encoding", "wording"),
    [
        ("gbk", "胸痛，意识不清"),
        ("shift-jis", "胸の痛み、意識がない"),
        ("shift-jis", "アレルギー"),
        ("shift-jis", "社会表オジェズキ"),
        ("shift-jis", "ショック"),
        ("euc-kr", "가슴 통증"),
        ("windows-1251", "Боль в груди"),
    ],
)
def test_text_in_another_script_is_refused_until_its_encoding_is_named(encoding, wording):
    content = table(wording).encode(encoding)
    assert "neither UTF-8 nor Western" in read(content).problems[0].message
    assert imported(content, encoding=encoding).rows[0].wording == wording


@pytest.mark.parametrize(
    "wording",
    ["Chutes répétées hétérogénéité", "Größe päämäärä", "“ALS”–“BLS”……", "Þjóðvegur æðáður"],
)
def test_western_text_with_many_accents_is_not_taken_for_it(wording):
    assert imported(table(wording).encode("cp1252")).rows[0].wording == wording
