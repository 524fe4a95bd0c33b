"""The race: its arithmetic on worked examples, and the command."""

import json
import math

import pandas as pd
import pytest

from shopbench.bench.cli import invoke
from shopbench.bench.race import Race


def runs(**objectives):
    return pd.DataFrame(
        {"instance": name, "family": name[0], "objective": value}
        for name, values in objectives.items()
        for value in values
    )


def test_seeds_are_averaged_first_and_each_family_has_its_geometric_mean():
    race = Race(runs(a1=[10, 30], a2=[8, 8], b1=[9]), runs(a1=[160], a2=[3, 5], b1=[10]))
    assert race.by_instance()["ratio"].tolist() == [0.125, 2.0, 0.9]
    families = race.by_family()
    assert families["geometric_mean"].tolist() == pytest.approx([0.5, 0.9])
    assert families[["wins", "ties", "losses"]].to_numpy().tolist() == [[1, 0, 1], [1, 0, 0]]


def test_equal_results_tie_whatever_the_number_of_seeds():
    assert Race(runs(a=[0.1] * 3), runs(a=[0.1])).by_instance()["outcome"].tolist() == ["tie"]


def test_zeros_and_failures_are_counted_but_stay_out_of_the_mean():
    own = runs(a1=[0], a2=[0], a3=[5], a4=[1, None], a5=[7], a6=[1])
    rival = runs(a1=[0], a2=[5], a3=[0], a4=[9, 9], a5=[None], a6=[4])
    race = Race(own, rival)
    assert race.by_instance()["ratio"].tolist()[:3] == [1, 0, math.inf]
    assert race.by_instance()["outcome"].tolist() == ["tie", "win", "loss", "loss", "win", "win"]
    (family,) = race.by_family().to_dict("records")
    assert (family["geometric_mean"], family["not_in_mean"]) == (pytest.approx(0.5), 4)


def test_each_side_gets_its_own_time_limit_and_a_store_keeps_the_runs(tmp_path, capsys):
    rival = tmp_path / "rival"
    listed = json.dumps({"sequence": [str(number) for number in range(1, 11)]})
    rival.write_text(f"#!/bin/sh\necho $2 $3 >> {tmp_path}/told\necho '{listed}'")
    rival.chmod(0o755)
    race = "race case10 case10-printed --solver tabu --time-limit 30 --rival-time-limit 7 --seeds 2"
    arguments = [*race.split(), "--rival", str(rival), "--out", str(tmp_path / "store")]
    assert invoke([*arguments, "--json"]) == 0
    case, printed = json.loads(capsys.readouterr().out)["instances"]
    assert (case["ratio"], printed["ratio"]) == (pytest.approx(115.2935 / 216.1905), 0)
    assert invoke(arguments) == 0
    assert "0.5333" in capsys.readouterr().out
    assert sorted((tmp_path / "told").read_text().splitlines()) == ["7 1", "7 1", "7 2", "7 2"]


def test_a_rival_that_fails_loses_and_sets_the_exit_status(capsys):
    assert invoke(["race", "case10", "--solver", "edd", "--rival", "command:false"]) == 1
    output = capsys.readouterr()
    assert "rival failed runs" in output.out
    assert "exit status 1" in output.err


def test_a_rival_that_dies_on_import_does_not_take_the_race_along(tmp_path, capsys):
    (tmp_path / "fatal.py").write_text("import os\nos._exit(7)\n")
    assert invoke(["race", "case10", "--rival", f"{tmp_path}/fatal.py:solve"]) == 2
    assert "exit status 7" in capsys.readouterr().err


def test_a_run_that_was_killed_at_its_deadline_is_among_the_errors():
    own = runs(a=[1]).assign(solver="s", seed=1, status="feasible", error=None)
    rival = own.assign(objective=None, status="timeout", error="killed")
    assert Race(own, rival).errors()["error"].tolist() == ["killed"]


@pytest.mark.parametrize("rival", ["tabo", "cpsat:order=free", "edd --rival-time-limit 0"])
def test_a_bad_rival_is_refused_before_any_run(rival, tmp_path):
    arguments = f"race case10 --solver edd --rival {rival} --out".split()
    assert invoke([*arguments, str(tmp_path / "store")]) == 2
    assert not (tmp_path / "store").exists()
