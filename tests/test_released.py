"""Programs written against a release keep working, and what it stored keeps opening.

Each folder of data/released was written by the commit that names it. Never write them again.
"""

import json
import shutil

import pytest
import surface

from shopbench import bench
from shopbench.bench.cli import invoke
from shopbench.instances import check, load, save
from shopbench.solvers import evaluate, solve
from support import DATA

FIRST, SECOND = RELEASES = "1d036c9", "cdd67ed"
SURFACES = {
    release: json.loads((DATA / "released" / release / "surface.json").read_text())
    for release in RELEASES
}


def each(part):
    return [(release, key) for release in RELEASES for key in SURFACES[release][part]]


@pytest.fixture
def stored(tmp_path):
    return shutil.copytree(DATA / "released", tmp_path / "released")


def rows_of(folder):
    return json.loads((folder / "rows.json").read_text())


def breaks(old, new):
    """The old parameters that a call can no longer rely on, and new ones that it must give."""
    in_turn = [parameter for parameter in old if parameter[1].startswith("POSITIONAL")]
    faults = [
        one[0] for i, one in enumerate(in_turn) if [p[:2] for p in new[i : i + 1]] != [one[:2]]
    ]
    defaults = {name: default for name, kind, default in new if not kind.startswith("VAR")}
    for name, kind, default in old:
        now = defaults.pop(name, None)
        if not kind.startswith("VAR") and (now is None or default not in ("required", now)):
            faults.append(name)
    return faults + [name for name, default in defaults.items() if default == "required"]


@pytest.mark.parametrize(("release", "module"), each("python"))
def test_names_and_signatures(release, module):
    released, now = SURFACES[release]["python"][module], surface.signatures(module)
    assert set(released) - set(now) == set()
    faults = {name: breaks(old, now[name]) for name, old in released.items() if old}
    assert {name: found for name, found in faults.items() if found} == {}


def test_a_broken_signature_is_noticed():
    old = surface.parameters(lambda a, b=1, *, c=2: 0)
    assert breaks(old, surface.parameters(lambda a, b=1, new=0, *, c=2: 0)) == []
    assert breaks(old, surface.parameters(lambda a, new=0, b=1, *, c=2: 0)) == ["b"]
    assert breaks(old, surface.parameters(lambda a, b=1, *, c=3, new: 0)) == ["c", "new"]


@pytest.mark.parametrize(("release", "command"), each("flags"))
def test_flags(release, command):
    assert set(SURFACES[release]["flags"][command]) - set(surface.flags(command)) == set()


@pytest.mark.parametrize(("release", "command"), each("json"))
def test_json_keys(release, command):
    assert set(SURFACES[release]["json"][command]) - set(surface.json_keys(command)) == set()


@pytest.mark.parametrize("release", RELEASES)
def test_solvers_and_their_parameters(release):
    listed = json.loads(surface.printed("list solvers --json"))["solvers"]
    now = {solver["name"]: solver.get("parameters", {}) for solver in listed}
    for solver, parameters in SURFACES[release]["solvers"].items():
        for name, old in parameters.items():
            assert now[solver][name]["default"] == old["default"]
            assert set(old.get("choices", ())) <= set(now[solver][name].get("choices", ()))
    assert set(SURFACES[release]["solvers"]) <= set(now)


@pytest.mark.parametrize(
    ("release", "file", "objective"),
    [
        (FIRST, "mixed.json", "weighted_tardiness"),
        (FIRST, "mixed.json", "makespan"),
        (FIRST, "mixed.xlsx", "weighted_tardiness"),
        (FIRST, "mixed.xlsx", "makespan"),
        (SECOND, "plant.json", None),
        (SECOND, "plant.xlsx", None),
    ],
)
def test_an_instance_keeps_its_fingerprint_and_its_costs(stored, release, file, objective):
    instance = load(stored / release / file, objective=objective)
    rows = [row for row in rows_of(stored / release) if row["fingerprint"] == instance.fingerprint]
    assert rows
    assert all(evaluate(instance, row["sequence"]).objective == row["objective"] for row in rows)


@pytest.mark.parametrize("file", [f"{FIRST}/mixed.json", f"{SECOND}/plant.json"])
def test_an_instance_is_written_as_it_was(stored, file):
    save(load(stored / file), stored / "again.json")
    assert (stored / "again.json").read_text() == (stored / file).read_text()


@pytest.mark.parametrize("release", RELEASES)
def test_a_suite_passes_its_baseline(stored, release):
    assert invoke(["check", str(stored / release / "suite.toml")]) == 0


@pytest.mark.parametrize("release", RELEASES)
def test_a_store_opens_whole(stored, release):
    runs = bench.load_runs(stored / release / "store")
    keys = ["fingerprint", "solver", "seed", "objective", "sequence", "runtime"]
    expected = [[row[key] for key in keys] for row in rows_of(stored / release)]
    assert sorted(runs[keys].to_numpy().tolist()) == sorted(expected)


@pytest.mark.parametrize(
    ("arguments", "reference"),
    [
        ("plant.xlsx --solver edd", 20558),
        ("pair.json --solver edd", 14),
        ("pair.json --solver overtaking.py:Overtaking", 12),
    ],
)
def test_kept_references_count_for_their_own_problem(stored, monkeypatch, arguments, reference):
    monkeypatch.chdir(stored / SECOND)
    monkeypatch.setenv("SHOPBENCH_DATA", "user")
    assert json.loads(surface.printed(f"solve {arguments} --json"))["reference"] == reference


def test_a_subclass_with_free_order_offers_schedules(stored, monkeypatch):
    monkeypatch.chdir(stored / SECOND)
    instance, spec = load("pair.json"), "overtaking.py:Overtaking"
    result = solve(instance, spec)
    assert (result.objective, result.sequence) == (12, None)
    assert check(instance, result.schedule) == 12
    assert solve(instance).objective == 14

    [row] = bench.run(instance, spec).to_dict("records")
    assert (row["objective"], row["free_order"]) == (12, True)
    assert row["fingerprint"] == instance.fingerprint
    printed = json.loads(surface.printed(f"solve pair.json --solver {spec} --json"))
    assert printed["fingerprint"] == instance.fingerprint
