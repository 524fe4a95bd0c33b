"""An archive verifies on its own, and any change in it is named."""

import inspect
import json
import zipfile
from dataclasses import replace
from pathlib import Path

import pytest

from shopbench import bench
from shopbench.bench.archive import archive, verify
from shopbench.bench.cli import invoke
from shopbench.instances import from_arrays, generate

SOLVER = """
from pathlib import Path

Path(__file__).with_name("ran").touch()

def listed(instance):
    return instance.orders

def crash(instance):
    raise ValueError
"""
SUITE = """
instances = ["case10"]
solvers = ["edd", "Mine=mine.py:listed", "mine.py:crash"]
"""


def overtake(instance):
    orders, operations = instance.orders, instance.operations
    tasks = [(0, 0, 0), (1, 0, 1), (1, 1, 2), (0, 1, 3)]
    return {
        "tasks": [
            {"order": orders[j].name, "operation": operations[k].name, "start": start}
            for j, k, start in tasks
        ]
    }


@pytest.fixture(scope="module")
def packed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("archive")
    (folder / "mine.py").write_text(SOLVER)
    (folder / "study.toml").write_text(SUITE)
    options = {"out": folder / "store", "progress": False}
    bench.run(folder / "study.toml", **options)
    twins = replace(from_arrays([[1, 1], [1, 1]], due=[2, 2]), name="../twins")
    bench.run(twins, "edd", **options)
    free = replace(twins, name="free")
    (folder / "over.py").write_text(inspect.getsource(overtake))
    bench.run(free, f"{folder / 'over.py'}:overtake", sequencing="free", **options)
    plant = generate("line", orders=5, parallel=1, waits=1, shifts="Mon-Fri 06:00-14:00")
    bench.run(plant, "edd", **options)
    (folder / "mine.py").write_text("changed since")
    (folder / "ran").unlink()
    assert invoke(["archive", str(folder / "store"), str(folder / "paper.zip")]) == 0
    return folder / "paper.zip"


def files_of(path):
    with zipfile.ZipFile(path) as file:
        return {name: file.read(name).decode() for name in file.namelist()}


@pytest.fixture
def verified(packed, tmp_path, capsys):
    """The exit status and the output, after `change` has edited the files and the schedules."""

    def call(change):
        files = files_of(packed)
        lines = [json.loads(line) for line in files["schedules.jsonl"].splitlines()]
        before = json.dumps(lines)
        change(files, {(one["solver"], one["instance"]): one for one in lines})
        if json.dumps(lines) != before:
            files["schedules.jsonl"] = "\n".join(map(json.dumps, lines))
        with zipfile.ZipFile(tmp_path / "changed.zip", "w") as file:
            for name, text in files.items():
                file.writestr(f"paper/{name}", text)
        capsys.readouterr()
        return invoke(["verify", str(tmp_path / "changed.zip")]), "".join(capsys.readouterr())

    return call


def test_it_holds_all_that_a_reviewer_needs(packed):
    files = files_of(packed)
    assert {"instances/case10.json", "instances/twins.json", "tables/arpd.tex"} <= set(files)
    assert {text for name, text in files.items() if name.endswith("/mine.py")} == {SOLVER}
    assert [text for name, text in files.items() if name.endswith("/study.toml")] == [SUITE]
    assert "numba" in json.loads(files["manifest.json"])["machines"][0]["versions"]
    assert not any(".." in name or name.startswith("/") for name in files)


def test_it_verifies_without_running_its_code(verified, packed):
    assert verified(lambda *_: None) == (0, "5 of 5 schedules held. 1 run had found no solution.\n")
    assert not (packed.parent / "ran").exists()


def test_its_runs_give_its_tables_again(packed, tmp_path):
    files = files_of(packed)
    (tmp_path / "runs.csv").write_text(files["runs.csv"], encoding="utf-8")
    table = tmp_path / "arpd.tex"
    assert (
        invoke(["report", str(tmp_path / "runs.csv"), "--table", "arpd", "--out", str(table)]) == 0
    )
    assert table.read_text(encoding="utf-8") == files["tables/arpd.tex"]


@pytest.mark.parametrize(
    ("run", "change", "message"),
    [
        (("edd", "case10"), list.reverse, "it claims 216.1905, but its schedule gives"),
        (("Mine", "case10"), list.pop, "10"),
        (("edd", "../twins"), list.reverse, "has been changed, though it gives the same objective"),
    ],
)
def test_one_changed_sequence_fails_and_is_named(verified, run, change, message):
    status, text = verified(lambda _, solutions: change(solutions[run]["sequence"]))
    first, *_, last = text.splitlines()
    assert (status, last[:21]) == (1, "4 of 5 schedules held")
    assert "{} on {} with seed 1: ".format(*run) in first and message in first


def test_a_schedule_without_a_sequence_is_checked_by_its_tasks(verified):
    def overlap(_, solutions):
        [solution] = [one for one in solutions.values() if one["instance"] == "free"]
        assert "sequence" not in solution
        solution["tasks"][-1] |= {"start": 2, "end": 3}

    status, text = verified(overlap)
    assert (status, "overtake on free with seed 1: " in text) == (1, True)


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("runs.csv", ",216.1905,", ",200,", "edd on case10 with seed 1: it claims 200"),
        ("instances/twins.json", '"due": 2', '"due": 3', "is not the one that it ran on"),
        ("tables/arpd.md", "All", "Most", "tables/arpd.md: it has been changed"),
        ("schedules.jsonl", "{", "", "edd on case10 with seed 1: it has no schedule"),
    ],
)
def test_any_other_change_is_named(verified, name, old, new, message):
    status, text = verified(lambda files, _: files.update({name: files[name].replace(old, new, 1)}))
    assert (status, message in text) == (1, True)


def test_a_missing_file_fails_and_another_kind_of_file_is_bad_input(verified, packed):
    assert verified(lambda files, _: files.pop("runs.csv"))[0] == 1
    assert verified(lambda files, _: files.pop("manifest.json"))[0] == 2
    assert invoke(["verify", str(packed.parent / "study.toml")]) == 2
    assert invoke(["archive", str(packed.parent / "store"), str(packed.parent / "study.toml")]) == 2


def test_included_files_come_along(packed, tmp_path):
    for name in ("code/a.cpp", "code/.git/config"):
        Path(tmp_path, name).parent.mkdir()
        Path(tmp_path, name).write_text("text")
    archive(packed.parent / "store", tmp_path / "more.zip", include=[tmp_path / "code"])
    included = [name for name in files_of(tmp_path / "more.zip") if name.startswith("included")]
    assert (included, verify(tmp_path / "more.zip").passed) == (["included/code/a.cpp"], True)
