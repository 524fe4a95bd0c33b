"""`shopbench report` on real stores."""

import csv
from dataclasses import replace

import pytest
from looking import AWKWARD, column, opened
from made_up import runs_of

from shopbench import bench
from shopbench.bench.cli import invoke
from shopbench.bench.report import schedules, tables
from shopbench.bench.report.contents import Contents
from shopbench.bench.report.finding import finding
from shopbench.bench.report.sources import Results, results_of
from shopbench.bench.statistics import pairwise, summary
from shopbench.instances import generate

SOLVER = """
def solve(instance, fussy=False):
    if fussy and len(instance.orders) == 12:
        raise ValueError("<img src=x> is too long")
    return [order.name for order in instance.orders]
"""


@pytest.fixture(scope="module")
def store(tmp_path_factory):
    folder = tmp_path_factory.mktemp("report")
    (folder / "mine.py").write_text(SOLVER)
    sizes = (9, 100, 12, 5, 20, 7)
    instances = [
        replace(generate("line", orders=orders, machines=2), name=name)
        for name, orders in zip(AWKWARD, sizes, strict=True)
    ]
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        bench.run(instances, ["edd", "wspt", "mine.py:solve:fussy=true"], out=folder / "runs")
    assert invoke(["report", str(folder / "runs"), "--tables", str(folder / "tables")]) == 0
    return folder / "runs"


def test_the_page_works_offline_sorts_and_shows_schedules(store):
    runs = bench.load_runs(store)
    with opened(store / "report.html") as page:
        assert page.locator("h1").inner_text().startswith("edd and wspt share first place of 3")
        assert page.locator("figure svg").count() >= 5
        assert "<img src=x> is too long" in column(page.locator("#failures-table"), 6)[0]

        table = page.locator("#instances-table")
        assert column(table, 1)[:4] == AWKWARD[:4]
        for expected in ("5 7 9 12 20 100", "100 20 12 9 7 5"):
            table.get_by_role("button", name="Orders").click()
            assert column(table, 2) == expected.split()

        table.get_by_role("link", name=AWKWARD[1]).click()
        page.locator("#schedule h3", has_text=AWKWARD[1]).wait_for()
        best = runs.loc[runs["instance"] == AWKWARD[1], "objective"].min()
        assert f"Weighted tardiness {best:,.0f} " in page.locator("#schedule > p").inner_text()
        page.reload()  # as if its address had been passed on
        page.locator("#schedule h3", has_text=AWKWARD[1]).wait_for()

        page.evaluate(  # as long as a table of 36 instances
            """() => document.querySelectorAll("#instances-table tbody tr").forEach((row) =>
                row.after(...[1, 2, 3, 4, 5].map(() => row.cloneNode(true))))"""
        )
        page.emulate_media(media="print")
        rows, below = table.bounding_box(), page.locator("#schedule").bounding_box()
        assert 560 < rows["height"] <= below["y"] - rows["y"]
        page.emulate_media(media="screen")

        with page.expect_download() as download:
            page.locator("[download='ranking.csv']").click()
        assert download.value.path().read_text() == (store / "../tables/ranking.csv").read_text()


def test_names_stay_text_in_the_exports(store):
    folder = store.parent / "tables"
    with (folder / "instances.csv").open(newline="") as file:
        assert f"'{AWKWARD[2]}" in {row["instance"] for row in csv.DictReader(file)}
    assert r"=1+1 \| \\input{x} 50%" in (folder / "instances.md").read_text()
    assert r"\textbackslash{}input\{x\} 50\%" in (folder / "instances.tex").read_text()
    assert not any(
        "\x1b" in path.read_text() for path in [*folder.iterdir(), store / "report.html"]
    )


def test_the_ranking_alone(store, tmp_path):
    assert invoke(["report", str(store), "--out", str(tmp_path / "r.tex")]) == 0
    assert (tmp_path / "r.tex").read_text() == (store / "../tables/ranking.tex").read_text()


def test_bad_input_is_one_line(store, tmp_path, capsys):
    assert invoke(["report", str(tmp_path / "nothing")]) == 2
    assert invoke(["report", str(store), "--out", str(store / "runs.sqlite")]) == 2
    first, second = capsys.readouterr().err.splitlines()
    assert "nothing" in first and "must end in .html" in second
    assert not (tmp_path / "nothing").exists()


def test_the_largest_charts_give_way(store, monkeypatch):
    monkeypatch.setattr(schedules, "_ROOM", 1000)
    contents = Contents(results_of(store))
    drawn = schedules.packed_charts(contents.stored, contents.runs)
    assert sorted(contents.tables["instances"].frame["Orders"][list(drawn)]) == [5, 7, 9, 12, 20]


def test_free_order_gets_a_ranking_of_its_own():
    runs = runs_of({"a": [9], "b": [8], "free": [5]}, free_order=[False, False, True])
    made = Contents(Results(runs)).tables
    assert list(made["ranking"].frame["Solver"]) == ["b", "a"]
    assert list(made["free-order"].frame["Solver"]) == ["free"]
    assert list(made["instances"].frame["Instance"]) == ["i0", "i0 (non-permutation)"]


def test_a_lone_solver_has_no_rank_or_record():
    columns = set(tables.ranking(runs_of({"a": [9, 8]})).frame)
    assert "Mean gap" in columns and not columns & {"Mean rank", "Wins–ties–losses"}


def test_an_instance_shows_a_gap_an_excess_or_a_failure():
    runs = runs_of(
        {"a": [[110, None], 2.5, None, 10**6 + 1], "b": [100, 0, 4, []]}, [100, 0, 4, 10**6]
    )
    assert [row[-2:] for row in tables.instances(runs).cells()] == [
        ("10.00% (1 failed)", "0"),
        ("+2.5", "0"),
        ("failed", "0"),
        ("<0.01%", "–"),
    ]


@pytest.mark.parametrize(
    ("results", "ending"),
    [
        ({"a": [10] * 6, "b": [11] * 6}, "in every run; it is significantly better than b."),
        ({"a": [10] * 5, "b": [11] * 5}, "that is too few instances to rule out chance."),
        ({"a": [10] * 6, "b": [11] * 5 + [10]}, "its lead over b is not significant."),
        (
            {"a": [10], "b": [10], "c": [11]},
            "a and b share first place of 3 solvers on 1 instance.",
        ),
        ({"a": [10, 11], "b": [11, 10]}, "The 2 solvers rank level on 2 instances."),
        ({"a": [10, 12]}, "On 2 instances, a has a mean gap of 10.00%."),
        ({"a": [10, 10.0001]}, "a has a mean gap of <0.01%."),
        ({"a": [10, None]}, "a fails in 1 of 2 runs."),
        ({"a": [None], "b": [None]}, "No run found a solution."),
    ],
)
def test_the_finding_claims_no_more_than_is_shown(results, ending):
    runs = runs_of(results, [10] * 6)
    assert finding(summary(runs), pairwise(runs), len(results["a"])).endswith(ending)


def test_a_store_of_failures_still_gets_its_page(store, tmp_path):
    crashing = generate("line", orders=12)
    bench.run(crashing, f"{store.parent / 'mine.py'}:solve:fussy=true", out=tmp_path)
    assert invoke(["report", str(tmp_path)]) == 0
    page = (tmp_path / "report.html").read_text()
    assert "<h1>No run found a solution.</h1>" in page and "&lt;img src=x&gt;" in page
