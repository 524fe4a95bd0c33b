"""A workbook's values, from python-calamine.

Run as a program, this turns a workbook on standard input into a pickle of its values. So it
imports nothing from shopbench.
"""

import contextlib
import io
import pickle
import sys
from typing import Any

import python_calamine as calamine

#: A sheet's title, whether it is hidden, its first column from 0, and by number each filled row.
Values = tuple[str, bool, int, dict[int, list[Any]]]

_MOST_MEMORY = 2**31
# Newer releases warn unless they are told, and older ones do not know the argument.
_VALUES_ONLY = {"load_merged_cells": False} if hasattr(calamine, "MergedCellsNotLoaded") else {}


def values_of(content: bytes) -> list[Values]:
    """Raises ValueError for whatever the library cannot read."""
    found = []
    try:
        with calamine.load_workbook(io.BytesIO(content)) as book:
            for position, about in enumerate(book.sheets_metadata):
                if about.typ == calamine.SheetTypeEnum.WorkSheet:
                    sheet = book.get_sheet_by_index(position, **_VALUES_ONLY)
                    hidden = about.visible != calamine.SheetVisibleEnum.Visible
                    top, left = sheet.start or (0, 0)
                    blank, rows = [""] * sheet.width, enumerate(sheet.to_python(), top + 1)
                    filled = {number: row for number, row in rows if row != blank}
                    found.append((about.name, hidden, left, filled))
    except calamine.PasswordError:
        raise ValueError("it has a password; save it without") from None
    except KeyboardInterrupt:
        raise
    except BaseException as error:  # a panic in Rust is no Exception, and cannot be imported
        raise ValueError(str(error)) from None
    return found


def _main() -> None:
    with contextlib.suppress(ImportError, ValueError, OSError):  # not every system has this limit
        import resource

        resource.setrlimit(resource.RLIMIT_AS, (_MOST_MEMORY, _MOST_MEMORY))
    answer: list[Values] | str
    try:
        answer = values_of(sys.stdin.buffer.read())
    except ValueError as error:
        answer = str(error)
    pickle.dump(answer, sys.stdout.buffer)


if __name__ == "__main__":
    _main()
