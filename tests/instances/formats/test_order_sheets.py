"""A table of orders as people really lay it out, in a CSV file and in a workbook."""

import pytest

from shopbench.instances import InputError

HEADER = "order,due,weight,cut,sew\n"
BODY = "007,10,2,1.5,4\nÁo 01,12.5,1,0.3,5\nC,30,3,2,6\n"
CLEAN = HEADER + BODY
EXPECTED = [("007", 10, 2, 1.5, 4), ("Áo 01", 12.5, 1, 0.3, 5), ("C", 30, 3, 2, 6)]


def values(instance):
    def time(ticks):
        return None if ticks is None else instance.to_time(ticks)

    return [(o.name, time(o.due), o.weight, *map(time, o.times)) for o in instance.orders]


def with_column(heading, *cells, first=False):
    pairs = zip(CLEAN.splitlines(), (heading, *cells), strict=True)
    return "".join(f"{cell},{line}\n" if first else f"{line},{cell}\n" for line, cell in pairs)


SPELLINGS = {
    "titles": "Orders due in week 12\nPrinted,2026-03-02\n\n" + CLEAN,
    "empty rows": HEADER + "\n,,,,\n" + BODY.replace("\nC", "\n \nC") + ",,,,\n",
    "empty columns": "".join(f",{line}\n" for line in CLEAN.replace(",", ",,").splitlines()),
    "case and spaces": " ORDER , Due\xa0,WEIGHT , cut,sew \n" + BODY.replace(",", " , "),
    "synonyms": "Job,Due date (h),Importance,Cut [hrs],sew_h\n" + BODY,
    "more synonyms": "Work Order No.,dueDate,Penalty (€/h),Cut time,Sew in hours\n" + BODY,
    "a cost": "job_index,due_date,tardiness_unit_cost,cut,sew\n" + BODY,
    "german": "Auftrag,Fälligkeit,Gewicht,Schnitt (Std.),Nähen\n" + BODY,
    "symbols": "job,d,w,p1,p2\n" + BODY,
    "lettered operations": "#,deadline,weight,D,R\n" + BODY,
    "unknown first heading": "Kennung,due,weight,cut,sew\n" + BODY,
    "no first heading": ",due,weight,cut,sew\n" + BODY,
    "row of units": HEADER + ",h,,(h),hours\n" + BODY,
    "groups above": ",,,Times,\n" + CLEAN,
    "two rows of headings": "order,due,weight,Times (h),\n,,,cut,sew\n" + BODY,
    "repeated headings": HEADER + BODY.replace("\nC", f"\n{HEADER}C"),
    "totals": CLEAN + "Total,,,3.8,15\n",
    "totals of everything": CLEAN + "GRAND TOTAL:,52.5,6,3.8,15\n",
    "stale totals": CLEAN + "Total,99,9,9,99\n",
    "totals without a label": CLEAN + ",,,3.8,15\n",
    "totals as formulas": CLEAN + "Sum,=SUM(B2:B4),,=SUM(D2:D4),=SUM(E2:E4)\n",
    "subtotals": CLEAN.replace("\nC", "\nTotal week 1,,,1.8,9\nC") + "Average,17.5,2,1.27,5\n",
    "footer": CLEAN + "\nPrinted on,2026-03-02\nOrders:,3\nChecked by,,,planning,office\n",
    "rows prepared for more": CLEAN + ",,,0,0\n",
    "noise": CLEAN.replace("0.3", "0.30000000000000004").replace("12.5", "1.25E+01"),
    "units in cells": CLEAN.replace("1.5,4", "1.5 h,4h").replace("2,6", "2 hours,6"),
    "minutes in one cell": CLEAN.replace("cut", "cut (h)").replace("1.5", "90 min"),
    "hours and minutes": CLEAN.replace("1.5", "1:30").replace("0.3", "0:18:00"),
    "row numbers": with_column("", "0", "1", "2", first=True),
    "a running number": with_column("No.", "1", "2", "3", first=True),
    "text": with_column("Colour", "red", "", "blue"),
    "dates": with_column("Ordered", "2026-01-05", "2026-01-06", "2026-01-07"),
    "codes": with_column("Debtor", "00417 ", "00418 ", "00500 "),
    "a text for priority": with_column("Priority", "high", "low", "low"),
    "an empty column with a heading": with_column("Spare", "", "", ""),
}


@pytest.mark.parametrize("text", SPELLINGS.values(), ids=SPELLINGS)
def test_a_spelling_gives_the_clean_files_values(plan, text):
    assert values(plan(text)) == EXPECTED


@pytest.mark.parametrize(
    "heading",
    ["Qty", "Order quantity", "Total (h)", "Priority", "Price (€)", "Weight (kg)", "Customer no"],
)
def test_numbers_that_are_not_times_are_left_out_with_a_note(plan, heading, caplog):
    assert values(plan(with_column(heading, "100", "250", "40"))) == EXPECTED
    assert f"ignored columns: {heading!r}" in caplog.text


@pytest.mark.parametrize("heading", ["Oven D", "Wash part", "Delivery", "Weigh", "Count (h)", "30"])
def test_an_operation_may_have_any_name(plan, heading):
    assert [row[-1] for row in values(plan(with_column(heading, "7", "8", "9")))] == [7, 8, 9]


def test_it_always_says_how_the_file_was_understood(plan, caplog):
    instance = plan(with_column("Note", "a", "b", "c"))
    assert [(op.name, op.after) for op in instance.operations] == [("cut", ()), ("sew", (0,))]
    assert "3 orders; order = 'order', due = 'due', weight = 'weight'" in caplog.text
    assert "operations: 'cut' -> 'sew'; ignored columns: 'Note'" in caplog.text


def test_an_empty_cell_or_a_dash_is_a_skip_and_zero_a_visit(plan, caplog):
    instance = plan("order,due,cut,sew\nA,1,,0\nB,,2,–\n")
    assert values(instance) == [("A", 1, 1, None, 0), ("B", None, 1, 2, None)]
    assert "is a skip: the order does not visit that machine (C2, D3)" in caplog.text
    assert "no due date, so never late: B3" in caplog.text


@pytest.mark.parametrize(
    ("text", "note"),
    [
        (CLEAN.replace("weight", "priority"), "a larger number is more urgent"),
        (with_column("Hours", "5.5", "5.3", "8"), "it equals the others' sum"),
        (with_column("Dry", "1-2", "ca. 3", "2?"), "not read as an operation: 'Dry'"),
        (with_column("Dry", "1:30:00 AM", "", "2:00 AM"), "not read as an operation: 'Dry'"),
        (CLEAN.replace("\nC", "\nTotal"), "read as an order named 'Total'"),
    ],
)
def test_a_doubtful_reading_gets_a_warning(plan, text, note, caplog):
    assert [row[1:5] for row in values(plan(text))] == [row[1:] for row in EXPECTED]
    assert note in caplog.text


@pytest.mark.parametrize(
    ("text", "unit", "expected"),
    [
        ("order,due (d),cut (h),sew (h)\nA,2,3,4", "h", (48, 1, 3, 4)),
        ("order,due (h),cut (h),sew (min)\nA,2,3,30", "h", (2, 1, 3, 0.5)),
        ("order,due (h),cut (h),sew (min)\nA,2,3,20", "min", (120, 1, 180, 20)),
        ("Processing times - minutes\norder,due (h),cut\nA,2,3", "min", (120, 1, 3)),
        ("All times in minutes\norder,due (h),cut\nA,2,3", "min", (120, 1, 3)),
    ],
)
def test_mixed_units_are_converted_without_loss(plan, text, unit, expected, caplog):
    instance = plan(text)
    assert (instance.time_unit, values(instance)[0][1:]) == (unit, expected)
    assert "the units differ" in caplog.text


def test_priorities_in_words_are_not_dropped_in_silence(plan, caplog):
    instance = plan("order,due,Priority,cut\nA,1,High,2\nB,1,Low,2\n")
    assert [order.weight for order in instance.orders] == [1, 1]
    assert "'Priority' holds no numbers, so all orders count alike" in caplog.text


def test_without_due_dates_the_objective_has_to_be_asked_for(plan):
    with pytest.raises(InputError, match="head it 'due', or give --objective makespan"):
        plan("order,cut,sew\nA,1,2\n")
    assert len(plan("order,cut,sew\nA,1,2\n", objective="makespan").operations) == 2


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ("2026-03-04", "2026-03-15T14:30"),
        ("4.3.2026", "15.03.26 14:30:00"),
        ("04/03/2026", "15/03/2026 14:30"),
        ("3/4/2026", "3/15/2026 2:30 PM"),
        ("4 Mar 2026", '"Sunday, March 15th, 2026 14:30"'),
    ],
)
def test_calendar_dates_count_from_the_start(plan, first, second):
    instance = plan(f"order,due,cut (min)\nA,{first},1\nB,{second},1\n", start="2026-03-03 06:00")
    assert [order.due for order in instance.orders] == [18 * 60, (12 * 24 + 8) * 60 + 30]


def test_an_overdue_order_keeps_its_due_date(plan, caplog):
    text = "order,Due (dd/mm/yyyy),release,cut\nA,02/03/2026,2026-03-01,1\n"
    (order,) = plan(text, start="2026-03-03").orders
    assert (order.due, order.release) == (-24, 0)
    assert "overdue at the start, and all their lateness counts: 'A'" in caplog.text
    assert "they are read in h" in caplog.text


@pytest.mark.parametrize(
    ("text", "start", "message"),
    [
        (CLEAN.replace("30", "2026-03-04"), None, r"cell B4 .*needs --start"),
        ("order,due,cut\nA,03/04/2026,1", "2026-03-01", r"cell B2 .*day or month first"),
        ("order,due,cut\nA,30/02/2026,1", "2026-01-01", r"cell B2 .*not in the calendar"),
        ("order,due,cut\nA,2026-03-04,1\nB,5,1", "2026-03-01", r"cell B3 .*not a date"),
        ("order,due,cut\nA,2026-03-04T10:00Z,1", "2026-03-01", r"cell B2 .*time zone"),
        ("order,due,cut\nA,46085,1", "2026-03-01", r"cell B2 .*number for a date"),
        ("order,due,cut\nA,20260304,1", "2026-03-01", r"cell B2 .*number for a date"),
        ("order,due,cut,to,A,B\nA,3,1,A,0,1\nB,3,1,B,2,0", None, "'to' starts a matrix"),
        (CLEAN + "\nChangeovers\n,red,blue\nred,0,1\nblue,2,0", None, "row 7 starts a matrix"),
        (CLEAN + "from/to,C,007\n007,1,0\nC,0,2", None, "row 5 starts a matrix"),
        (CLEAN.replace("30", "4-Mar"), "2026-03-01", "cell B4 .*a date without a year"),
        ("order,due,cut\nA,14:00,1", "2026-03-01 06:00", r"cell B2 .*a time of day"),
        (CLEAN.replace("30", '"1,234"'), None, r"cell B4 .*'1,234' is ambiguous"),
        (CLEAN.replace("0.3", "-0.3"), None, r"cell D3 \(row 3, order 'Áo 01', 'cut'\).*negative"),
        (CLEAN.replace("0.3", "O.3"), None, r"cell D3 .*'O.3' is not a number"),
        (CLEAN.replace("0.3", "NaN"), None, r"cell D3 .*not a number"),
        (CLEAN.replace("0.3", "#REF!"), None, r"cell D3 .*#REF!"),
        (CLEAN.replace("0.3", "=1+1"), None, r"cell D3 .*formula"),
        (CLEAN.replace("0.3", "20 min"), None, r"cell D2 .*no unit, unlike other cells"),
        (CLEAN.replace("0.3", "0,3"), None, r"cell F3: .*without a heading"),
        (CLEAN.replace("\nC", "\n007"), None, r"cell A4 .*duplicate name '007', also in row 2"),
        (with_column("Setup", "1", "1", "1"), None, "which operation has the changeovers in"),
        (CLEAN.replace("\nC", "\n"), None, r"cell A4 .*no name"),
        (CLEAN.replace("weight", "wieght"), None, "did you mean 'weight'"),
        (CLEAN.replace("weight", "due"), None, "could give the due"),
        (CLEAN.replace("sew", "cut"), None, "duplicate name 'cut'"),
        (CLEAN.replace("sew", "sew (min/pc)"), None, "a time for each piece"),
        ("order,due (d),cut (h),sew\nA,1,2,3", None, "'sew' has no unit"),
        ("order,due,cut (min)\nA,1,2:30", None, "could be h:mm or m:ss"),
        ("order,due,qty\nA,1,2", None, r"no column holds processing times \(ignored: 'qty'\)"),
        (HEADER, None, "no orders"),
        (BODY, None, "no row has the headings"),
    ],
)
def test_what_is_wrong_or_ambiguous_is_named_and_nothing_else_is_said(
    plan, text, start, message, caplog
):
    with pytest.raises(InputError, match=rf"plan\.(csv|xlsx): .*{message}"):
        plan(text, start=start)
    assert not caplog.records


def test_an_order_named_like_a_heading_does_not_start_the_table(plan):
    instance = plan("order,cut,sew\nCC,1,2\nDD,3,4\nEE,5,6", objective="makespan")
    assert [order.name for order in instance.orders] == ["CC", "DD", "EE"]


def test_times_that_are_the_next_orders_names_do_not_start_a_matrix(plan):
    assert len(plan("order,due,cut\n1,2,3\n2,0,1\n3,1,0").orders) == 3
