"""The ARPD table, overruns, both gaps, and reports on several stores."""

import csv

import pytest
from made_up import runs_of

from shopbench import bench
from shopbench.bench.cli import invoke
from shopbench.bench.report import tables
from shopbench.bench.statistics import arpd, summary
from shopbench.instances import generate
from shopbench.instances.model.objectives import OBJECTIVES


def sized(runs, *sizes):
    number = runs["instance"].str[1:].astype(int)
    orders, operations = zip(*(sizes[k] for k in number), strict=True)
    return runs.assign(orders=orders, operations=operations)


def test_arpd_averages_seeds_then_instances_by_size_in_percent():
    objectives = {"a_": [[101, 103], 208, 50, 7], "b": [100, 200, 53, 0]}
    runs = sized(runs_of(objectives, [100, 200, 50, 0]), (100, 5), (100, 5), (20, 10), (20, 10))
    table = tables.arpd(runs)
    assert table.cells() == [
        ("20 × 10", "1", "0.00", "6.00"),
        ("100 × 5", "2", "3.00", "0.00"),
        ("All", "3", "2.00", "2.00"),
    ]
    assert "**0.00** |" in table.render("markdown").splitlines()[2]
    latex = table.render("latex")
    assert (latex.count(r"\textbf{"), r"a\_" in latex) == (4, True)
    first = next(csv.DictReader(table.render("csv").splitlines()))
    assert [first[key] for key in ("orders", "operations", "solver", "arpd")] == [
        "20",
        "10",
        "a_",
        "0",
    ]


def test_a_cell_says_what_makes_it_incomparable():
    runs = runs_of({"a": [110, None], "b": [100, []], "c": [120, 120]}, [100, 100], orders=9)
    runs["over_budget"] = runs["solver"] == "c"
    table = tables.arpd(runs)
    assert table.cells()[0][2:] == ("75.00 (1 failed)", "0.00 (on 1)", "20.00 (2 over budget)")
    assert "**0.00" not in table.render("markdown")
    assert tables.ranking(runs).frame.set_index("Solver")["Over budget"]["c"] == 2
    assert list(tables.overruns(runs).frame["Instance"]) == ["i0", "i1"]


def test_there_is_no_deviation_from_references_of_zero():
    assert tables.arpd(runs_of({"a": [3]}, [0])).cells() == []


def test_the_gap_to_the_bound_is_shown_only_where_it_adds_something():
    runs = runs_of({"a": [110, 220]}, [100, 200], reference_status="best-known")
    bounded = runs.assign(reference_bound=[88, 200])
    assert summary(bounded)["mean_gap_to_bound"][0] == pytest.approx((0.25 + 0.1) / 2)
    assert arpd(bounded)["arpd_to_bound"].iloc[-1] == pytest.approx(17.5)
    assert "17.50%" in tables.ranking(bounded).render()
    for bounds in [100, 200], [88, None]:
        assert "Gap to bound" not in tables.ranking(runs.assign(reference_bound=bounds)).frame


def test_stores_of_every_objective_are_reported_together_and_merged(tmp_path, capsys):
    for folder, objectives in ("here", [*OBJECTIVES][:3]), ("there", [*OBJECTIVES][2:]):
        lines = [
            generate("line", orders=6, machines=2, tightness=0.9, objective=o) for o in objectives
        ]
        bench.run(lines, ["edd", "lpt"], out=tmp_path / folder)

    def printed(line, status=0):
        assert invoke(line.replace("@", f"{tmp_path}/").split()) == status
        return "".join(capsys.readouterr())

    together = printed("report @here @there --table arpd")
    assert all(together.count(one.label) == 2 for one in OBJECTIVES.values())
    assert f"added {2 * len(OBJECTIVES)} runs" in printed("merge @here @there --out @both")
    assert printed("report @both --table arpd") == together
    assert "only ranking, measures, arpd" in printed("report @both --table apr", 2)
    printed("report @here @there")
    assert 'id="by-objective-table"' in (tmp_path / "here/report.html").read_text(encoding="utf-8")
