"""The schedule as a table for the shop floor."""

from dataclasses import replace
from datetime import datetime
from functools import partial

import pytest
from openpyxl import load_workbook
from plants import blocked_lines, random_plant, sequences_of, two_presses

from shopbench.bench.planner.phrases import Calendar
from shopbench.bench.planner.timetable import save_timetable
from shopbench.instances import InputError, check, earliest_schedule, load_all
from shopbench.instances.model.builder import build
from shopbench.instances.model.draft import (
    Draft,
    MachineDraft,
    OperationDraft,
    OrderDraft,
    TableDraft,
    line_of,
)
from shopbench.instances.model.objectives import OBJECTIVES

SHOP = build(
    Draft(
        "by hand",
        [OperationDraft("cut", [], "saw", "T"), OperationDraft("sew", ["cut"])],
        [
            OrderDraft("=A", [2, 3], due=5, weight=2),
            OrderDraft("007", [1.5, None], due=4),
            OrderDraft("idle", [None, None]),
        ],
        {"T": TableDraft([[0, 9, 0], [0.5, 0, 0], [0, 0, 0]])},
        time_unit="h",
    )
)
SCHEDULE = earliest_schedule(SHOP, [1, 0, 2])


def test_a_csv_has_each_operation_with_its_orders_lateness(tmp_path):
    save_timetable(SHOP, SCHEDULE, tmp_path / "out.csv")
    assert (tmp_path / "out.csv").read_text().splitlines() == [
        "order,operation,machine,changeover,start,end,"
        "position,completion,due,lateness,tardiness,weight",
        "007,cut,saw,0,0,1.5,1,1.5,4,-2.5,0,1",
        "'=A,cut,saw,0.5,2,4,2,7,5,2,2,2",
        "'=A,sew,sew,0,4,7,2,7,5,2,2,2",
        "idle,,,,,,3,0,,,0,1",
    ]


def test_a_workbook_has_operations_and_orders_and_with_a_start_their_dates(tmp_path):
    save_timetable(SHOP, SCHEDULE, tmp_path / "out.xlsx", Calendar.of(SHOP, "2026-03-02 06:00"))
    book = load_workbook(tmp_path / "out.xlsx")
    moments = (datetime(2026, 3, 2, 8), datetime(2026, 3, 2, 10))
    assert list(book["schedule"].values)[2] == ("=A", "cut", "saw", 0.5, 2, 4, *moments)
    assert list(book["lateness"].values)[1][:7] == ("007", 1, 1.5, 4, -2.5, 0, 1)
    assert book["schedule"]["A3"].data_type == "s"


def test_a_saved_schedule_does_not_pass_for_an_instance(tmp_path):
    for name in ("out.csv", "out.xlsx"):
        save_timetable(SHOP, SCHEDULE, tmp_path / name)
    with pytest.raises(InputError, match="no instances"):
        load_all(tmp_path)


def test_another_extension_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"\.csv or \.xlsx"):
        save_timetable(SHOP, SCHEDULE, tmp_path / "out.pdf")


def test_thirds_of_an_hour_add_up_to_whole_minutes():
    calendar = Calendar.of(SHOP, "2026-03-02")
    assert calendar.moment(6 * 0.3333) == datetime(2026, 3, 2, 2)


def test_a_plant_gets_a_summary_and_a_printable_list_for_each_unit(tmp_path):
    save_timetable(*two_presses(), tmp_path / "out.xlsx")
    book = load_workbook(tmp_path / "out.xlsx")
    assert book.sheetnames == ["schedule", "lateness", "summary", "Print #1", "Print #2", "Dry"]
    friday, monday = (partial(datetime, 2027, 3, day) for day in (5, 8))
    assert [row[:6] for row in book["Print #1"].values] == [
        ("order", "family", "task", "start", "end", "takes"),
        ("A", "red", "Print", friday(7), friday(13), "6 h"),
        ("C", "blue", "changeover", friday(13), monday(7), "2 h"),
        ("C", "blue", "Print", monday(7), monday(9), "2 h"),
    ]
    assert list(book["Print #2"].values)[1][-2:] == ("Fri 5 Mar 24:00", "2 d 12 h")
    assert list(book["schedule"].values)[3] == (
        "B",
        "Print",
        "Print",
        0,
        1,
        74,
        2,
        friday(7),
        monday(8),
    )
    facts = dict(book["summary"].values)
    assert facts["late orders"] == "1 of 3: B by 2 d 12 h"
    assert facts["bottleneck"] == "Print, busy for 68% of its open time (7% changing over)"
    sheet = book["Print #1"]
    assert sheet.sheet_properties.pageSetUpPr.fitToPage and sheet.print_title_rows == "$1:$1"


def test_any_machine_name_makes_a_title_of_its_own(tmp_path):
    names = ["Summary", "a/b", "A:B", "'", "x" * 40 + "1" + "y" * 40, "x" * 40 + "2" + "y" * 40]
    instance = build(Draft("names", line_of(names), [OrderDraft("A", [1] * len(names))]))
    save_timetable(instance, earliest_schedule(instance, [0]), tmp_path / "out.xlsx")
    book = load_workbook(tmp_path / "out.xlsx")
    assert book.sheetnames[3:7] == ["Summary (2)", "a_b", "A_B (2)", "_"]
    assert [sheet["B2"].value for sheet in book.worksheets[3:]] == names
    assert max(map(len, book.sheetnames)) == 31


@pytest.mark.parametrize(("seed", "objective"), list(enumerate(OBJECTIVES)))
def test_the_summary_gives_the_checked_objective(seed, objective, tmp_path):
    instance = random_plant(seed, orders=5, objective=objective, huge=False)
    schedule = earliest_schedule(instance, sequences_of(instance)[-1])
    save_timetable(instance, schedule, tmp_path / "out.xlsx")
    shown = dict(load_workbook(tmp_path / "out.xlsx")["summary"].values)[instance.criterion.label]
    exact = shown.rpartition("(")[2].split()[0]
    assert float(exact) == pytest.approx(instance.to_objective(check(instance, schedule)), abs=1e-4)


def records(sheet):
    headings, *rows = sheet.values
    return [dict(zip(headings, row, strict=True)) for row in rows]


@pytest.mark.parametrize("has_sequence", [True, False])
def test_a_named_unit_has_its_own_list_with_its_own_times(has_sequence, tmp_path):
    instance, schedule = blocked_lines()
    schedule = schedule if has_sequence else replace(schedule, sequence=None)
    save_timetable(instance, schedule, tmp_path / "out.xlsx")
    book = load_workbook(tmp_path / "out.xlsx")
    assert book.sheetnames[3:] == ["Old line", "New line", "Pack"]
    new, old = records(book["New line"]), records(book["Old line"])
    assert [(row["task"], row["end"].hour, row["takes"]) for row in new] == [
        ("Sew", 10, "2 h"),
        ("blocked", 14, "4 h"),
    ]
    assert (old[0]["Qty"], old[1]["from"], old[1]["to"]) == ("40", "shirt", "coat")
    sewing = records(book["schedule"])[2]
    assert (sewing["unit"], sewing["blocked_until"]) == ("New line", 8)
    assert dict(book["summary"].values)["Sew"] == (
        "busy for 61% of its open time (11% changing over), and blocked for 22%"
    )


def test_the_lateness_sheet_gives_causes_and_slack(tmp_path):
    save_timetable(*blocked_lines(), tmp_path / "out.xlsx")
    rows = records(load_workbook(tmp_path / "out.xlsx")["lateness"])
    assert [(row["late by"], row["slack"], row["main cause"]) for row in rows] == [
        (None, "1 h", None),
        ("3 h", None, "waits 4 h for Pack, behind A"),
        ("8 h", None, "too little time: even if it went first, it would end Mon 1 Mar 11:00"),
    ]


def test_a_due_date_at_the_end_of_a_day_stays_on_that_day(tmp_path):
    save_timetable(*two_presses(), tmp_path / "out.xlsx")
    sheet = load_workbook(tmp_path / "out.xlsx")["lateness"]
    assert sheet["I1"].value == "due_at"
    assert (sheet["I2"].value.day, sheet["I2"].number_format) == (5, 'ddd d mmm "24:00"')


def test_very_many_units_share_one_list(tmp_path):
    orders = [OrderDraft(f"J{k}", [1]) for k in range(60)]
    instance = build(Draft("many", line_of(["M"]), orders, machines={"M": MachineDraft(60)}))
    save_timetable(instance, earliest_schedule(instance, range(60)), tmp_path / "out.xlsx")
    book = load_workbook(tmp_path / "out.xlsx")
    assert book.sheetnames[3:] == ["M"] and records(book["M"])[59]["unit"] == "M #60"
