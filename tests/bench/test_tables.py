"""Tables keep numbers exact and names as text."""

import csv

import pandas as pd
import pytest

from shopbench.bench.tables import render


def cell(value, style):
    return render(pd.DataFrame({"name": [value]}), style)


@pytest.mark.parametrize(
    ("name", "style", "shown"),
    [
        ("007", "text", "007"),
        ("1e3", "markdown", "| 1e3 "),
        ("a\x1b[2Jb\nc", "text", r"a\x1b[2Jb\nc"),
        ("a|b <i> *c*", "markdown", r"a\|b \<i\> \*c\*"),
        ("_ta_001_", "markdown", r"\_ta_001\_"),
        (r"50% & \input{x}_", "latex", r"50\% \& \textbackslash{}input\{x\}\_"),
        ("=SUM(A1)", "csv", "'=SUM(A1)"),
    ],
)
def test_a_name_stays_text(name, style, shown):
    assert shown in cell(name, style)


def test_csv_keeps_digits_signs_and_lists():
    frame = pd.DataFrame(
        {"big": [2**60 + 1], "gap": [-0.125], "none": [None], "sequence": [["a,b", "c"]]}
    )
    rows = list(csv.reader(render(frame, "csv", {"gap": ".0%"}).splitlines()))
    assert rows == [list(frame), ["1152921504606846977", "-0.125", "", '["a,b", "c"]']]


def test_formats_apply_and_missing_values_are_blank():
    frame = pd.DataFrame({"name": ["a", "b"], "gap": [0.125, None]})
    lines = render(frame, formats={"gap": ".1%"}).splitlines()
    assert [line.split() for line in lines[2:]] == [["a", "12.5%"], ["b"]]


@pytest.mark.parametrize("style", ["text", "markdown", "csv", "latex"])
def test_an_empty_table_has_its_headings(style):
    assert "solver" in render(pd.DataFrame(columns=["solver"]), style)
