"""No method claims a feature, an objective or a size of number that it does not hold for."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from plants import COMPANIONS, any_shop, plant_optimum, with_features
from proofs import RUNNER_UP, run_method, started

from shopbench.instances import InputError, from_arrays, load
from shopbench.instances.model.features import Feature
from shopbench.instances.model.objectives import OBJECTIVES
from shopbench.solvers import evaluate, solve
from shopbench.solvers.core.scope import UNRESTRICTED, Scope
from shopbench.solvers.permutation.exact import methods
from shopbench.solvers.registry import SOLVERS, solver_class
from support import DATA

ROOT = Path(__file__).parents[2]

TRIAL = """
import gc, importlib, json, pkgutil
from shopbench import solvers
from shopbench.instances import InputError, from_arrays
from shopbench.instances.model.features import Feature
from shopbench.solvers.core.scope import UNRESTRICTED, Scope
from shopbench.solvers.registry import SOLVERS

for module in pkgutil.walk_packages(solvers.__path__, "shopbench.solvers."):
    importlib.import_module(module.name)
scopes = [one for one in gc.get_objects() if isinstance(one, Scope) and one is not UNRESTRICTED]

plain, dummy, irregular = (
    from_arrays([[1, 2], [2, 1]], due=3, objective=name) for name in (None, None, "nearness")
)
vars(dummy)["features"] = dummy.features | {Feature.DUMMY}

def refusal(instance, spec):
    try:
        solvers.solve(instance, spec)
    except InputError as error:
        return str(error)

print(json.dumps({
    "scopes": [sum(scope.covers(one) for scope in scopes) for one in (plain, dummy, irregular)],
    "refusals": [[refusal(one, spec) for spec in SOLVERS] for one in (dummy, irregular)],
    "own": [solvers.solve(one, lambda _: [0, 1]).status for one in (dummy, irregular)],
}))
"""


def test_a_new_feature_and_an_irregular_objective_are_claimed_by_no_method(tmp_path):
    package = tmp_path / "shopbench"
    for name in ("instances", "solvers"):
        shutil.copytree(ROOT / name, package / name, ignore=shutil.ignore_patterns("data"))
    with (package / "instances/model/features.py").open("a", encoding="utf-8") as file:
        file.write('    DUMMY = "a dummy feature"\n')
    with (package / "instances/model/objectives.py").open("a", encoding="utf-8") as file:
        file.write(
            "NEAR = Penalty(lambda excess: abs(excess - 9), 1, ~Property.REGULAR)\n"
            'OBJECTIVES["nearness"] = Objective("nearness", "", "due", NEAR, "weighted sum")\n'
        )
    environment = os.environ | {"PYTHONPATH": str(tmp_path)}
    done = subprocess.run([sys.executable, "-c", TRIAL], env=environment, capture_output=True)
    assert done.returncode == 0, done.stderr
    found = json.loads(done.stdout)
    assert found["scopes"][0] > 10
    assert found["scopes"][1:] == [0, 0]
    assert all("cannot handle a dummy feature" in text for text in found["refusals"][0])
    assert all("cannot handle the objective nearness" in text for text in found["refusals"][1])
    assert found["own"] == ["feasible", "feasible"]


@pytest.mark.parametrize("name", SOLVERS)
def test_each_bundled_solver_states_its_scope(name):
    assert solver_class(name).valid_for is not UNRESTRICTED


def test_a_scope_covers_only_what_it_names():
    assert Scope().covers(from_arrays([[1, 2]]))
    assert Scope().obstacle(from_arrays([[1, 2]], release=1)) == "releases"
    assert "its times can reach 1.1e+09" in Scope().obstacle(from_arrays([[2**30]]))


@pytest.mark.parametrize("feature", Feature)
def test_the_property_tests_draw_each_feature_and_only_if_asked(feature):
    asked = {feature} | COMPANIONS.get(feature, set())
    drawn = [with_features(asked, seed).features for seed in range(10)]
    assert frozenset().union(*drawn) == asked


def test_the_property_tests_draw_numbers_up_to_the_loaders_limit():
    sizes = [any_shop(seed).magnitude for seed in range(40)]
    assert max(size.time for size in sizes) > 2**60
    assert max(size.weight for size in sizes) > 2**45
    assert min(size.cost for size in sizes) < 2**20


@pytest.mark.parametrize("spec", SOLVERS)
def test_each_solver_refuses_or_is_right_on_any_features_and_numbers(spec):
    """benchmarks/agreement.py does the same on thousands."""
    solved = 0
    for seed in range(60):
        features = Feature if seed % 2 else solver_class(spec).valid_for.handles
        instance = any_shop(seed, features, max_orders=3, max_operations=2 + seed % 2)
        try:
            result = solve(instance, spec, iterations=20, threads=1)
        except InputError as error:
            assert "cannot" in str(error)
            continue
        optimum, solved = plant_optimum(instance), solved + 1
        assert (result.cost_bound or 0) <= optimum, seed
        assert result.cost is None or result.cost >= optimum, seed
    assert solved > 10


@pytest.mark.parametrize("name", ["LINE", "DYNAMIC_PROGRAMME", "TIME_INDEXED", "ENUMERATION"])
def test_each_exact_method_holds_throughout_its_scope(name):
    """Alone, on sizes that it would leave to another, and from the start that is hardest on it."""
    method, tried = getattr(methods, name), 0
    for seed in range(120):
        objective = "makespan" if name == "LINE" else list(OBJECTIVES)[seed % len(OBJECTIVES)]
        instance = any_shop(seed, method.valid_for.handles, orders=6, objective=objective)
        if method.valid_for.covers(instance):
            problem, optimum = started(instance, RUNNER_UP)
            run, tried = run_method(method, problem, work=20), tried + 1
            assert run.bound <= optimum, seed
    assert tried > 30


@pytest.mark.parametrize("spec", ["exact", "auto"])
@pytest.mark.parametrize("name", ["false-proof-forbidden", "false-proof-huge"])
def test_a_huge_changeover_or_time_gives_no_false_proof(name, spec):
    instance = load(DATA / "faults" / f"{name}.json")
    names = (DATA / "faults" / f"{name}.sequence").read_text().replace(",", " ").split()
    result = solve(instance, spec, iterations=3000)
    assert result.status == "optimal"
    assert result.cost <= evaluate(instance, names).cost
