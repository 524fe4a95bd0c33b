"""`tune` searches ranges, for functions and for programs."""

import sys
from pathlib import Path

import pytest

from shopbench.bench.cli import invoke
from shopbench.bench.tuning import load_tuning, tune
from shopbench.bench.tuning.design import baseline_for, factors_for
from shopbench.bench.tuning.ranges import range_of
from shopbench.instances import InputError, generate

#: The nearer t is to 0.3, the more of the orders are in their best places. Above 5 it fails.
SOLVER = """
import math

def solve(instance, t=3.0, side="front"):
    assert t < 5
    orders = sorted(instance.orders, key=lambda order: order.times[0])
    spoilt = min(len(orders), round(8 * abs(math.log(t / 0.3))))
    return orders[:spoilt][::-1] + orders[spoilt:] if side == "front" else orders[::-1]
"""
LINES = [
    generate("line", orders=20, machines=1, changeover=0, objective="weighted_flow_time", seed=k)
    for k in range(14)
]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("mine.py").write_text(SOLVER)


def test_a_search_finds_the_good_region_confirms_it_and_resumes():
    def search():
        factors = {"t": "0.01..10", "side": ["front", "back"]}
        return tune(LINES, "mine.py:solve", factors, trials=20, time_limit=5, out="out")

    tuning = search()
    best = min((one for one in tuning.trials if one.gap is not None), key=lambda one: one.gap)
    assert 0.1 < float(best.setting["t"]) < 0.9
    assert tuning.recommended == "mine.py:solve:t={t},side=front".format_map(best.setting)
    assert tuning.confirmation.confirmed
    assert not set(tuning.confirmation.instances) & set(tuning.instances)
    # The references are the baseline's results, and stay so when they are beaten.
    assert tuning.trials[0].gap == 0 > best.gap
    assert all((one.gap is None) == (float(one.setting["t"]) >= 5) for one in tuning.trials[1:])
    assert search() == tuning == load_tuning("out")
    assert invoke(["report", "out", "--figures", "out", "--tables", "out"]) == 0
    assert Path("out/trials.pdf").exists() and "baseline" in Path("out/trials.md").read_text()


def test_a_parameter_without_a_value_starts_in_the_middle_of_its_range():
    assert baseline_for("sh {instance} {t} {k=2}", {"t": ["0.1..10"]}).endswith("{k=2}:t=1")
    assert baseline_for("sh {instance} {t}", {"t": ["a", "b"]}).endswith(":t=a")


def test_a_range_is_of_whole_numbers_only_where_the_parameter_is():
    assert range_of(factors_for("tabu", {"tenure": "1..9"})["tenure"]).is_whole
    assert not range_of(factors_for("mine.py:solve", {"t": "1..4"})["t"]).is_whole
    assert range_of(["0.999..0.9999"]).spelt(0.99931234) == "0.999312"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--factor tenure=9..3", "from a lower number to a higher"),
        ("--factor tenure=0.5..3", "factor 'tenure'"),
        ("--factor tenure=1..3,7", "one range or some levels"),
        ("--factor tenure=1,3 --trials 5", "trials are for ranges"),
        ("--factor tenure=1..3 --trials 0", "at least 1"),
    ],
)
def test_a_bad_range_is_named(arguments, message, capsys):
    assert invoke(["tune", "small", *arguments.split()]) == 2
    assert message in capsys.readouterr().err


def test_without_optuna_it_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "optuna", None)
    with pytest.raises(InputError, match=r"\[optuna\]"):
        tune(LINES, "mine.py:solve", {"t": "0.1..1"})
