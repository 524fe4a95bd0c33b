"""Names, FILE#K, folders, options and the values listed beside instances."""

import subprocess
import sys

import pytest

from shopbench.instances import InputError, generate, load, load_all, save
from shopbench.instances.api import references_beside
from shopbench.instances.catalogue.references import reference_of

TITLE = "number of jobs, number of machines, initial seed, upper bound and lower bound :\n"
TWO = "".join(f"{TITLE} 3 1 7 9 9\nprocessing times :\n {k} 2 3\n" for k in (1, 5))


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "two.txt").write_text(TWO)
    (tmp_path / "week10.csv").write_text("order,due,cut\nA,1,10\n")
    (tmp_path / "week2.csv").write_text("order,due,cut\nA,1,2\n")
    save(generate("line", orders=2, name="inner name"), tmp_path / "a.json")
    (tmp_path / "LICENSE").write_bytes(b"Copyright \xa9 2010\n")
    (tmp_path / "seeds.csv").write_text("instance,orders,seed\nx,20,5\n")
    (tmp_path / "optima.txt").write_text("913\n" * 125)
    (tmp_path / "results.json").write_text('{"objective": 3}')
    (tmp_path / "~$plan.xlsx").write_bytes(b"lock")
    (tmp_path / "chart.png").write_bytes(bytes(range(256)) * 20)
    return tmp_path


def test_a_folder_gives_every_instance_and_nothing_else(folder, caplog):
    save(load("case10"), folder / "plan")
    names = [instance.name for instance in load_all(folder)]
    assert names == ["inner name", "case10", "two#1", "two#2", "week2", "week10"]
    assert not caplog.records


def test_a_broken_instance_in_a_folder_is_not_passed_over(folder):
    (folder / "week3.csv").write_text("order,due,cut\nA,1,-2\n")
    with pytest.raises(InputError, match=r"week3\.csv: cell C2"):
        load_all(folder)


def test_a_number_picks_one_instance(folder):
    assert load(f"{folder}/two.txt#2").orders[0].times == (5,)
    assert load(f"{folder}/week2.csv#1").name == "week2"
    (folder / "lot#2").write_text("order,due,cut\nA,1,7\n")
    assert load(folder / "lot#2").orders[0].times == (7,)


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("two.txt", {}, r"two\.txt: it holds 2 instances; pick one, as in two\.txt#1"),
        ("two.txt#3", {}, "no instance #3: it holds 2"),
        ("two.txt#0", {}, "counted from 1"),
        ("week1.csv", {}, r"no such file or bundled instance; did you mean 'week10\.csv'"),
        ("case01", {}, "did you mean 'case10'"),
        ("small", {}, "a suite"),
        ("LICENSE", {}, "LICENSE: not a format that is recognised"),
        ("two.txt", {"format": "tailard"}, "did you mean 'taillard'"),
        ("two.txt", {"format": "json"}, r"two\.txt: line 1, column 1: not valid JSON"),
        ("case10", {"objective": "makespam"}, "did you mean 'makespan'"),
        ("week2.csv", {"start": "01/02/2026"}, "--start: '01/02/2026' is ambiguous"),
        ("x" * 300, {}, "too long"),
    ],
)
def test_a_bad_name_or_option_is_refused(folder, monkeypatch, name, options, message):
    monkeypatch.chdir(folder)
    with pytest.raises(InputError, match=message):
        load(name, **options)


@pytest.mark.parametrize("suffix", [".json", ".xlsx", ".txt"])
def test_content_decides_over_the_extension(tmp_path, suffix):
    instance = generate("line", orders=3)
    save(instance, tmp_path / f"real{suffix}")
    misnamed = (tmp_path / f"real{suffix}").rename(tmp_path / "misnamed.csv")
    assert load(misnamed).fingerprint == instance.fingerprint


def test_another_objective_is_another_problem():
    case = load("case10", objective="makespan")
    assert (case.objective, case.orders) == ("makespan", load("case10").orders)
    assert reference_of(case) != reference_of(load("case10"))
    assert {instance.objective for instance in load_all("small", objective="makespan")} == {
        "makespan"
    }


def test_values_beside_instances_go_by_the_files_names(folder):
    rows = "Instance;Objective;Status\ntwo#2;10;Optimal\na;12,5;\nweek2.csv;1;best known\n"
    (folder / "references.csv").write_text("\ufeffBest values, as of March\n" + rows)
    instances = load_all(folder)
    found = references_beside(folder, instances)
    assert {
        instance.name: (reference.objective, reference.status)
        for instance in instances
        if (reference := found.get(instance.fingerprint))
    } == {"two#2": (10, "optimal"), "inner name": (12.5, "best-known"), "week2": (1, "best-known")}
    one = f"{folder}/two.txt#2"
    assert len(references_beside(one, load_all(one))) == 1
    assert not references_beside(
        folder / "a.json", load_all(folder / "a.json", objective="makespan")
    )


@pytest.mark.parametrize(
    ("rows", "message"),
    [("a,x,optimal", "row 2: 'x' is not a number"), ("a,1,optimum", "did you mean 'optimal'")],
)
def test_a_faulty_list_of_values_is_refused(folder, rows, message):
    (folder / "references.csv").write_text(f"instance,objective,status\n{rows}\n")
    with pytest.raises(InputError, match=message):
        references_beside(folder, load_all(folder))


def test_a_users_own_copy_gets_its_published_value(tmp_path):
    rows = zip(*(order.times for order in load("ta001").orders), strict=True)
    (tmp_path / "mine").write_text("20 5\n" + "\n".join(" ".join(map(str, row)) for row in rows))
    assert reference_of(load(tmp_path / "mine")).objective == 1278


def test_loading_json_imports_nothing_heavy():
    program = "import sys, shopbench.instances as i; i.load('case10'); print(*sys.modules)"
    modules = subprocess.run([sys.executable, "-c", program], capture_output=True, check=True)
    assert not {b"pandas", b"openpyxl", b"charset_normalizer", b"xml"} & set(modules.stdout.split())
