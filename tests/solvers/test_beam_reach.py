"""The beam's reach is short where it would otherwise build batches that are too long."""

import pytest
from strategies import problem_of

from shopbench.instances import generate
from shopbench.solvers import solve
from shopbench.solvers.permutation.beam import search
from shopbench.solvers.permutation.beam.reach import reach_for

USUAL = 64 + 400 // 4


def reach(**options):
    return reach_for(problem_of(generate("line", orders=400, **options)).shop)


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"changeover": 124},
        {"families": 1},
        {"families": 5, "changeover": 1},
        {"families": 5, "objective": "makespan"},
        {"families": 5, "objective": "weighted_tardy_orders"},
    ],
)
def test_it_is_the_usual_one_where_long_batches_do_not_arise_or_do_no_harm(options):
    assert reach(**options) == USUAL


def test_it_shrinks_with_fewer_families_and_longer_changeovers():
    assert reach(families=5, changeover=124) < reach(families=5) < reach(families=40) < USUAL


def test_a_long_line_with_few_families_is_far_less_late_for_it(monkeypatch):
    instance = generate("line", orders=800, machines=10, families=5, tightness=0.6, seed=1)
    short = solve(instance, "auto", iterations=600).cost
    monkeypatch.setattr(search, "reach_for", lambda _: 64 + 800 // 4)
    assert short < 0.7 * solve(instance, "auto", iterations=600).cost
