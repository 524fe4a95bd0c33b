"""What is written reads back."""

import csv
from dataclasses import replace

import pytest
from openpyxl import load_workbook

from shopbench.instances import InputError, generate, load, save
from shopbench.instances.model.builder import build
from shopbench.instances.model.draft import Draft, OperationDraft, OrderDraft, TableDraft, draft_of
from support import PITFALLS, pitfall, random_instance

WHOLE = ["plan.json", "plan.xlsx", "plan"]
NAMES = ["007", "Áo 01", "=1+1", "+A", "-B", "@C", "'=D", 'a,"b";c', "\x1b[2J", "_x0041_", "1.50"]


def read_back(instance, path):
    save(instance, path)
    return load(path)


def plain_line(instance):
    draft = draft_of(instance)
    operations = [replace(operation, changeover=None) for operation in draft.operations]
    return build(replace(draft, name="plan", operations=operations, changeovers={}))


@pytest.mark.parametrize("name", WHOLE)
def test_any_instance_reads_back_identically(tmp_path, name):
    instances = [*map(random_instance, range(25)), load("case10"), *map(pitfall, PITFALLS)]
    for number, instance in enumerate(instances):
        assert read_back(instance, tmp_path / str(number) / name) == instance


@pytest.mark.parametrize("name", ["plan.csv", "plan.tsv"])
def test_a_line_without_changeovers_fits_one_table(tmp_path, name):
    for seed in range(40):
        instance = plain_line(random_instance(seed, graph=False, shared=False))
        instance = replace(instance, time_unit="min" if seed % 2 else None)
        assert read_back(instance, tmp_path / name) == instance


def test_a_line_of_whole_numbers_fits_the_researchers_layout(tmp_path):
    for seed in range(10):
        instance = generate("line", name="plan", orders=seed + 1, seed=seed, changeover=seed)
        assert read_back(instance, tmp_path / "plan.txt") == instance


@pytest.mark.parametrize(
    ("name", "message"),
    [("a.csv", r"write .*a\.xlsx"), ("a.txt", "cannot hold branches"), ("a.pdf", "cannot write")],
)
def test_a_format_that_would_lose_something_writes_nothing(tmp_path, name, message):
    with pytest.raises(InputError, match=message):
        save(load("case10"), tmp_path / name)
    assert not list(tmp_path.iterdir())


def test_a_folder_with_other_tables_is_left_alone(tmp_path):
    (tmp_path / "mine.csv").write_text("kept")
    with pytest.raises(InputError, match=r"mine\.csv would be read with it"):
        save(load("case10"), tmp_path)
    assert [path.name for path in tmp_path.iterdir()] == ["mine.csv"]


def test_names_that_a_sheet_cannot_tell_apart_are_refused(tmp_path):
    orders = [OrderDraft(name, [1], 1) for name in ("A", "A ")]
    with pytest.raises(InputError, match=r"would not read back.*write \.json"):
        save(build(Draft("a", [OperationDraft("cut")], orders)), tmp_path / "a.xlsx")


@pytest.mark.parametrize("name", WHOLE)
def test_awkward_names_stay_text_and_read_back(tmp_path, name):
    names = [*NAMES, "due", "initial", "Total"]
    operations = [OperationDraft(n, names[:k][-2:], n, n) for k, n in enumerate(names)]
    orders = [OrderDraft(n, [1] * len(names), 5, family=n) for n in names]
    table = TableDraft([range(len(names))] * len(names), range(len(names)), names)
    instance = build(Draft("=name", operations, orders, dict.fromkeys(names, table)))
    assert read_back(instance, tmp_path / name) == instance
    if name == "plan.xlsx":
        cells = [c for sheet in load_workbook(tmp_path / name) for row in sheet for c in row]
        assert {cell.data_type for cell in cells} == {"s", "n"}
    elif name == "plan":
        lines = [
            line for path in (tmp_path / name).iterdir() for line in path.read_text().split("\n")
        ]
        assert not [
            cell for row in csv.reader(lines) for cell in row if cell.startswith(tuple("=+-@"))
        ]
