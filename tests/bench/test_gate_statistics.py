"""Without a tolerance, the gate fails a loss that seeds cannot explain, and seldom anything else.

benchmarks/gate.py measures the same on real runs, with more trials.
"""

from decimal import Decimal

import numpy as np
import pytest
from scipy import stats

from shopbench.bench.gate.baseline import RunRecord
from shopbench.bench.gate.pairs import mismatches, reseeded
from shopbench.bench.gate.randomised import MORE_SEEDS
from shopbench.bench.gate.result import GateResult
from shopbench.bench.gate.significance import Sample, instance_ps
from shopbench.bench.gate.verdict import verdicts


def records(objectives, solver="s", first_seed=1):
    """From a row for each instance and a column for each seed."""
    return [
        RunRecord(solver, f"i{row}", "", Decimal(round(value)), seed=seed + first_seed)
        for (row, seed), value in np.ndenumerate(objectives)
    ]


def judged(before, now, tolerance=None):
    """The columns of `now` beyond those of `before` are for a second look, if there is one."""
    seeds, reference = before.shape[1], Decimal(int(min(np.min(before), np.min(now))))
    given = records(before), dict.fromkeys(records(now[:, :seeds]), reference), tolerance
    [first] = verdicts(*given)
    if not first.suspicious or now.shape[1] == seeds:
        return first
    return verdicts(*given, records(now[:, seeds:], first_seed=seeds + 1))[0]


def noisy(seed, instances=12, seeds=8, spread=0.006, more=0):
    """Two independent samples of one solver, the second with `more` times as many seeds again."""
    shape = instances, (2 + more) * seeds
    drawn = np.random.default_rng(seed).normal(10**6, spread * 10**6, shape)
    return drawn[:, :seeds], drawn[:, seeds:]


def on_first(loss, instances=12):
    return 1 + loss * (np.arange(instances) == 0)[:, None]


@pytest.mark.parametrize("same_path", [True, False])
@pytest.mark.parametrize("seeds", [3, 8])
def test_a_small_loss_everywhere_and_a_large_one_on_one_instance_fail(seeds, same_path):
    before, now = noisy(1, seeds=seeds, more=MORE_SEEDS)
    if same_path:
        now[:, :seeds] = before
    assert "worse than chance" in judged(before, now * 1.008).findings[0]
    assert judged(before, now * on_first(0.056)).findings[-1].startswith("s on i0 (")
    assert judged(before, now).outcome == ("same" if same_path else "within chance")
    assert judged(before, now * 0.95).outcome == "better"


def test_a_stated_tolerance_decides_alone_and_the_tests_only_comment():
    before, now = noisy(2)
    assert judged(before, now * on_first(0.056), 0.01).findings == []
    verdict = judged(before, now * 1.007, 0.01)
    assert verdict.outcome == "within tolerance"
    assert "worse than chance" in GateResult([verdict], "", 0.01).notes[0]


def test_p_is_that_of_the_one_sided_signed_rank_test():
    before, now = np.round(noisy(3, seeds=3))
    differences = (now - before) / np.maximum(before, now).max(axis=1, keepdims=True)
    expected = stats.wilcoxon(differences.ravel(), alternative="greater").pvalue
    assert judged(before, now).p == pytest.approx(expected, abs=0.01)
    assert judged(before[:, :1], before[:, :1] * 1.008).p == 2**-12


def test_a_change_of_path_seldom_fails_however_noisy_the_solver():
    samples = (noisy(seed, 6, 4, 0.1, MORE_SEEDS) for seed in range(60))
    assert sum(bool(judged(*pair).findings) for pair in samples) <= 2


def test_one_noisy_instance_with_two_seeds_raises_no_more_false_alarms_than_its_share():
    spreads = 0.005 * np.array([5, *[1] * 11])[:, None]
    alarms = 0
    for seed in range(150):
        before, now = np.round(noisy(seed, 12, 2, spreads))
        samples = [Sample(old, new, 1) for old, new in zip(before, now, strict=True)]
        alarms += instance_ps(samples)[0] < 0.02
    assert alarms <= 6  # 3 are to be expected


def test_a_second_look_fails_many_losses_that_the_first_only_suspects():
    samples = [noisy(seed, 6, 5, 0.08, MORE_SEEDS) for seed in range(20)]
    once = [judged(before, 1.05 * now[:, :5]) for before, now in samples]
    twice = [judged(before, 1.05 * now) for before, now in samples]
    missed = [sum(one.outcome != "fails" for one in look) for look in (once, twice)]
    assert missed[1] < 0.7 * missed[0]
    assert {one.further_runs for one in twice} == {0, 90}


def test_the_gap_of_the_baseline_does_not_move_with_the_new_runs():
    before, now = noisy(7)
    found = (verdicts(records(before), dict.fromkeys(records(now * k))) for k in (0.8, 1, 1.2))
    assert len({verdict.gap_before for [verdict] in found}) == 1


def test_the_loss_that_is_said_to_be_detectable_is_detected_and_a_third_of_it_is_not():
    everywhere, on_one = judged(*noisy(0, 6, 6)).detectable

    def failures(factor):
        samples = (noisy(seed, 6, 6, more=MORE_SEEDS) for seed in range(15))
        return sum(bool(judged(before, now * factor).findings) for before, now in samples)

    assert failures(1 + everywhere) >= 11 > 6 >= failures(1 + everywhere / 3)
    assert failures(on_first(on_one, 6)) >= 11 > 6 >= failures(on_first(on_one / 3, 6))


def test_a_quiet_instance_is_not_drowned_by_noisy_ones():
    before, now = noisy(4, 4, 12, 0.2)
    before[0], now[0] = 10**6, 1.02 * 10**6
    assert judged(before, now).findings[-1].startswith("s on i0 (")


def test_one_very_bad_run_fails():
    before, now = noisy(5)
    now[3, 2] *= 3
    assert "past the tolerance of 1.00%" in judged(before, now).findings[0]


@pytest.mark.parametrize(("instances", "seeds"), [(1, 3), (5, 1)])
def test_too_few_runs_for_the_tests_are_held_to_one_percent(instances, seeds):
    before, _ = noisy(6, instances, seeds, 0.02)
    assert judged(before, before * 1.012).findings
    verdict = judged(before, before * 1.002)
    assert (verdict.findings, verdict.detectable) == ([], None)
    assert "Too few runs of s" in GateResult([verdict], "").notes[0]


def test_objectives_of_zero_and_beyond_floats_are_judged():
    zeros = np.zeros((3, 4))
    assert judged(zeros, zeros).detectable == (0, 0)
    assert judged(zeros, zeros + 1).findings
    huge = np.full((3, 4), 2**60, dtype=object)
    assert judged(huge, huge + 1).findings


def test_solvers_that_have_changed_share_the_false_alarms():
    before = np.full((4, 2), 1000.0) + np.array([0, 200])
    worse = records(before + 1)  # p = 2^-8, which is enough for one solver but not for two

    def fails(other):
        runs = dict.fromkeys(worse + records(other, "t"), Decimal(1000))
        return bool(verdicts(records(before) + records(before, "t"), runs)[0].findings)

    assert (fails(before), fails(before - 1)) == (True, False)


def test_other_seeds_are_paired_only_if_they_are_as_many():
    baseline = records([[10, 20, 30]])
    runs = records([[1, 1, 1]], first_seed=3)
    paired = {run.seed: run.objective for run in reseeded(baseline, runs)}
    assert (set(paired), paired[3]) == ({3, 4, 5}, 30)
    assert list(mismatches(reseeded(baseline, runs[:2]), runs[:2]))
