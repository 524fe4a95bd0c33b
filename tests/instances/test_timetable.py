"""The schedule as a table for the shop floor."""

from datetime import datetime

import pytest
from openpyxl import load_workbook

from shopbench.instances import InputError, earliest_schedule, load_all
from shopbench.instances.build import build
from shopbench.instances.calendar import Calendar
from shopbench.instances.draft import Draft, OperationDraft, OrderDraft, TableDraft
from shopbench.instances.timetable import save_timetable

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
