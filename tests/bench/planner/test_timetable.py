"""The schedule as a table for the shop floor."""

from datetime import datetime
from functools import partial

import pytest
from openpyxl import load_workbook
from plants import random_plant, sequences_of, two_presses

from shopbench.bench.planner.phrases import Calendar
from shopbench.bench.planner.timetable import save_timetable
from shopbench.instances import InputError, check, earliest_schedule, load_all
from shopbench.instances.model.builder import build
from shopbench.instances.model.draft import Draft, OperationDraft, OrderDraft, TableDraft, line_of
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
        ("order", "family", "task", "start", "end", "takes (h)"),
        ("A", "red", "Print", friday(7), friday(13), 6),
        ("C", "blue", "changeover", friday(13), monday(7), 2),
        ("C", "blue", "Print", monday(7), monday(9), 2),
    ]
    assert list(book["Print #2"].values)[1][-2:] == ("Fri 2027-03-05 24:00", "2 d 12 h")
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
    assert float(shown) == pytest.approx(instance.to_objective(check(instance, schedule)), abs=1e-4)
