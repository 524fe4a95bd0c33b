"""Results that improve on a published value: taken in, verified, kept by a user, and reported."""

import dataclasses
import sys
from decimal import Decimal
from pathlib import Path

import pytest
from msgspec.structs import replace

from shopbench import bench
from shopbench.bench.cli import invoke
from shopbench.bench.library import update, verify
from shopbench.bench.library import updates as updating
from shopbench.bench.library import verification as verifying
from shopbench.instances import InputError, generate, load, save
from shopbench.instances.catalogue.public_sets import SETS
from shopbench.instances.catalogue.references import (
    FOLDER,
    Entry,
    kept_file,
    problem_key,
    read_entries,
    reference_of,
    write_entries,
)
from shopbench.solvers import SolverError, evaluate, solve

sys.path.append(str(Path(__file__).parents[2]))  # the reports are not installed
from reports import check_records
from reports.make import records

INSTANCE = generate("line", orders=6, machines=3, seed=4)


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    """A folder with the one file of an invented set."""
    monkeypatch.setenv("SHOPBENCH_DATA", str(tmp_path / "data"))
    for module in (updating, verifying):
        monkeypatch.setattr(module, "own_groups", lambda _: [])
    save(INSTANCE, tmp_path / "files" / "I_1.txt")
    return tmp_path / "files"


@pytest.fixture(scope="module")
def store(tmp_path_factory):
    path = tmp_path_factory.mktemp("store")
    bench.run([INSTANCE], "edd", out=path, progress=False)
    return path


@pytest.fixture(scope="module")
def edd():
    return solve(INSTANCE, "edd").objective


def publish(folder, objective, status="best-known"):
    entry = Entry(
        instance="I_1",
        fingerprint=INSTANCE.fingerprint,
        objective=Decimal(objective),
        status=status,
        source="a paper",
    )
    write_entries(folder / "published-vallada.jsonl", [entry])
    return folder


@pytest.fixture
def folder(tmp_path, store, edd):
    """References with one record."""
    assert update(store, publish(tmp_path, edd + 1)) == [
        f"I_1: {edd + 1} (best-known) -> {edd} (best-known)"
    ]
    return tmp_path


def test_a_record_stands_beside_the_published_value_and_names_its_run(folder, store, edd):
    (record,) = read_entries(folder / "records-vallada.jsonl")
    assert (record.instance, record.objective) == ("I_1", edd)
    assert record.source.startswith("edd, shopbench ")
    assert read_entries(folder / "published-vallada.jsonl")[0].objective == edd + 1
    assert update(store, folder) == []


def test_a_tie_is_no_record(tmp_path, store, edd):
    assert update(store, publish(tmp_path, edd)) == []


def test_a_result_below_a_published_optimum_is_an_error(tmp_path, store, edd):
    with pytest.raises(SolverError, match="below the bound"):
        update(store, publish(tmp_path, edd + 1, "optimal"))


def test_a_record_is_checked_from_a_folder_or_the_fetched_set(folder, files):
    (verdict,) = verify(folder=folder)
    assert verdict.summary.endswith(
        "0 of 1 records checked, the others need `shopbench fetch vallada` or a folder of its files"
    )
    (files / "I_1.txt").rename(files / "any name")
    assert next(verify(folder=folder, files=[files])).summary.endswith("1 of 1 records checked, ok")
    save(INSTANCE, SETS["vallada"].folder / "I_1.txt")
    assert next(verify(folder=folder)).summary.endswith("1 of 1 records checked, ok")


@pytest.mark.parametrize(
    ("changes", "fault"),
    [
        ({"objective": Decimal(1)}, "but its schedule gives"),
        ({"sequence": (0, 1, 2, 3, 4, 4)}, "no sequence of all orders"),
        ({"objective": Decimal(10**9)}, "improves on no published value"),
    ],
)
def test_a_false_record_is_found(folder, files, changes, fault):
    path = folder / "records-vallada.jsonl"
    write_entries(path, [replace(read_entries(path)[0], **changes)])
    assert fault in next(verify(folder=folder, files=[files])).faults[0]


def test_a_file_that_is_not_the_published_one_is_found(folder, files):
    save(generate("line", orders=6, machines=3, seed=5), files / "I_1.txt")
    (verdict,) = verify(folder=folder, files=[files])
    assert verdict.faults == ["I_1: its file does not hold the published instance"]
    (files / "I_1.txt").rename(files / "other.txt")
    with pytest.raises(InputError, match="no instance of a public set"):
        next(verify(folder=folder, files=[files]))


def test_a_user_keeps_a_sequence_or_a_store_that_beats_a_listed_value(files, tmp_path, capsys):
    file, results = (
        str(files / "I_1.txt"),
        [evaluate(INSTANCE, list(s)) for s in ("123456", "654321")],
    )
    good, poor = sorted(results, key=lambda result: result.objective)
    (files / "references.csv").write_text(f"instance,objective\nI_1,{poor.objective}\n")
    for result, answer in ((poor, "no result beats"), (good, "kept in")):
        names = ",".join(INSTANCE.names_of(result.schedule.sequence))
        assert invoke(["library", "keep", file, "--sequence", names, "--source", "mine"]) == 0
        assert answer in capsys.readouterr().out
    assert (reference_of(INSTANCE).objective, reference_of(INSTANCE).source) == (
        good.objective,
        "mine",
    )

    write_entries(kept_file(), [])
    runs = bench.run(str(files), "neh", out=tmp_path / "store", progress=False)
    assert invoke(["library", "keep", str(tmp_path / "store")]) == 0
    assert reference_of(load(file)).objective == runs["objective"][0] < poor.objective


@pytest.mark.parametrize("objective", ["weighted_tardiness", "makespan"])
@pytest.mark.parametrize("as_fetched", [False, True])
def test_the_independent_script_agrees_with_the_checker(tmp_path, objective, as_fetched):
    times, dues = [[4, 9], [7, 2], [3, 8]], [12, 10, 15]
    setups = "0 5 1\n2 0 9\n4 3 0\n", "0 1 6\n7 0 2\n8 4 0\n"
    dated = objective != "makespan"
    if as_fetched:
        rows = [" ".join(map(str, row)) for row in [dues] * dated + times]
        text = "3\n2\n" + "\n".join(rows) + "\n" + ("" if dated else "".join(setups))
    else:
        text = "3 2\n" + "".join(f"0 {first} 1 {second}\n" for first, second in times)
        reldue = "Reldue\n" + "".join(f"-1 {due} -1 -1\n" for due in dues)
        text += reldue if dated else "SSD\nM0\n{}M1\n{}".format(*setups)
    (tmp_path / "a.txt").write_text(text)
    expected = evaluate(load(tmp_path / "a.txt"), ["3", "1", "2"]).objective
    assert check_records.objective(text, [2, 0, 1], dated) == expected > 0


HYBRID = "4\n2\n2 1\n9 4\n7 8\n5 6\n8 3\n"


def as_listed(instance):
    return [order.name for order in instance.orders]


@pytest.fixture
def hybrid_record(tmp_path, files, monkeypatch):
    """The references of an invented hybrid set, with a record that a run has left there."""
    (files / "hybrid-1.txt").write_text(HYBRID)
    fingerprint, _ = problem_key(load(files / "hybrid-1.txt"))
    listed = Entry(
        instance="hybrid-1",
        fingerprint=fingerprint,
        free_order=True,
        objective=Decimal(99),
        status="best-known",
        source="a paper",
    )
    write_entries(tmp_path / "published-hybrid.jsonl", [listed])
    bench.run(str(files / "hybrid-1.txt"), as_listed, out=tmp_path / "store", progress=False)
    assert update(tmp_path / "store", tmp_path)
    monkeypatch.setattr(check_records, "REFERENCES", tmp_path)
    return tmp_path / "records-hybrid.jsonl"


def test_a_record_may_be_a_schedule_without_a_sequence(hybrid_record, files):
    (record,) = read_entries(hybrid_record)
    assert (record.sequence, record.schedule.sequence, record.objective) == (None, None, 30)
    (verdict,) = verify(folder=hybrid_record.parent, files=[files])
    assert verdict.summary.endswith("1 of 1 records checked, ok")
    assert check_records.main("hybrid", str(files)) == 0


@pytest.mark.parametrize(
    ("changes", "fault"),
    [
        ({"starts": ((0, 8), (0, 13), (7, 21), (9, 27))}, "job 0 starts too early"),
        ({"starts": ((0, 9), (0, 12), (7, 21), (9, 27))}, "job 1 overlaps another"),
        ({"units": ((0, 0), (1, 1), (1, 0), (0, 0))}, "stage 1 has no unit 1"),
        ({"starts": ((0, 9), (0, 13), (7, 21))}, "every job once"),
    ],
)
def test_both_checks_find_a_false_schedule(hybrid_record, files, capsys, changes, fault):
    (record,) = read_entries(hybrid_record)
    schedule = dataclasses.replace(record.schedule, **changes)
    write_entries(hybrid_record, [replace(record, schedule=schedule)])
    assert "fails the check" in next(verify(folder=hybrid_record.parent, files=[files])).faults[0]
    assert check_records.main("hybrid", str(files)) == 1
    assert fault in capsys.readouterr().out


@pytest.mark.parametrize("variant", [None, "no-wait", "blocking"])
def test_the_independent_script_times_taillards_variants_as_the_checker_does(variant):
    instance, sequence = load("ta012", variant=variant), [*range(1, 20, 2), *range(0, 20, 2)]
    makespan = check_records.sequence_value(check_records.taillard("ta012"), sequence, variant)
    assert makespan == evaluate(instance, instance.names_of(sequence)).objective


def test_the_independent_script_gives_the_checkers_flow_time():
    instance, sequence = load("ta012", objective="weighted_flow_time"), [*range(19, -1, -1)]
    value = check_records.sequence_value(check_records.taillard("ta012"), sequence, "flow-time")
    assert value == evaluate(instance, instance.names_of(sequence)).objective


@pytest.mark.parametrize("text", ["3 2\n4 7 3\n9 2 8\n", "3 2\n0 4 1 9\n0 7 1 2\n0 3 1 8\n"])
def test_the_independent_script_reads_both_layouts_of_vrf(text):
    assert check_records.stages(text, is_hybrid=False) == ([[4, 9], [7, 2], [3, 8]], [1, 1])


def test_the_page_shows_the_records_that_are_shipped():
    assert records.PAGE.read_text(encoding="utf-8") == records.text()
    assert read_entries(FOLDER / "records-vallada.jsonl")
