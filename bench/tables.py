"""Any DataFrame as text, Markdown, CSV or LaTeX. What its cells say stays text in each."""

import csv
import io
import re
import textwrap
from collections.abc import Callable, Container, Mapping
from decimal import Decimal
from numbers import Real
from typing import Any

import pandas as pd
from tabulate import DataRow as Cells
from tabulate import Line, TableFormat, tabulate

from shopbench.instances.errors import InputError, suggestion
from shopbench.instances.output import printable, spreadsheet_text, to_json

_MARKDOWN_SIGNS = re.compile(r"[\\`*\[\]<>|&~$]|(?<![^\W_])_|_(?![^\W_])|:(?=//)")
_LATEX_SIGNS = {sign: f"\\{sign}" for sign in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    # After the line break that ends a row, these two would be read as its options.
    "[": "{[}",
    "*": "{*}",
}
_NARROWEST_NOTE = 40  # characters
_ROW = Cells("", "  ", "")
_RULED = TableFormat(None, Line("", "─", "  ", ""), None, None, _ROW, _ROW, 0, None)


class Bold(str):
    """A cell that stands out, in the styles that can show it."""


def markdown_text(text: str) -> str:
    return _MARKDOWN_SIGNS.sub(r"\\\g<0>", printable(text))


def latex_text(text: str) -> str:
    return "".join(_LATEX_SIGNS.get(sign, sign) for sign in printable(text))


#: The layout, how to escape a cell, and how to make it bold.
_STYLES: dict[str, tuple[str | TableFormat, Callable[[str], str], str]] = {
    "text": (_RULED, printable, "{}"),
    "markdown": ("pipe", markdown_text, "**{}**"),
    "latex": ("latex_raw", latex_text, r"\textbf{{{}}}"),
}


def render(
    frame: pd.DataFrame,
    style: str = "text",
    formats: Mapping[str, str] | None = None,
    right: Container[str] = (),
    note: str = "",
) -> str:
    """The table without its index. `formats` gives columns a format such as ".2%".

    Other numbers keep every digit, and so do all numbers in CSV. Missing values are blank.
    Numbers are aligned to the right, and so are the columns in `right`. A `note` goes at the
    foot, but not in CSV.
    """
    if style == "csv":
        return _csv(frame)
    if style not in _STYLES:
        raise InputError(f"unknown kind of table {style!r}{suggestion(style, [*_STYLES, 'csv'])}")
    layout, escaped, bold = _STYLES[style]

    def shown(value: Any, name: str) -> str:
        text = escaped(_cell(value, (formats or {}).get(name)))
        return bold.format(text) if isinstance(value, Bold) else text

    columns = _columns(frame)
    cells = [[shown(value, name) for value in values] for name, values in columns]
    sides = [
        "right" if name in right or any(map(_is_number, values)) else "left"
        for name, values in columns
    ]
    text = tabulate(
        list(zip(*cells, strict=True)),
        [escaped(name) for name, _ in columns],
        tablefmt=layout,
        disable_numparse=True,
        colalign=sides if len(frame) else None,
    )
    if note and style == "latex":
        headed = ([name, *own] for (name, _), own in zip(columns, cells, strict=True))
        widths = [max(len(re.sub(r"\\\w+|[{}]", "", cell)) for cell in own) for own in headed]
        return _with_latex_note(text, note, widths)
    return f"{text}\n\n{escaped(note)}" if note else text


def _with_latex_note(table: str, note: str, widths: list[int]) -> str:
    """As rows about as wide as the table, which need no package and go wherever it goes."""
    body, end, _ = table.rpartition(r"\end{tabular}")
    lines = textwrap.wrap(note, max(_NARROWEST_NOTE, sum(widths) + 2 * len(widths)))
    row = r"\multicolumn{%d}{l}{\footnotesize %s} \\"
    return body + "".join(row % (len(widths), latex_text(line)) + "\n" for line in lines) + end


def _csv(frame: pd.DataFrame) -> str:
    def cell(value: object) -> str:
        text = _cell(value)
        return text if _is_number(value) else spreadsheet_text(printable(text))

    columns = [map(cell, [name, *values]) for name, values in _columns(frame)]
    output = io.StringIO()
    csv.writer(output, lineterminator="\n").writerows(zip(*columns, strict=True))
    return output.getvalue().removesuffix("\n")


def _columns(frame: pd.DataFrame) -> list[tuple[str, list[Any]]]:
    """Column by column, since going by rows would turn integers into floats."""
    return [(str(name), column.tolist()) for name, column in frame.items()]


def _is_number(value: object) -> bool:
    return isinstance(value, Real | Decimal) and not isinstance(value, bool) and value == value


def _cell(value: Any, number_format: str | None = None) -> str:
    if isinstance(value, str):
        return value
    if isinstance(value, bool | list | tuple):
        return to_json(value)
    if pd.isna(value):
        return ""
    if number_format and _is_number(value):
        return format(value, number_format)
    if isinstance(value, float):
        return str(value).removesuffix(".0")
    return format(value, "f") if isinstance(value, Decimal) else str(value)
