"""`shopbench tune`, on a solver whose best setting is known."""

import json
from dataclasses import replace

import pytest

from shopbench import bench
from shopbench.bench.cli import invoke
from shopbench.bench.report.contents import Contents
from shopbench.bench.report.sources import results_of
from shopbench.bench.runner.group import Group, Settings
from shopbench.bench.runner.planned_run import Case
from shopbench.bench.tuning import load_tuning, tune
from shopbench.bench.tuning.design import factors_for, parse_factors
from shopbench.bench.tuning.holdout import instance_of, separated
from shopbench.instances import InputError, generate, save
from shopbench.instances.model.builder import build
from shopbench.instances.model.draft import Draft, OperationDraft, OrderDraft

# On one machine with everything due at once, the shortest order first is optimal.
SOLVER = """
def solve(instance, rule="long", spare=1):
    if rule == "crash":
        raise ValueError("no such rule")
    shortest_first = sorted(instance.orders, key=lambda order: order.times)
    upset = instance.name.startswith("upset")
    return [order.name for order in shortest_first[:: 1 if (rule == "short") != upset else -1]]
"""


def queues(count, name="queue", first=0):
    def queue(number):
        orders = [OrderDraft(str(k), [k + number], 0) for k in range(1, 4 + number % 3)]
        return build(Draft(f"{name}-{number}", [OperationDraft("M")], orders, {}))

    return [queue(number) for number in range(first, first + count)]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "queues").mkdir()
    (tmp_path / "sorter.py").write_text(SOLVER)
    for instance in queues(12):
        save(instance, tmp_path / "queues" / f"{instance.name}.json")


def test_it_finds_confirms_stores_and_reports_the_best_setting(capsys, tmp_path):
    line = "tune queues --solver sorter.py:solve --factor rule=long,short --factor spare --out runs"
    assert invoke(line.split()) == 0
    output = capsys.readouterr().out
    assert "rule × spare" in output
    assert "Use sorter.py:solve:rule=short,spare=0: it wins 6, ties 0 and loses 0 of 6" in output

    tuning = load_tuning("runs")
    assert tuning.rdi == [[1, 1, 0, 0]] * 6
    assert tuning.confirmation.p == 2 / 2**6
    assert len({*tuning.instances, *tuning.confirmation.instances}) == 12
    runs = bench.load_runs("runs")
    assert (len(runs), runs["time_limit"].nunique()) == (4 * 6 + 2 * 6, 1)

    assert set(Contents(results_of("runs")).runs["instance"]) == {*tuning.confirmation.instances}
    assert invoke(["report", "runs"]) == 0
    page = (tmp_path / "runs" / "report.html").read_text()
    assert 'id="main_effects"' in page and 'id="interactions"' in page and "Use sorter.py" in page


def test_a_setting_that_loses_on_other_instances_is_not_confirmed():
    others = queues(6, "upset", first=20)
    tuning = tune("queues", "sorter.py:solve", {"rule": ["long", "short"]}, confirm=others)
    assert tuning.recommended == "sorter.py:solve:rule=short"
    assert (tuning.confirmation.losses, tuning.confirmation.confirmed) == (6, False)
    assert tuning.confirmation.lead < 0
    assert tuning.finding.startswith("Keep sorter.py:solve:")


@pytest.mark.parametrize("rules", [{}, {"rule": ["long", "short"]}])
def test_a_tie_is_no_reason_to_leave_the_baseline(rules):
    spares = {"spare": [0, 1] if rules else [5, 6]}
    tuning = tune(queues(4), "sorter.py:solve:rule=short", spares | rules)
    assert (tuning.recommended, tuning.confirmation) == ("sorter.py:solve:rule=short", None)


def test_crashing_is_worse_than_any_solution(capsys):
    line = "tune queues --solver sorter.py:solve --factor rule=crash,long --json"
    assert invoke(line.split()) == 1
    output, errors = capsys.readouterr()
    tuning = json.loads(output)
    assert (tuning["rdi"][0], tuning["failed"], tuning["confirmation"]) == ([2, 0], 6, None)
    assert tuning["anova"][0]["term"] == "rule"
    assert "6 runs failed" in errors and "no such rule" in errors


def test_by_default_every_parameter_that_is_not_set_varies():
    factors = factors_for("tabu:patience=7", None)
    assert "patience" not in factors
    assert factors["start"][:2] == ["best", "edd"]
    assert (factors["tenure"], factors["aspiration"]) == (["2", "10"], ["false", "true"])
    assert factors_for("tabu:patience=1", {"patience": []}) == {"patience": ["2", "1"]}


@pytest.mark.parametrize(
    ("solver", "texts", "message"),
    [
        (
            "tabu",
            ["tenur=1,2"],
            "factor 'tenur': tabu has no such parameter; did you mean 'tenure'",
        ),
        ("tabu", ["tenure=3"], "needs two or more levels"),
        ("tabu", ["aspiration=true,1"], "needs two or more levels"),
        ("tabu", ["tenure=3,x"], "tenure='x'"),
        ("tabu", ["tenure=1,2", "tenure=3,4"], "given twice"),
        ("cpsat", ["order=common,free"], "another problem"),
        ("edd", [], "no parameter left to vary"),
    ],
)
def test_a_bad_design_is_refused(solver, texts, message):
    with pytest.raises(InputError, match=message):
        factors_for(solver, parse_factors(texts))


def halves(instances, others=()):
    groups = ([Group([Case(one, "f")], Settings()) for one in some] for some in (instances, others))
    return [[instance_of(group) for group in half] for half in separated(*groups)]


def test_both_halves_get_every_size_and_no_copy_of_the_other():
    instances = queues(6)
    tuned, held = halves([*instances, *(replace(one, name="copy") for one in instances)])
    assert [len(one.orders) for one in tuned] == [len(one.orders) for one in held] == [3, 4, 5]
    assert not {one.fingerprint for one in tuned} & {one.fingerprint for one in held}
    with pytest.raises(InputError, match="also one to tune on"):
        halves(instances, [replace(instances[0], name="copy")])


def test_a_lone_instance_is_confirmed_on_generated_ones():
    lone = replace(generate("line", orders=7, machines=3), objective="makespan")
    tuned, held = halves([lone])
    assert tuned == [lone]
    assert len({one.fingerprint for one in held} - {lone.fingerprint}) == 10
    assert {(len(one.orders), len(one.machines), one.objective) for one in held} == {
        (7, 3, "makespan")
    }


def test_a_damaged_record_is_one_line(tmp_path):
    (tmp_path / "tuning.json").write_text('{"version": 2}')
    with pytest.raises(InputError, match="damaged, or from a newer shopbench"):
        load_tuning(tmp_path)
