"""What the beam's guide learns from a sequence, and how soon that pays on long lines."""

import numpy as np
import pytest
from strategies import problem_of

from shopbench.instances import from_arrays, generate
from shopbench.solvers import solve
from shopbench.solvers.permutation.beam.profile import Observer
from shopbench.solvers.permutation.beam.view import View


def observer_of(instance):
    shop = problem_of(instance).shop
    return Observer(View(shop), shop, unit=50, evened=0)


@pytest.mark.parametrize("skips", [0, 0.3, 0.6])
def test_a_minute_on_the_bottleneck_is_a_minute_of_the_clock_however_many_orders_skip_it(skips):
    times = np.tile([1.0, 100.0, 1.0], (200, 1))
    times[np.random.default_rng(1).random(200) < skips, 1] = np.nan
    profile = observer_of(from_arrays(times, objective="makespan")).observe(np.arange(200))
    assert profile.load[50:150, 1] == pytest.approx(1, abs=0.1)


def test_growing_queues_are_believed_only_after_many_sequences():
    observer = observer_of(from_arrays(np.tile([10, 20], (100, 1)), objective="makespan"))
    lags = [observer.observe(np.arange(100)).lag[:, 0] for _ in range(50)]
    assert lags[0][80] < 0.5 * 10 * 82
    assert lags[-1][80] == pytest.approx(10 * 82, rel=0.01)


@pytest.mark.parametrize("skips", [0, 0.3])
def test_a_long_line_sheds_nearly_all_the_tardiness_of_edd_in_a_second_s_work(skips):
    instance = generate("line", orders=500, machines=10, skips=skips, seed=2)
    assert solve(instance, iterations=800).cost < 0.02 * solve(instance, "edd").cost
