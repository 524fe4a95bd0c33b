"""`convert` and `generate`, and planners' files from the command line."""

import inspect
import json

import msgspec
import pytest

from shopbench.bench.cli import invoke
from shopbench.bench.cli.commands.generate import command as generate_command
from shopbench.instances import generate, load
from shopbench.instances.catalogue.generators import FAMILIES
from shopbench.instances.formats import native


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("out", ["plan.xlsx", "plan.json", "plan/"])
def test_convert_gives_a_template_that_reads_back(out, capsys):
    assert invoke(["convert", "case10", out]) == 0
    assert capsys.readouterr() == ("", f"wrote {out}\n")
    assert load(out) == load("case10")


def test_convert_takes_the_reading_options_and_says_what_it_understood(tmp_path, capsys):
    (tmp_path / "a.dat").write_text("Job;Due;Qty;Cut\x1b[2J (h)\nA;2026-03-03;5;1,5\n")
    options = ["--format", "csv", "--start", "2026-03-02", "--objective", "makespan"]
    assert invoke(["convert", "a.dat", "a.json", *options]) == 0
    written = json.loads((tmp_path / "a.json").read_text())
    assert written["objective"] == "makespan"
    assert written["orders"] == [{"name": "A", "due": 24, "times": [1.5]}]
    assert "operations: 'Cut\\x1b[2J (h)'; ignored columns: 'Qty'" in capsys.readouterr().err


@pytest.mark.parametrize(
    "arguments",
    [
        "convert a.csv ./a.csv",
        "convert a.csv#1 a.csv",
        "convert a.csv a.csv/b.json",
        "convert a.csv b.xls",
        "convert missing.csv b.json",
        "generate line --orders 0 --out b.json",
        "generate line --orders 3 --changeover 1.5 --out b.json",
        "generate line --orders 3 --out b.csv",
    ],
)
def test_bad_input_gets_exit_2_and_changes_nothing(tmp_path, arguments, capsys):
    (tmp_path / "a.csv").write_text("order,due,cut\nA,1,2\n")
    assert invoke(arguments.split()) == 2
    assert capsys.readouterr().err.splitlines()[-1].startswith("error: ")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["order,due,cut\nA,1,2\n"]


def test_convert_does_not_replace_a_sheet_of_the_plan_that_it_reads(tmp_path, capsys):
    assert invoke(["generate", "line", "--orders=2", "--changeover=0", "--out=plan"]) == 0
    before = (tmp_path / "plan/operations.csv").read_text()
    for out in ("plan", "plan/operations.csv"):
        assert invoke(["convert", "plan", out]) == 2
        assert "would overwrite the instance" in capsys.readouterr().err
    assert (tmp_path / "plan/operations.csv").read_text() == before


def test_generate_passes_its_options_on(capsys):
    arguments = "generate line --orders 6 --machines 2 --seed 4 --changeover 124 --due-rule work"
    expected = generate("line", orders=6, machines=2, seed=4, changeover=124, due_rule="work")
    assert invoke(arguments.split()) == 0
    assert native.loads(capsys.readouterr().out) == expected
    assert invoke([*arguments.split(), "--out", "a.xlsx"]) == 0
    assert load("a.xlsx") == expected


def test_every_option_of_every_family_is_a_flag():
    options = {field.name for kind in FAMILIES.values() for field in msgspec.structs.fields(kind)}
    assert options <= set(inspect.signature(generate_command).parameters)
