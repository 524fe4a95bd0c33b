"""PyJobShop is given the same problem as everyone else."""

import sys

import pytest
from plants import plant_optimum, with_features

from shopbench.instances import InputError, generate
from shopbench.instances.model.builder import build
from shopbench.instances.model.draft import Draft, OrderDraft, line_of
from shopbench.instances.model.features import Feature
from shopbench.instances.model.objectives import OBJECTIVES
from shopbench.solvers import solve
from shopbench.solvers.cp.pyjobshop import PyJobShop
from support import PITFALLS, enumerated_optimum, pitfall, random_instance

pytest.importorskip("pyjobshop")


@pytest.mark.parametrize("name", sorted(set(PITFALLS) - {"huge-weights"}))
def test_it_proves_each_pitfall(name):
    result = solve(pitfall(name), "pyjobshop", threads=1)
    assert (result.status, str(result.objective)) == ("optimal", PITFALLS[name])


def test_it_equals_enumeration_with_all_features_mixed():
    for seed in range(40):
        instance = random_instance(seed, max_orders=4, max_operations=4, huge=False)
        result = solve(instance, "pyjobshop", threads=1)
        assert (result.status, result.cost) == ("optimal", enumerated_optimum(instance)), seed


def test_it_equals_enumeration_under_free_sequencing():
    handled, seen = PyJobShop.valid_for.handles, set()
    objectives = [name for name in OBJECTIVES if name != "changeover_time"]
    for seed in range(30):
        features = handled - {[Feature.WAITS, Feature.CHANGEOVERS, Feature.SKIPS][seed % 3]}
        options = {"objective": objectives[seed % len(objectives)], "overdue": False, "huge": False}
        instance = with_features(features, seed, max_orders=3, max_operations=3, **options)
        result = solve(instance, "pyjobshop", threads=1)
        assert (result.status, result.cost) == ("optimal", plant_optimum(instance)), seed
        seen |= instance.features
    assert seen == handled


def test_it_takes_several_units_only_under_free_sequencing():
    with pytest.raises(InputError, match=r"several units.* under common sequencing"):
        solve(generate("line", orders=3, parallel=1), "pyjobshop")


def test_numbers_beyond_its_range_are_refused():
    with pytest.raises(InputError, match=r"such large numbers.* its weights"):
        solve(pitfall("huge-weights"), "pyjobshop")
    long = build(Draft("long", line_of(["M"]), [OrderDraft("a", [2**43], due=0)]))
    with pytest.raises(InputError, match=r"such large numbers.* its times"):
        solve(long, "pyjobshop")


def test_no_solution_in_time_is_a_timeout():
    result = solve(generate("line", orders=60, machines=10), "pyjobshop", time_limit=0.05)
    assert (result.status, result.objective) == ("timeout", None)


def test_it_says_how_to_install_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "pyjobshop", None)
    with pytest.raises(InputError, match=r"not installed; .* pip install '\.\[pyjobshop\]'"):
        solve("case10", "pyjobshop")
