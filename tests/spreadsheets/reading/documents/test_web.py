import pytest

from agencies.spreadsheets.problems import Unreadable
from tests.spreadsheets.reading.documents.reading import left, only, sheets, texts

HEAD = ["Code", "Response"]


def table(*rows):
    return "<table><tr><th>Code<th>Response" + "".join(f"<tr>{row}" for row in rows) + "</table>"


def page(*rows, style=""):
    return only(f"<!doctype html><style>{style}</style>{table(*rows)}".encode())


@pytest.mark.parametrize(
    ("declared", "encoding"),
    [
        ("", "utf-8"),
        ("", "utf-8-sig"),
        ("", "utf-16"),
        ("", "cp1252"),
        ("iso-8859-2", "iso-8859-2"),
    ],
)
def test_a_page_named_xls_is_read_in_its_encoding(declared, encoding):
    text = f"<html><meta charset='{declared}'>{table('<td>1-A-1<td>Équipe &amp; Löschzug')}"
    (sheet,) = sheets(text.encode(encoding), "matrix.xls")
    assert (sheet.format, texts(sheet)) == ("HTML", [HEAD, ["1-A-1", "Équipe & Löschzug"]])


def test_spans_push_later_cells_aside_and_end_with_their_group():
    sheet = page("<td rowspan=2>Fall<td>BLS", "<td>ALS", "<td colspan=2 rowspan=9>Other<td>x")
    assert texts(sheet)[1:] == [["Fall", "BLS"], ["", "ALS"], ["Other", "", "x"]]
    assert sheet.marks.merged == [(2, 3, 0, 0), (4, 4, 0, 1)]


@pytest.mark.parametrize(
    ("content", "text"),
    [
        ("Medic\n   and <b>Engine</b>", "Medic and Engine"),
        ("<ul><li>Medic<li>Engine</ul>", "Medic\nEngine"),
        ("26-A-1<span class=mark>2</span>", "26-A-1²"),
        ("26-A-1<span style='font-size:70%;position:relative;top:-4pt'>2</span>", "26-A-1²"),
        ("<span style='vertical-align:top'>1</span>", "1"),
        ("<font face=Wingdings>ü</font>", "✓"),
        ("<input type=checkbox checked>", "☒"),
        ("<select><option>BLS<option selected>ALS</select>", "ALS"),
        ("ALS<script>document.write('x')</script><!-- BLS -->", "ALS"),
        ("<table><tr><td>2<td>Engines</table>", "2 Engines"),
    ],
    ids=range(10),
)
def test_a_cell_reads_as_it_is_shown(content, text):
    sheet = page(f"<td>1-A-1<td>{content}", style=".mark {vertical-align: super}")
    assert texts(sheet)[1] == ["1-A-1", text]


@pytest.mark.parametrize(
    "style",
    [
        ".old {display: none}",
        "@import url(other.css); .old, p::unknown {visibility: hidden}",
        "td span.old {display: none} .old {display: inline}",
        ".old {display: none !important} td span.old {display: inline}",
        ".old {opacity: 0} @media print { .old {opacity: 1} }",
    ],
    ids=range(5),
)
def test_hidden_text_is_left_out_and_reported(style):
    sheet = page("<td>1-A-1<td><span class=old>BLS</span>ALS", style=style)
    assert (texts(sheet)[1], left(sheet)) == (["1-A-1", "ALS"], [("hidden_text", 2, 1, "BLS")])


def test_an_invisible_cell_keeps_its_column_and_a_removed_one_does_not():
    sheet = page("<td>A<td style='visibility:hidden'>1<td>2", "<td>B<td hidden>1<td>2")
    assert texts(sheet)[1:] == [["A", "", "2"], ["B", "2"]]


def test_deletions_strikes_icons_and_hidden_rows_are_marked():
    rows = "<td>A<td><del>BLS</del><ins>ALS</ins>", "<td><s>B</s><td><i class='fa fa-check'></i>"
    sheet = page(*rows, "<td>C<td>BLS", style="tr:last-child {display: none}")
    assert texts(sheet)[1] == ["A", "ALS"]
    assert left(sheet) == [("tracked_deletion", 2, 1, "BLS"), ("picture", 3, 1, "fa fa-check")]
    assert (sheet.marks.struck, sheet.marks.hidden_rows) == ({(3, 0)}, {4})


def test_tables_are_found_with_their_headings_inside_one_that_lays_out_the_page():
    north, south = table("<td>1-A-1<td>BLS"), table("<td>1-A-1<td>ALS")
    frame = (
        "<table><tr><td colspan=2>County EMS<tr><td><a>Home</a><br><a>Contact</a>"
        f"<td><h2>North</h2>{north}\n<h2>South</h2>{south}<tr><td>Updated in May</table>"
    )
    assert [(sheet.heading, texts(sheet)[1]) for sheet in sheets(frame.encode())] == [
        ("North", ["1-A-1", "BLS"]),
        ("South", ["1-A-1", "ALS"]),
    ]


def test_a_page_without_a_table_says_so():
    with pytest.raises(Unreadable, match="No table was found in this web page"):
        sheets(b"<html><p>Send an engine.")
