"""Read a table of results from elsewhere, as CSV."""

import csv
import re
from collections.abc import Iterator
from contextlib import suppress
from decimal import Decimal
from pathlib import Path
from typing import Any

import pandas as pd

from shopbench.instances.errors import InputError, file_errors, log, notes_about
from shopbench.instances.formats.base import Source
from shopbench.instances.output import from_spreadsheet_text

from ..statistics.columns import NEEDED, SIZE

_NUMBERS = (
    *("objective", "reference", "published", "reference_bound", "late_objective", "runtime"),
    *("time_to_best", "time_limit", "iteration_limit", "threads", *SIZE),
)
_TRUTHS = ("free_order", "over_budget")
_KNOWN = {*NEEDED, *_NUMBERS, *_TRUTHS, "seed", "status", "family", "objective_name"}
_NOTHING = {"", "-", "–", "—", "na", "n/a", "#n/a", "nan", "none", "null", "inf", "infinity"}
_FAILURES = {"failed", "error", "timeout", "infeasible"}  # in place of an objective
#: A number with a decimal point, and one with a decimal comma. The other mark groups thousands.
_POINT, _COMMA = (
    re.compile(rf"[-+]?(\d*|[1-9]\d{{0,2}}(\{group}\d{{3}})+)(\{mark}\d*)?(?<=[\d.])(e[-+]?\d+)?")
    for mark, group in (".,", ",.")
)
_Notations = tuple[re.Pattern[str], re.Pattern[str]]
_LONGEST_CELL = 2**28  # characters; a run's history or tasks may be long


def read_results(path: Path, content: bytes | None = None) -> pd.DataFrame:
    """A row for each run. A blank objective is a failed run, and other columns are kept."""
    with file_errors(path), notes_about(path):
        lines = list(Source(path, content=content).lines())
        delimiter, headings, rows = _parsed(lines)
        if not rows:
            raise InputError("it holds no results")
        texts: dict[str, dict[int, str]] = {}
        for index, name in enumerate(headings):
            if name in texts:
                raise InputError(f"two columns are called {name!r}")
            if name:
                texts[name] = {line: row[index].strip() for line, row in rows.items()}
        notations = _notations(texts, delimiter)
        columns = {name: _column(name, cells, notations) for name, cells in texts.items()}
    return pd.DataFrame(columns)


def _parsed(lines: list[str]) -> tuple[str, list[str], dict[int, list[str]]]:
    """The delimiter that shows the headings, those, and the rows below them by their lines."""
    fewest = list(NEEDED)
    for delimiter in ",;\t|":
        rows = _rows(lines, delimiter)
        for _, cells in rows:
            headings = list(map(_heading, cells))
            lacking = [name for name in NEEDED if name not in headings]
            fewest = min(fewest, lacking, key=len)
            if not lacking:
                return delimiter, headings, _below(headings, cells, rows)
    raise InputError(
        "a table of results needs the columns instance, solver and objective, "
        f"and this one lacks {', '.join(fewest)}"
    )


def _rows(lines: list[str], delimiter: str) -> Iterator[tuple[int, list[str]]]:
    csv.field_size_limit(max(csv.field_size_limit(), _LONGEST_CELL))
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    try:
        yield from ((reader.line_num, cells) for cells in reader if any(map(str.strip, cells)))
    except csv.Error as error:
        raise InputError(f"line {reader.line_num}: {error}") from None


def _below(
    headings: list[str], header: list[str], rows: Iterator[tuple[int, list[str]]]
) -> dict[int, list[str]]:
    """Files that were joined repeat their header."""
    found = {}
    for line, cells in rows:
        if any(map(str.strip, cells[len(headings) :])):
            raise InputError(f"line {line}: it has more cells than there are headings")
        if cells != header:
            found[line] = cells + [""] * (len(headings) - len(cells))
    return found


def _heading(cell: str) -> str:
    plain = re.sub(r"[\s-]+", "_", cell.strip().lower())
    return plain if plain in _KNOWN else cell.strip()


def _given(name: str, cells: dict[int, str]) -> dict[int, str]:
    """The cells that are not blank in some way, without spaces between thousands."""
    blank = _NOTHING | _FAILURES if name == "objective" else _NOTHING
    texts = {line: re.sub(r"[\u00a0\u202f]", "", cell.lower()) for line, cell in cells.items()}
    return {line: text for line, text in texts.items() if text not in blank}


def _notations(texts: dict[str, dict[int, str]], delimiter: str) -> _Notations:
    """The likelier first. One cell such as 0,5 settles what 1.200 means in every column."""
    cells = {text for name in _NUMBERS for text in _given(name, texts.get(name, {})).values()}
    fits_point, fits_comma = (all(map(one.fullmatch, cells)) for one in (_POINT, _COMMA))
    if not (fits_point and fits_comma):
        return (_COMMA, _POINT) if fits_comma else (_POINT, _COMMA)
    unclear = min((text for text in cells if re.search("[.,]", text)), default="")
    if unclear and delimiter == ";":
        log.warning(f"{unclear} could be in thousands, and is read as a number with decimals")
    return (_COMMA, _POINT) if "," in unclear and delimiter == ";" else (_POINT, _COMMA)


def _column(name: str, cells: dict[int, str], notations: _Notations) -> list[Any]:
    if name in ("instance", "solver"):
        for line in (line for line, cell in cells.items() if not cell):
            raise InputError(f"line {line}: it names no {name}")
        return list(map(from_spreadsheet_text, cells.values()))
    if name in _TRUTHS:
        return [cell.lower() in ("true", "1", "yes") for cell in cells.values()]
    if name in _NUMBERS:
        return _numbers(name, cells, notations)
    if name != "fingerprint":
        with suppress(InputError):
            return _numbers(name, cells, notations)
    return [from_spreadsheet_text(cell) or None for cell in cells.values()]


def _numbers(name: str, cells: dict[int, str], notations: _Notations) -> list[Any]:
    """By the first notation that fits the whole column."""
    given = _given(name, cells)
    misfits = [[line for line in given if not one.fullmatch(given[line])] for one in notations]
    if all(misfits):
        line = min(misfits, key=len)[0]
        raise InputError(f"line {line}: the {name} {cells[line][:40]!r} is not a number")
    marks = {".": "", ",": "."} if notations[misfits.index([])] is _COMMA else {",": ""}
    plain = str.maketrans(marks)
    return [_exact(given[line].translate(plain)) if line in given else None for line in cells]


def _exact(text: str) -> float | Decimal:
    """A Decimal only where a float would lose digits."""
    if text.lstrip("+-").isdigit() and len(text) < 16:
        return int(text)
    return float(text) if Decimal(repr(float(text))) == Decimal(text) else Decimal(text)
