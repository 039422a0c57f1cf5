import io

import docx
import pytest
from docx.shared import Inches
from PIL import Image

from agencies.spreadsheets.problems import Unreadable
from tests.spreadsheets.reading.documents.reading import left, only, sheets, texts
from tests.spreadsheets.reading.documents.writers import as_docx, saved, word_xml

HEAD = ["Code", "Response"]


def run(text, look=""):
    return f"<w:r><w:rPr>{look}</w:rPr><w:t xml:space='preserve'>{text}</w:t></w:r>"


def cell(content, look=""):
    content = content if content.startswith("<") else run(content)
    content = content if content.endswith("<w:p/>") else f"<w:p>{content}</w:p>"
    return f"<w:tc><w:tcPr>{look}</w:tcPr>{content}</w:tc>"


def row(*cells, look=""):
    own = "".join(text if text.startswith("<w:tc>") else cell(text) for text in cells)
    return f"<w:tr><w:trPr>{look}</w:trPr>{own}</w:tr>"


def table(*rows):
    return f"<w:tbl>{row(*HEAD)}{''.join(rows)}</w:tbl>"


def word(*parts, change=None):
    document = docx.Document()
    document.element.body[:0] = list(word_xml("body", "".join(parts)))
    if change:
        change(document)
    return saved(document)


def picture():
    Image.new("L", (40, 40)).save(content := io.BytesIO(), "PNG")
    return content


def test_tracked_changes_are_read_as_accepted():
    deleted = "<w:del><w:r><w:delText>BLS</w:delText></w:r></w:del>"
    sheet = only(
        word(
            table(
                row("1-A-1", f"{deleted}<w:ins>{run('ALS')}</w:ins>"),
                row("1-A-2", deleted, look="<w:del/>"),
                row(f"<w:ins>{run('1-A-3')}</w:ins>", "CPR", look="<w:ins/>"),
                row(
                    "1-A-4", f"<w:moveFrom>{run('OB')}</w:moveFrom><w:moveTo>{run('PI')}</w:moveTo>"
                ),
            )
        )
    )
    assert texts(sheet) == [HEAD, ["1-A-1", "ALS"], ["1-A-3", "CPR"], ["1-A-4", "PI"]]
    assert left(sheet) == [
        ("tracked_deletion", 2, 1, "BLS"),
        ("tracked_deletion", 3, 0, "1-A-2 BLS"),
        ("tracked_deletion", 5, 1, "OB"),
    ]


def test_a_deleted_table_is_reported():
    gone = f"<w:tbl>{row('Fall', 'BLS', 'cold', look='<w:del/>')}</w:tbl>"
    sheet = only(word(gone, "<w:p/>", table(row("1-A-1", "ALS"))))
    assert left(sheet) == [("tracked_deletion", 0, 0, "Fall BLS cold")]


def test_a_cell_merged_with_a_deleted_row_does_not_take_the_response_above():
    start = "<w:vMerge w:val='restart'/>"
    rows = (
        row("1-A-1", cell("BLS", start)),
        row("1-D-1", cell("ALS", start), look="<w:del/>"),
        row("1-D-2", cell("", "<w:vMerge/>")),
    )
    assert only(word(table(*rows))).marks.merged == []


def test_hidden_text_is_left_out_whether_a_run_or_its_style_hides_it():
    def add_style(document):
        document.styles.add_style("Secret", 2).font.hidden = True

    styled = run("old ", "<w:rStyle w:val='Secret'/>")
    shown = run("ALS", "<w:rStyle w:val='Secret'/><w:vanish w:val='0'/>")
    rows = row("1-A-1", run("not ", "<w:vanish/>") + run("BLS")), row("1-A-2", styled + shown)
    sheet = only(word(table(*rows), change=add_style))
    assert texts(sheet)[1:] == [["1-A-1", "BLS"], ["1-A-2", "ALS"]]
    assert left(sheet) == [("hidden_text", 2, 1, "not"), ("hidden_text", 3, 1, "old")]


@pytest.mark.parametrize(
    ("content", "text"),
    [
        (run("26-A-1") + "<w:r><w:footnoteReference w:id='2'/></w:r>", "26-A-1¹"),
        (run("26-A-1") + run("2", "<w:position w:val='8'/>"), "26-A-1²"),
        (run("26") + "<w:r><w:noBreakHyphen/></w:r>" + run("A"), "26-A"),
        (run("Medic") + "<w:r><w:br/></w:r>" + run("Engine"), "Medic\nEngine"),
        (f"<w:hyperlink>{run('ALS')}</w:hyperlink>", "ALS"),
        (f"<w:sdt><w:sdtContent>{run('ALS')}</w:sdtContent></w:sdt>", "ALS"),
        ("<w:r><w:instrText>REF plan</w:instrText></w:r>" + run("ALS"), "ALS"),
        ("<w:r><w:sym w:font='Wingdings' w:char='F0FC'/></w:r>", "✓"),
    ],
    ids=range(8),
)
def test_a_cell_reads_as_it_is_shown(content, text):
    assert texts(only(word(table(row("1-A-1", content)))))[1] == ["1-A-1", text]


def test_a_row_that_begins_late_keeps_its_columns():
    late = row("ALS", look="<w:gridBefore w:val='1'/>")
    assert texts(only(word(table(row("1-A-1", "BLS"), late))))[2] == ["", "ALS"]


def test_a_small_table_in_a_cell_is_its_text_and_a_whole_one_is_a_table():
    units = f"<w:tbl>{row('2', 'Engines')}</w:tbl><w:p/>"
    inner = table(row("2-A-1", "BLS")) + "<w:p/>"
    outer, own = sheets(
        word(table(row("1-A-1", units), row("1-A-2", f"<w:p>{run('Key')}</w:p>{inner}")))
    )
    assert texts(outer)[1:] == [["1-A-1", "2 Engines"], ["1-A-2", "Key"]]
    assert left(outer) == [("inner_table", 3, 1, "Code Response")]
    assert (own.heading, texts(own)) == ("Key", [HEAD, ["2-A-1", "BLS"]])


def test_each_table_has_its_heading_and_one_split_by_hand_is_joined():
    items = ["Issued in May", "North", [HEAD, ["1-A-1", "BLS"]], "", [["1-A-2", "ALS"]]]
    north, south = sheets(as_docx([*items, "South", [HEAD, ["1-A-1", "CPR"]]]))
    assert (north.heading, south.heading) == ("North", "South")
    assert texts(north) == [HEAD, ["1-A-1", "BLS"], ["1-A-2", "ALS"]]
    assert str(north.at(3, 1)) == "table 2, row 1, column 2"
    assert [text for _, text, _ in north.outside] == ["Issued in May", "North", "South"]


def test_pictures_are_reported_in_a_cell_and_where_they_could_show_a_table():
    def add(document):
        document.tables[0].rows[1]._tr.tc_lst[1].p_lst[0].append(
            document.add_paragraph()
            .add_run()
            .add_picture(picture(), Inches(0.2))
            ._inline.getparent()
            .getparent()
        )
        document.add_picture(picture(), Inches(1))
        document.add_picture(picture(), Inches(6))

    sheet = only(word(table(row("1-A-1", "BLS")), change=add))
    assert [entry[:3] for entry in left(sheet)] == [("picture", 2, 1), ("large_picture", 0, 0)]


def test_a_scan_in_a_document_is_refused_as_a_scan():
    with pytest.raises(Unreadable, match="a scan"):
        sheets(word(change=lambda document: document.add_picture(picture(), Inches(6))))
