import csv
import io
import logging

import pytest
from openpyxl import Workbook

from shopbench.instances import load
from shopbench.instances.errors import notes_about
from shopbench.instances.options import ReadingOptions
from shopbench.instances.reader import Reader


def _stored(text):
    """As a spreadsheet stores what is typed into it."""
    is_number = text.replace(".", "", 1).isdecimal() and text != "007"
    return float(text) if is_number else text or None


def _by_printed_mapping(path, keywords, mapping):
    """Every table that a test loads must give the same instance by what `inspect` prints."""
    with notes_about("again") as notes:
        mapping.write_text(Reader(ReadingOptions(**keywords)).mapping_text(str(path)), "utf-8")
        instance = load(
            path, **keywords | {"columns": None, "operations": None, "mapping": mapping}
        )
        notes.clear()
    return instance


@pytest.fixture
def workbook(tmp_path):
    """Saves sheets that are given as CSV text. `edit` may change the workbook first."""

    def write(edit=lambda book: None, **sheets):
        book = Workbook()
        book.remove(book.active)
        for title, text in sheets.items():
            sheet = book.create_sheet(title)
            for row in csv.reader(io.StringIO(text)):
                sheet.append([_stored(cell) for cell in row])
        edit(book)
        book.save(tmp_path / "plan.xlsx")
        return tmp_path / "plan.xlsx"

    return write


@pytest.fixture(params=["csv", "xlsx"])
def plan(request, tmp_path, workbook, caplog):
    """Loads sheets that are given as CSV text, once from CSV files and once from a workbook."""
    caplog.set_level(logging.INFO, "shopbench")

    def read(orders, start=None, objective=None, options=None, **others):
        if request.param == "xlsx":
            path = workbook(**{"orders" if others else "Sheet1": orders}, **others)
        else:
            path = tmp_path / ("plan" if others else "plan.csv")
            if others:
                path.mkdir(exist_ok=True)
            for title, text in ({"orders": orders} | others).items():
                (path / f"{title}.csv" if others else path).write_text(text, encoding="utf-8")
        keywords = {"start": start, "objective": objective, **(options or {})}
        instance = load(path, **keywords)
        assert _by_printed_mapping(path, keywords, tmp_path / "mapping.toml") == instance
        return instance

    return read
