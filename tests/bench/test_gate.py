"""The gate passes what is as good as its baseline, and names what is not."""

import shutil
from decimal import Decimal

import pytest
from msgspec.structs import replace

from shopbench.bench.cli import invoke
from shopbench.bench.gate.baseline import Mark, read_baseline, write_baseline
from shopbench.bench.gate.checking import BUNDLED_SUITE
from shopbench.bench.gate.verdict import mismatches, verdicts
from shopbench.bench.runner.cases import Reading
from shopbench.bench.runner.suite import read_suite
from shopbench.instances import InputError
from shopbench.solvers.registry import SOLVERS

SOLVER = """
import random
from shopbench.instances import check, earliest_schedule

def rule(instance):
    return [order.name for order in sorted(instance.orders, key=lambda order: order.due)]

def search(instance, seed, iterations):
    rng = random.Random(seed)
    tried = [rng.sample(range(10), 10) for _ in range(iterations)]
    return min(tried, key=lambda orders: check(instance, earliest_schedule(instance, orders)))
"""
SUITE = """
instances = ["case10"]
solvers = ["mine.py:rule", "mine.py:search"]
iterations = 20
seeds = 3
"""


@pytest.fixture(scope="module")
def updated(tmp_path_factory):
    folder = tmp_path_factory.mktemp("gate")
    (folder / "mine.py").write_text(SOLVER)
    (folder / "gate.toml").write_text(SUITE)
    assert invoke(["check", str(folder / "gate.toml"), "--update"]) == 0
    return folder


@pytest.fixture
def folder(updated, tmp_path):
    return shutil.copytree(updated, tmp_path / "project")


@pytest.fixture
def check(folder, capsys):
    def call(*arguments):
        capsys.readouterr()
        status = invoke(["check", str(folder / "gate.toml"), *map(str, arguments)])
        return status, "".join(capsys.readouterr())

    return call


def test_unchanged_solvers_pass(check):
    status, text = check("--tolerance", 0)
    assert (status, text.count("same")) == (0, 2)


def test_solvers_worsened_on_purpose_fail(check, folder):
    worse = SOLVER.replace("order: order.due", "order: -order.due").replace("min(", "max(")
    (folder / "mine.py").write_text(worse)
    status, text = check()
    assert status == 1
    assert "FAIL mine.py:rule on case10: " in text
    assert "is worse than the baseline's 216.1905" in text
    assert "FAIL mine.py:search on case10 (" in text


def test_beating_an_optimum_that_the_baseline_proved_fails(check, folder):
    rule, *others = read_baseline(folder / "gate.baseline.json")
    wrong = replace(rule, objective=rule.objective + 1, proven=True)
    write_baseline(folder / "other.json", [wrong, *others])
    status, text = check("--baseline", folder / "other.json")
    assert status == 1
    assert "rule on case10: its objective 216.1905 beats the proven optimum 217.1905" in text


def test_a_crash_fails_and_never_becomes_the_baseline(check, folder):
    before = (folder / "gate.baseline.json").read_text()
    (folder / "mine.py").write_text(SOLVER.replace("order.due", "1 / 0"))
    for arguments in [], ["--update"]:
        status, text = check(*arguments)
        assert status == 1
        assert "FAIL mine.py:rule on case10: failed: ZeroDivisionError" in text
    assert (folder / "gate.baseline.json").read_text() == before


def test_a_time_budget_is_refused(check, folder):
    (folder / "gate.toml").write_text(SUITE + "time_limit = 1")
    status, text = check()
    assert status == 2
    assert "would run on time" in text


def test_update_overwrites_no_other_kind_of_file(check, folder):
    assert check("--update", "--baseline", folder / "mine.py")[0] == 2
    assert (folder / "mine.py").read_text() == SOLVER


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (None, "there is no baseline yet"),
        ("<<<<<<< HEAD", "not a baseline"),
        ('{"format": "shopbench-baseline/2"}', "this shopbench reads shopbench-baseline/1"),
    ],
)
def test_an_unreadable_baseline_is_bad_input(tmp_path, text, message):
    if text:
        (tmp_path / "b.json").write_text(text)
    with pytest.raises(InputError, match=message):
        read_baseline(tmp_path / "b.json")


def marks(objectives, **fields):
    """Instances are named by their positions."""
    return [Mark("s", str(k), "", Decimal(value), **fields) for k, value in enumerate(objectives)]


def findings(before, now, reference):
    return verdicts(before, dict.fromkeys(now, Decimal(reference)), 0.01)[0].findings


@pytest.mark.parametrize(
    ("before", "now", "reference", "passes"),
    [
        ([100, 100], [102, 100], 100, True),
        ([100, 100], [103, 100], 100, False),
        ([110, 100], [100, 110], 100, True),
        ([100, 100], [110, 110], 110, False),  # no stored reference: this run's best is worse too
        ([0, 0], [1, 0], 0, False),
        ([5, 0], [50, 0], 0, False),
        ([5, 0], [4, 0], 0, True),
    ],
)
def test_a_randomised_solver_is_judged_by_its_mean_gap(before, now, reference, passes):
    assert (not findings(marks(before, seed=1), marks(now, seed=1), reference)) == passes


def test_a_deterministic_solver_may_not_lose_one_unit_or_a_proof():
    assert findings(marks([2**60, 9]), marks([2**60 + 1, 1]), 1) == [
        f"s on 0: {2**60 + 1} is worse than the baseline's {2**60}"
    ]
    assert "no longer proves" in findings(marks([5], proven=True), marks([5]), 5)[0]


def test_runs_on_one_side_only_do_not_pass_unnoticed():
    assert "s on 1: the baseline has no such run" in next(mismatches(marks([1]), marks([1, 1])))
    assert "s on 1: the suite no longer has" in next(mismatches(marks([1, 1]), marks([1])))


def test_the_bundled_baseline_covers_every_solver_of_our_own_and_every_instance():
    baseline = read_baseline(BUNDLED_SUITE.with_name("gate.baseline.json"))
    groups = read_suite(BUNDLED_SUITE, Reading()).groups
    assert {mark.solver for mark in baseline} >= set(SOLVERS) - {"cpsat", "pyjobshop"}
    assert {mark.fingerprint for mark in baseline} == {
        case.instance.fingerprint for group in groups for case in group.cases
    }
