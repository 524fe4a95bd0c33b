"""The studies' suites load, and the measures that only they use are right."""

import itertools
import math
import sys
from pathlib import Path

import pandas as pd
import pytest
from made_up import runs_of

from shopbench.instances import generate, save
from support import checked_cost, random_instance

sys.path.append(str(Path(__file__).parents[1]))  # the studies are not installed

from reports.make import proofs, public, tuning
from reports.make.census import census
from reports.make.laboratory import Laboratory
from reports.make.page import Page
from reports.make.parts import PARTS, SUITES, Part


@pytest.fixture(scope="module")
def inputs(tmp_path_factory):
    """Stand-ins for what lies outside the project, in a folder whose name TOML must escape."""
    root = tmp_path_factory.mktemp("inputs") / 'a "quoted" folder'
    small = [
        *(f"cicirello/wt_sds_{number}.json" for number in (41, 51, 101)),
        *(f"ruiz-sdst/a_ta{number}.txt" for number in ("001", "011", "031")),
        *(f"orlib-wt/wt{orders}.txt" for orders in (40, 50, 100)),
        "vallada/a_50_10_1.txt",
        "vrf/VFR100_20_1_Gap.txt",
    ]
    for name in small:
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        save(generate("line", orders=5, machines=2), root / name)
    return {"data": str(root), "rival": "edd"}


def test_every_suite_file_is_a_part():
    assert {path.stem for path in SUITES.glob("*.toml")} == set(PARTS)


@pytest.mark.parametrize("name", PARTS)
def test_a_suite_loads_with_solvers_and_a_budget(name, inputs):
    part = PARTS[name]
    for group in part.groups(inputs):
        sizes = [len(one.instance.orders) for one in group.cases]
        assert part.fewest_orders <= min(sizes) <= max(sizes) <= part.most_orders
        assert group.settings.effort
        assert group.settings.solvers


@pytest.mark.parametrize(
    ("name", "count"),
    [("proofs-comparison", 28), ("reach", 28), ("race", 10), ("race-pyjobshop", 4)],
)
def test_a_clone_has_the_instances_of_the_published_comparisons(name, count):
    assert {len(group.cases) for group in PARTS[name].groups({"rival": "edd"})} == {count}


def test_a_page_shows_the_parts_that_ran_and_names_the_others(inputs, tmp_path):
    laboratory = Laboratory(tmp_path, quick=True)
    assert laboratory.run(PARTS["race"], inputs, jobs=1) == []
    page = Page("public", laboratory, tmp_path / "pages")
    text = page.write(public.facts(page)).read_text(encoding="utf-8")
    assert "Geometric mean of the ratio" in text
    assert "the part `race-pyjobshop` has not been run" in text
    assert inputs["data"] not in text


def test_a_part_that_makes_no_run_keeps_the_record_of_how_its_runs_were_made(inputs, tmp_path):
    laboratory = Laboratory(tmp_path, quick=True)
    for jobs in (1, 2):
        laboratory.run(PARTS["race"], inputs, jobs)
    assert laboratory.record(PARTS["race"]).jobs == 1


def test_runs_made_again_after_a_change_of_code_renew_the_record(inputs, tmp_path):
    laboratory, rival = Laboratory(tmp_path, quick=True), tmp_path / "rival.py"
    for jobs, step in ((1, 1), (2, -1)):
        names = f"[order.name for order in instance.orders][::{step}]"
        rival.write_text(f"def solve(instance, seed):\n    return {names}\n")
        assert laboratory.run(PARTS["race"], inputs | {"rival": f"{rival}:solve"}, jobs) == []
    assert laboratory.record(PARTS["race"]).jobs == 2


def test_parts_that_share_an_instance_each_keep_their_own_family_for_it(tmp_path, monkeypatch):
    monkeypatch.setattr("reports.make.parts.SUITES", tmp_path)
    laboratory, parts = Laboratory(tmp_path / "store"), [Part("one"), Part("other")]
    for part in parts:
        suite = f'instances = "case10"\nsolvers = "edd"\nfamily = "{part.name}"'
        part.suite.write_text(suite)
        laboratory.run(part, {}, jobs=1)
    assert [laboratory.runs(part)["family"].item() for part in parts] == ["one", "other"]


def test_the_listed_value_is_the_published_one_even_where_we_hold_a_record(tmp_path, monkeypatch):
    monkeypatch.setattr("reports.make.parts.SUITES", tmp_path)
    laboratory, part = Laboratory(tmp_path / "store"), Part("one")
    part.suite.write_text('instances = "ta087"\nobjective = "weighted_flow_time"\nsolvers = "spt"')
    laboratory.run(part, {}, jobs=1)
    [run] = laboratory.runs(part).to_dict("records")
    assert run["reference"] < run["listed"] == 372176


def test_a_rival_is_called_once_before_it_is_timed(inputs, tmp_path):
    rival, built = tmp_path / "rival.py", tmp_path / "built"
    rival.write_text(
        "from pathlib import Path\n"
        "def solve(instance, seed):\n"
        f"    built = Path({str(built)!r})\n"
        "    names = [order.name for order in instance.orders]\n"
        "    step = 1 if built.exists() else -1\n"
        "    built.touch()\n"
        "    return names[::step]\n"
    )
    laboratory = Laboratory(tmp_path / "store", quick=True)
    laboratory.run(PARTS["race"], inputs | {"rival": f"{rival}:solve"}, jobs=1)
    runs = laboratory.runs(PARTS["race"])
    by_instance = runs[runs["solver"] != "auto"].groupby("instance")["objective"]
    assert by_instance.size().eq(2).all()
    assert by_instance.nunique().eq(1).all()


@pytest.mark.parametrize("seed", range(5))
def test_ranks_equal_those_of_the_checker(seed):
    instance = random_instance(seed, orders=5, huge=False)
    costs = [checked_cost(instance, one) for one in itertools.permutations(range(5))]
    places = census(instance, {"listed": instance.names_of(range(5))}).places
    assert places["listed"].rank == 1 + sum(cost < costs[0] for cost in costs)
    assert (places["optimum"].rank, places["optimum"].equals) == (1, costs.count(min(costs)))


def test_gaps_are_to_the_listed_references_and_a_failed_run_cannot_improve_them():
    runs = pd.DataFrame({"objective": [2.0, 90, 330], "listed": [0.0, 100, 300]})
    assert public.share_at_reference(runs) == pytest.approx(1 / 3)
    assert public.summed_gap(runs) == pytest.approx(0.055)
    assert public.mean_gap(runs) == pytest.approx(0)
    runs.loc[2, "objective"] = None
    assert math.isnan(public.summed_gap(runs))
    assert math.isnan(public.mean_gap(runs))


def test_a_run_without_a_bound_has_its_whole_gap_open():
    runs = pd.DataFrame(
        [("optimal", 0, 0, 1), ("feasible", 100, 80, 60), ("timeout", None, None, 60)],
        columns=["status", "objective", "bound", "runtime"],
    )
    tally = proofs.tally(runs)
    assert (tally["Longest proof (s)"], tally["Mean bound gap"]) == (1, pytest.approx(0.4))


def test_a_duel_is_told_from_the_side_of_the_first_solver():
    runs = runs_of({"lpt": [20] * 8, "tabu": [10] * 8})
    ahead, behind = tuning.duel_row(runs, "tabu", "lpt"), tuning.duel_row(runs, "lpt", "tabu")
    assert (ahead["Outcome"], ahead["Wins–ties–losses"]) == ("better", "8–0–0")
    assert (behind["Outcome"], behind["Wins–ties–losses"]) == ("worse", "0–0–8")
    assert ahead["Lead"] == -behind["Lead"] == 0.5
