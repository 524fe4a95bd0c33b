"""The bundled suites and references, and the commands that keep them right."""

import shutil
from decimal import Decimal

import pytest
from msgspec.structs import replace

from shopbench import bench
from shopbench.bench.cli import invoke
from shopbench.bench.library import update, verify
from shopbench.instances import InputError, load, load_all
from shopbench.instances.catalogue import bundled
from shopbench.instances.catalogue.public_sets import LISTS, SETS
from shopbench.instances.catalogue.references import (
    FOLDER,
    encode_entries,
    read_entries,
    reference_of,
)
from shopbench.solvers import SolverError, evaluate

NAME = "assembly-8-small-01"


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """A copy of the references, of which only those of the case and `small` are looked at."""
    monkeypatch.setattr(bundled, "suite_names", lambda: ["small"])
    public = shutil.ignore_patterns("published-*", "records-*")
    return shutil.copytree(FOLDER, tmp_path / "references", ignore=public)


@pytest.fixture(scope="module")
def store(tmp_path_factory):
    path = tmp_path_factory.mktemp("store")
    bench.run(NAME, ["edd", "exact"], out=path, progress=False)
    return path


def first_entry(folder):
    return read_entries(folder / "small.jsonl")[0]


def spoil(folder, **changes):
    first, *others = read_entries(folder / "small.jsonl")
    (folder / "small.jsonl").write_bytes(encode_entries([replace(first, **changes), *others]))


def faults(folder, prove=False):
    return [fault for verdict in verify(prove, folder) for fault in verdict.faults]


def a_poor_solution():
    result = evaluate(NAME, list("87654321"))
    return {"sequence": result.schedule.sequence, "objective": Decimal(str(result.objective))}


def test_the_whole_library_verifies(capsys):
    assert invoke(["library", "verify"]) == 0
    assert "medium: 48 references, 48 proven, ok" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("name", "members", "fewest", "most"),
    [
        ("small", 30, 8, 12),
        ("medium", 48, 15, 20),
        ("large", 28, 30, 500),
        ("comparison-set", 38, 10, 200),
    ],
)
def test_a_suite_spans_its_sizes_and_both_families(name, members, fewest, most):
    stored = bundled.suite(name).members
    sizes = [member.options["orders"] for member in stored]
    assert (len(stored), min(sizes), max(sizes)) == (members, fewest, most)
    assert {member.family for member in stored} == {"assembly", "line"}


def test_an_archived_member_loads_by_name_and_must_match_its_fingerprint():
    sequence = [str(number) for number in (8, 10, 3, 1, 5, 4, 6, 9, 2, 7)]
    assert evaluate("line-10x5-1", sequence).objective == 1071
    assert reference_of(load("line-10x5-1")).objective == 1071
    member = replace(bundled.suite("comparison-set").members[0], fingerprint="0" * 20)
    with pytest.raises(InputError, match=r"comparison-set\.zip no longer gives"):
        member.instance()


def test_taillards_groups_are_suites_with_references_for_two_objectives():
    names = [name for name in bundled.suite_names() if name.startswith("taillard-")]
    assert names[::11] == ["taillard-20x5", "taillard-500x20"]
    for name in names[:12]:
        sizes = [f"taillard-{len(one.orders)}x{len(one.operations)}" for one in load_all(name)]
        assert sizes == [name] * 10
    assert len(bundled.suite("taillard-all").members) == 120
    assert reference_of(load("ta051")).objective == 3846
    assert reference_of(load("ta001", objective="weighted_flow_time")).objective == 14033
    assert reference_of(load("ta001", variant="no-wait")).objective == 1486
    assert reference_of(load("ta001", variant="blocking")).objective == 1374
    assert reference_of(load("ta002", sequencing="free")).objective == 1358


@pytest.mark.parametrize(
    ("name", "count", "proven"),
    [
        ("taillard", 120, 108),
        ("taillard-flow-time", 120, 20),
        ("vallada", 540, 83),
        ("ruiz", 440, 0),
        ("cicirello", 120, 120),
        ("orlib", 375, 375),
        ("taillard-no-wait", 120, 8),
        ("taillard-blocking", 120, 0),
        ("taillard-free", 120, 41),
        ("hybrid", 720, 221),
        ("vrf", 240, 23),
        ("vrf-free", 240, 45),
    ],
)
def test_every_published_value_has_a_source_and_a_status(name, count, proven):
    entries = read_entries(FOLDER / f"published-{name}.jsonl")
    assert len({entry.fingerprint for entry in entries if entry.source}) == count
    assert sum(entry.status == "optimal" for entry in entries) == proven
    if name in SETS:
        entries += read_entries(LISTS / f"{name}-by-name.jsonl")
        files = {file.name.rpartition(".")[0] for file in SETS[name].files()}
        assert {entry.instance.partition("#")[0] for entry in entries} == files


def test_a_member_that_the_generator_no_longer_gives_is_refused():
    member = bundled.suite("small").members[0]
    with pytest.raises(InputError, match="no longer gives"):
        replace(member, options=member.options | {"seed": 7}).instance()


def test_free_order_has_its_own_reference():
    case = load("case10")
    assert reference_of(case).objective == 115.2935
    assert reference_of(case.with_sequencing("free")).objective == 70.1945
    assert reference_of(bundled.find(NAME).with_sequencing("free")) is None


@pytest.mark.parametrize(
    ("changes", "fault"),
    [
        ({"objective": Decimal(1)}, "but its schedule gives"),
        ({"sequence": (0, 0)}, "no sequence of all orders"),
        ({"bound": Decimal(10**6)}, "above its objective"),
        ({"bound": Decimal(0)}, "it is called optimal"),
        ({"bound": Decimal(0), "status": "best-known"}, "not proven"),
        ({"fingerprint": "0"}, "it has no reference"),
    ],
)
def test_verify_names_the_instance_and_its_fault(folder, changes, fault):
    spoil(folder, **changes)
    assert faults(folder)[0].startswith(NAME)
    assert fault in faults(folder)[0]


def test_only_proving_again_finds_a_false_optimum(folder):
    poor = a_poor_solution()
    spoil(folder, bound=poor["objective"], **poor)
    quick = [entry for entry in read_entries(folder / "case.jsonl") if not entry.free_order]
    (folder / "case.jsonl").write_bytes(encode_entries(quick))
    assert faults(folder) == []
    assert faults(folder, prove=True) == [f"{NAME}: exact gives 245.493 with bound 245.493"]


def test_update_takes_in_a_better_sequence_and_bound_once(folder, store):
    spoil(folder, bound=Decimal(1), status="best-known", source="old", **a_poor_solution())
    (change,) = update(store, folder)
    assert change.endswith("(bound 1) -> 245.493 (optimal)")
    assert first_entry(folder).source.startswith("exact, shopbench ")
    assert faults(folder) == update(store, folder) == []


def test_update_credits_a_better_bound_apart_from_the_sequence(folder, store):
    spoil(folder, bound=Decimal(1), status="best-known", source="old")
    update(store, folder)
    entry = first_entry(folder)
    assert (entry.status, entry.source, entry.bound_source[:5]) == ("optimal", "old", "exact")


def test_update_changes_nothing_if_a_result_beats_a_stored_bound(folder, store):
    poor = a_poor_solution()
    spoil(folder, bound=poor["objective"], **poor)
    before = (folder / "small.jsonl").read_bytes()
    with pytest.raises(SolverError, match="below the bound"):
        update(store, folder)
    assert (folder / "small.jsonl").read_bytes() == before


def test_update_from_a_folder_without_runs_is_bad_input(tmp_path, capsys):
    assert invoke(["library", "update", str(tmp_path / "nothing")]) == 2
    assert len(capsys.readouterr().err.splitlines()) == 1
