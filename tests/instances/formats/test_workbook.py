"""What a workbook holds besides its values: formats, formulas, hidden parts, other writers' XML."""

import re
import zipfile
from datetime import datetime, time, timedelta

import pytest
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from shopbench.instances import InputError, load, load_all
from shopbench.instances.model.draft import draft_of
from support import DATA

ORDERS = "order,due,cut,sew\nA,10,2,3\nB,20,4,5\n"
SHEET = "xl/worksheets/sheet1.xml"


def putting(place, value, number_format=None):
    def edit(book):
        book.worksheets[0][place] = value
        if number_format:
            book.worksheets[0][place].number_format = number_format

    return edit


def rewritten(path, change, part=SHEET):
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist()}
    changed = change(parts[part])
    assert changed != parts[part]
    with zipfile.ZipFile(path, "w") as archive:
        for name, text in (parts | {part: changed}).items():
            archive.writestr(name, text)
    return path


def first_time(instance):
    return instance.to_time(instance.orders[0].times[0])


@pytest.mark.parametrize(
    ("value", "number_format", "hours"),
    [
        (time(1, 30), None, 1.5),
        (timedelta(hours=30), None, 30),
        (0.0625, "h:mm AM/PM", 1.5),
        (1.25, "[h]:mm", 30),
        (1.5, '0.0 "h"', 1.5),
        (1.5, "#,##0.00;[Red]-#,##0.00", 1.5),
        (1.5, '0.0 "shifts"', 1.5),
    ],
)
def test_a_time_is_read_as_it_is_shown(workbook, value, number_format, hours):
    assert first_time(load(workbook(putting("C2", value, number_format), a=ORDERS))) == hours


@pytest.mark.parametrize(
    ("value", "number_format", "name"),
    [
        (7, "000", "007"),
        (1001, None, "1001"),
        (CellRichText("Áo ", TextBlock(InlineFont(b=True), "01")), None, "Áo 01"),
    ],
)
def test_a_name_is_read_as_it_is_shown(workbook, value, number_format, name):
    assert load(workbook(putting("A2", value, number_format), a=ORDERS)).orders[0].name == name


def test_texts_may_stand_in_a_shared_table_as_excel_has_them(tmp_path):
    def links(kind, target):
        return f'<Relationship Id="{kind}" Type="x/{kind}" Target="{target}"/>'

    texts = ["order", "due", "cut", "注文_x000A_1"]
    items = "".join(f"<si><t>{text}</t><rPh><t>guide</t></rPh></si>" for text in texts)
    a, b, c, name = (f'<c t="s"><v>{index}</v></c>' for index in range(4))
    number = "<c><v>5</v></c>"
    parts = {
        "_rels/.rels": f"<r>{links('officeDocument', 'xl/workbook.xml')}</r>",
        "xl/workbook.xml": '<workbook><sheets><sheet name="a" id="worksheet"/></sheets></workbook>',
        "xl/_rels/workbook.xml.rels": f"<r>{links('worksheet', '/xl/a.xml')}"
        f"{links('sharedStrings', 'texts.xml')}</r>",
        "xl/texts.xml": f"<sst>{items}</sst>",
        "xl/a.xml": f"<worksheet><sheetData><row>{a}{b}{c}</row>"
        f"<row>{name}{number * 2}</row></sheetData></worksheet>",
    }
    with zipfile.ZipFile(tmp_path / "plan.xlsx", "w") as archive:
        for part, text in parts.items():
            archive.writestr(part, text)
    assert [(o.name, o.due) for o in load(tmp_path / "plan.xlsx").orders] == [("注文\n1", 5)]


@pytest.mark.parametrize("mac", [False, True])
def test_date_cells_count_from_the_start_in_both_date_systems(workbook, mac):
    def edit(book):
        book.epoch = CALENDAR_MAC_1904 if mac else book.epoch
        putting("B2", datetime(2026, 3, 4, 14, 20))(book)

    path = workbook(edit, a="order,due,cut (min)\nA,,2\n")
    assert load(path, start="2026-03-04").orders[0].due == 14 * 60 + 20


def test_a_time_that_the_spreadsheet_took_for_a_date_is_refused(workbook):
    with pytest.raises(InputError, match=r"cell C2 .*not the date 2026-05-01"):
        load(workbook(putting("C2", datetime(2026, 5, 1)), a=ORDERS))


def test_a_formula_needs_its_stored_value(workbook):
    path = workbook(a="order,due,cut,sew\nA,10,=3*2,1\n")
    with pytest.raises(InputError, match=r"cell C2 .*no stored value"):
        load(path)
    calculated = rewritten(path, lambda xml: re.sub("</f><v ?/?>(</v>)?", "</f><v>6</v>", xml))
    assert first_time(load(calculated)) == 6


def test_the_orders_are_found_among_notes_and_a_hidden_copy(workbook):
    def hide(book):
        book["orders"].sheet_state = "hidden"

    notes = "Column,Meaning\norder,its name\ndue,in hours\n"
    path = workbook(hide, notes=notes, orders=ORDERS.replace("2,3", "9,9"), now=ORDERS, empty="")
    assert first_time(load(path)) == 2


def test_each_sheet_of_orders_is_an_instance(workbook):
    path = workbook(march=ORDERS, april=ORDERS.replace("2,3", "9,9"))
    assert [first_time(instance) for instance in load_all(path)] == [2, 9]


def test_hidden_rows_and_columns_count_with_a_warning(workbook, caplog):
    def hide(book):
        book["a"].row_dimensions[3].hidden = book["a"].column_dimensions["D"].hidden = True

    assert load(workbook(hide, a=ORDERS)).orders[1].times == (4, 5)
    assert "hidden, but read like the rest: 'sew', row 3" in caplog.text


def test_a_merged_cell_holds_for_each_of_its_orders(workbook):
    path = workbook(lambda book: book["a"].merge_cells("B2:B3"), a=ORDERS)
    assert [order.due for order in load(path).orders] == [10, 10]


@pytest.mark.parametrize(
    "change",
    [
        lambda xml: xml.replace(' t="n"', ""),
        lambda xml: xml.replace(' t="n"', ' s="0"'),
        lambda xml: xml.replace("><", ">\n<"),
        lambda xml: xml.replace("<v>12</v>", "<v>1.2E1</v>"),
        lambda xml: re.sub(r'<c r="\w+"( t="n"><v>1</v>)', r"<c\1", xml),
        lambda xml: re.sub(r"<(/?)(?=\w)", r"<\1x:", xml).replace("xmlns=", "xmlns:x="),
    ],
)
def test_long_rows_read_alike_however_the_xml_is_written(workbook, change):
    times = [None if k == 15 else k + 0.5 * (k > 20) for k in range(30)]
    row = ",".join("" if value is None else str(value) for value in times)
    header = ",".join(f"op{k}" for k in range(30))
    path = workbook(a=f"order,due,{header}\nA,1,{row}\nB,1{',1' * 30}\n")
    for instance in (load(path), load(rewritten(path, change))):
        assert [t if t is None else instance.to_time(t) for t in instance.orders[0].times] == times


@pytest.mark.parametrize(
    ("content", "message"),
    [(b"\xd0\xcf\x11\xe0" + bytes(600), "save it as plain .xlsx"), (b"PK\x03\x04...", "damaged")],
    ids=["xls", "cut"],
)
def test_what_is_no_workbook_is_refused(tmp_path, content, message):
    (tmp_path / "plan.xlsx").write_bytes(content)
    with pytest.raises(InputError, match=message):
        load(tmp_path / "plan.xlsx")


def test_entities_are_never_expanded(workbook):
    path = rewritten(workbook(a=ORDERS), lambda xml: '<!DOCTYPE a [<!ENTITY b "c">]>' + xml)
    with pytest.raises(InputError, match="declares a document type"):
        load(path)


def test_stored_zeros_count_once_any_formula_has_been_calculated(workbook):
    def storing(*values):
        path, rest = workbook(a="order,due,cut\nA,10,=0*2\nB,10,=3*2\n"), iter(values)
        return rewritten(
            path, lambda xml: re.sub("<v ?/>|<v></v>", lambda _: f"<v>{next(rest)}</v>", xml)
        )

    assert first_time(load(storing(0, 6))) == 0
    with pytest.raises(InputError, match=r"cell C2 .*formula has no stored value"):
        load(storing(0, 0))


@pytest.mark.parametrize("number", [14, 27, 36, 55, 58, 71, 72, 81])
def test_every_built_in_date_format_is_a_date(workbook, number):
    path = workbook(putting("B2", 46_085, "mm-dd-yy"), a="order,due,cut (h)\nA,,2\n")
    rewritten(
        path, lambda xml: xml.replace('numFmtId="14"', f'numFmtId="{number}" '), "xl/styles.xml"
    )
    assert load(path, start="2026-03-03").orders[0].due == 24


def test_dates_beside_typed_ones_are_believed_unless_they_look_swapped(workbook):
    text = "order,due,cut (h)\nA,,2\nB,13/03/2026,2\n"
    assert (
        load(workbook(putting("B2", datetime(2026, 3, 5)), a=text), start="2026-03-04")
        .orders[0]
        .due
        == 24
    )
    with pytest.raises(InputError, match=r"cell B2 .*may be 2026-03-05 with day and month swapped"):
        load(workbook(putting("B2", datetime(2026, 5, 3)), a=text), start="2026-03-04")


def test_a_number_merged_across_is_refused_among_orders_and_holds_in_a_matrix(workbook):
    with pytest.raises(InputError, match=r"cell D2 .*merged"):
        load(workbook(lambda book: book["a"].merge_cells("C2:D2"), a=ORDERS))
    sheets = {"a": ORDERS + "C,5,1,1", "cut": ",A,B,C\nA,0,7,\nB,1,0,1\nC,1,1,0"}
    instance = load(workbook(lambda book: book["cut"].merge_cells("C2:D2"), **sheets))
    assert instance.changeovers["cut"].matrix[0].tolist() == [0, 7, 7]


def test_a_stray_cell_far_away_is_refused_before_room_is_made_for_it(workbook):
    with pytest.raises(InputError, match="reach row 1,048,576 and column XFD, but the limit"):
        load(workbook(putting("XFD1048576", 1), a=ORDERS))


@pytest.mark.parametrize("suffix", ["xlsx", "xls", "ods"])
class TestSavedByLibreOffice:
    def test_a_plant_is_the_same_instance(self, suffix):
        twin = DATA.parents[1] / "examples" / "plants" / "paint.json"
        assert load(DATA / "workbooks" / f"paint.{suffix}") == load(twin)

    def marked(self, suffix, operations):
        path = DATA / "workbooks" / f"marks.{suffix}"
        columns = {"Blank": "operation:min"}
        return load(path, start="2027-03-02", operations=operations, columns=columns)

    def test_formats_formulas_and_merged_cells_are_read_as_shown(self, suffix, caplog):
        draft = draft_of(self.marked(suffix, "Cut,Sew,Pack,Blank"))
        assert [(order.name, order.due, *order.times) for order in draft.orders] == [
            ("007", 860, 90, 120, 90, None),
            ("008", 860, 1800, 180, 30, 2),
            ("009", 2880, 1800, 60, 15, 3),
        ]
        assert draft.closed == [[0, 1440], [3 * 1440, 5 * 1440]]
        assert "hidden, but read like the rest: 'Sew (h)', row 3" in caplog.text

    @pytest.mark.parametrize(
        ("column", "message"), [("Broken", "G3 .*error #DIV/0!"), ("Nought", "I2 .*every formula")]
    )
    def test_an_error_is_no_skip(self, suffix, column, message):
        with pytest.raises(InputError, match=message):
            self.marked(suffix, f"{column},Blank")


def test_a_nan_in_a_matrix_is_refused_with_its_cell(workbook):
    path = workbook(orders=ORDERS, changeovers=",A,B\nA,0,77\nB,1,0")
    rewritten(path, lambda xml: xml.replace("<v>77<", "<v>NaN<"), "xl/worksheets/sheet2.xml")
    with pytest.raises(InputError, match=r"C2.*not a finite number"):
        load(path)
