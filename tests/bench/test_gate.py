"""The gate passes what is as good as its baseline, and names what is not."""

import json
import re
import shutil
from decimal import Decimal
from xml.etree import ElementTree

import pytest
from msgspec.structs import replace

from shopbench import bench
from shopbench.bench.cli import invoke
from shopbench.bench.gate.baseline import RunRecord, read_baseline, write_baseline
from shopbench.bench.gate.gate import BUNDLED_SUITE
from shopbench.bench.gate.pairs import mismatches
from shopbench.bench.gate.result import GateResult
from shopbench.bench.gate.result_files import as_junit, as_markdown
from shopbench.bench.gate.verdict import Verdict, verdicts
from shopbench.bench.runner.suite import read_suite
from shopbench.instances import InputError
from shopbench.instances.options import ReadingOptions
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
WORSE = SOLVER.replace("order: order.due", "order: -order.due").replace("min(", "max(")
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
    (folder / "mine.py").write_text(WORSE)
    status, text = check("--markdown", folder / "gate.md", "--junit", folder / "gate.xml")
    assert status == 1
    assert "- **FAIL** mine.py:rule on case10: " in (folder / "gate.md").read_text()
    suite = ElementTree.parse(folder / "gate.xml").find("testsuite")
    assert (suite.get("tests"), suite.get("failures")) == ("2", "2")
    assert "216.1905" in suite.find("testcase[@name='mine.py:rule']/failure").get("message")
    assert "FAIL mine.py:rule on case10: " in text
    assert "is worse than the baseline's 216.1905" in text
    assert "FAIL mine.py:search on case10 (" in text


def test_one_line_runs_the_gate_from_a_test(folder):
    bench.assert_no_regression(folder / "gate.toml")
    (folder / "mine.py").write_text(WORSE)
    with pytest.raises(AssertionError, match=r"mine\.py:rule on case10: .* is worse"):
        bench.assert_no_regression(folder / "gate.toml")


def test_as_many_other_seeds_are_compared_unless_a_tolerance_is_stated(check, folder):
    (folder / "gate.toml").write_text(SUITE.replace("seeds = 3", "seeds = [2, 7, 8]"))
    found = json.loads(check("--json")[1].splitlines()[0])
    assert [(one["runs"], one["rule"]) for one in found["solvers"]] == [
        (1, "exact"),
        (3, "few runs"),
    ]
    assert "no such run" not in str(found["findings"])
    assert "seeds differ" in found["notes"][-1]
    assert "the baseline has no such run" in check("--tolerance", 1)[1]


NOISY = """
import random
from shopbench.instances import check, earliest_schedule

def search(instance, seed):
    rng = random.Random(f"{instance.name} {seed}")
    tried = [rng.sample(range(8), 8) for _ in range(TRIES)]
    return min(tried, key=lambda orders: check(instance, earliest_schedule(instance, orders)))
"""
LINES = """
instances = [{ generate = "line", orders = 8, machines = 2, seed = [1, 2, 3, 4, 5, 6] }]
objective = "weighted_flow_time"
solvers = ["mine.py:search"]
"""


def test_a_suite_that_is_too_small_is_told_so_everywhere(check, folder):
    (folder / "mine.py").write_text(NOISY.replace("TRIES", "2"))
    (folder / "gate.toml").write_text(LINES + "seeds = 5")
    for arguments in ["--update"], ["--markdown", folder / "g.md", "--junit", folder / "g.xml"]:
        status, text = check(*arguments)
        assert status == 0
        assert re.search(r"a loss of 5% .* needs \d+ seeds and has 5", " ".join(text.split()))
    for name in ("g.md", "g.xml"):
        assert re.search(r"too small to detect .* needs \d+ seeds", (folder / name).read_text())


def test_detect_picks_the_seeds_that_catch_such_a_loss(check, folder):
    (folder / "mine.py").write_text(NOISY.replace("TRIES", "4"))
    (folder / "gate.toml").write_text(LINES + "detect = 0.05")
    status, text = check("--update")
    seeds = len(read_baseline(folder / "gate.baseline.json")) // 6
    assert (status, "Warning" in text) == (0, False)
    assert seeds > 8 and f"gets {seeds} seeds. A check makes {6 * seeds} runs" in text
    assert f"passes on {6 * seeds} runs" in check()[1]
    (folder / "mine.py").write_text(NOISY.replace("TRIES", "2"))
    assert check()[0] == 1
    (folder / "gate.toml").write_text(LINES + "detect = 2")
    assert "detect must be a share" in check()[1]


def test_a_result_file_never_replaces_the_baseline(check, folder):
    status, text = check("--junit", folder / "gate.baseline.json")
    assert (status, "needs this file" in text) == (2, True)


def test_names_stay_text_in_markdown_and_xml():
    name = "<b>|*&\x01\uffff"
    result = GateResult([Verdict(name, 1, 0, 0, [f"{name} on x"], "exact")], "It fails.")
    assert "<b>" not in as_markdown(result)
    case = ElementTree.fromstring(as_junit(result, name).encode()).find("testsuite/testcase")
    assert case.get("name") == "<b>|*&\\x01\\uffff"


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


def test_a_crash_after_a_good_answer_fails(check, folder):
    late = SOLVER.replace("return [order.name", "yield [order.name").replace(
        "due)]", "due)]; 1 / 0"
    )
    (folder / "mine.py").write_text(late)
    assert "FAIL mine.py:rule on case10: failed: ZeroDivisionError" in check()[1]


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


def records(objectives, **fields):
    """Instances are named by their positions."""
    return [
        RunRecord("s", str(k), "", Decimal(value), **fields) for k, value in enumerate(objectives)
    ]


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
def test_a_stated_tolerance_is_for_the_mean_gap(before, now, reference, passes):
    assert (not findings(records(before, seed=1), records(now, seed=1), reference)) == passes


def test_a_deterministic_solver_may_not_lose_one_unit_or_a_proof():
    assert findings(records([2**60, 9]), records([2**60 + 1, 1]), 1) == [
        f"s on 0: {2**60 + 1} is worse than the baseline's {2**60}"
    ]
    assert "no longer proves" in findings(records([5], proven=True), records([5]), 5)[0]


def test_runs_on_one_side_only_do_not_pass_unnoticed():
    assert "s on 1: the baseline has no such run" in next(mismatches(records([1]), records([1, 1])))
    assert "s on 1: the suite no longer has" in next(mismatches(records([1, 1]), records([1])))


def test_the_bundled_baseline_covers_every_solver_of_our_own_and_every_instance():
    baseline = read_baseline(BUNDLED_SUITE.with_name("gate.baseline.json"))
    groups = read_suite(BUNDLED_SUITE, ReadingOptions()).groups
    assert {mark.solver for mark in baseline} >= set(SOLVERS) - {"cpsat", "pyjobshop"}
    assert {mark.fingerprint for mark in baseline} == {
        case.instance.fingerprint for group in groups for case in group.cases
    }
