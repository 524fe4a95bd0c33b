"""Reports on a CSV file, against published values, and with figures as files."""

import re
from decimal import Decimal
from pathlib import Path

import pytest
from looking import opened

from shopbench import bench
from shopbench.bench.cli import invoke
from shopbench.bench.report.results_file import read_results
from shopbench.instances import InputError, generate, load, save

TABLE = "instance,solver,objective,reference,Setups\n" + "".join(
    f"{k:03},{solver},{100 * k + extra * (k % 3 + 1)},{100 * k},{10 if k < 5 else 125}\n"
    for k in range(1, 9)
    for solver, extra in (("ours", -1), ("IG", 2), ("NA", 9))
)


@pytest.fixture
def printed(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    Path("results.csv").write_text(TABLE)

    def call(line, status=0):
        capsys.readouterr()
        assert invoke(line.split()) == status
        return "".join(capsys.readouterr())

    return call


def test_a_table_gets_its_page_tables_and_figures(printed, tmp_path):
    printed("report results.csv --tables t --figures f --by Setups --control IG")
    rows = [line.split("|")[1].strip() for line in Path("t/arpd.md").read_text().splitlines()[2:5]]
    assert rows == ["10", "125", "All"]
    assert re.search(r"ours .*IG .*8–0–0 .*better", Path("t/control.md").read_text())
    assert re.search(r"NA .*IG .*0–0–8 .*worse", Path("t/control.md").read_text())
    for name in ("arpd.md", "arpd.tex", "ranking.md", "means.md", "instances.md"):
        assert "references" in Path("t", name).read_text()
    figures = {path.name for path in Path("f").iterdir()}
    assert figures >= {"means.pdf", "means_rdi.pdf", "means_by_Setups.pdf"}
    assert not any(name.startswith("convergence") for name in figures)
    pdf = Path("f/means.pdf").read_bytes()
    assert b"/MediaBox [ 0 0 252 " in pdf and b"/Type3" not in pdf
    with opened(tmp_path / "report.html") as page:
        assert page.locator("h1").inner_text().startswith("ours ranks first of 3 solvers on 8")
        assert page.locator("#means svg").count() == 1


def test_a_tables_references_stand_unless_the_best_is_asked_for(printed):
    assert re.search(r"All +8 +-0\.\d\d ", printed("report results.csv --table arpd"))
    assert re.search(r"All +8 +0\.00 ", printed("report results.csv --table arpd --reference best"))


def test_each_objective_has_its_own_tests_and_figures(printed):
    lines = TABLE.splitlines()
    rows = [f"{line},{name}" for name in ("makespan", "../flow time") for line in lines[1:]]
    Path("two.csv").write_text("\n".join([f"{lines[0]},objective_name", *rows]))
    printed("report two.csv --figures f --figure-format svg --tables t")
    assert {"means-makespan.svg", "means-_flow_time.svg"} <= {p.name for p in Path("f").iterdir()}
    assert Path("t/pairs.md").read_text().count("8–0–0") == 6


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("--out results.csv", "cannot replace it"),
        ("--control ig2", "did you mean 'IG'"),
        ("--by setup", "did you mean 'Setups'"),
        ("--table control", "needs --control"),
        ("--table arpd --figures f --figure-format gif", "pdf, svg, png"),
        ("--reference ours", "expected best or published"),
    ],
)
def test_a_bad_option_is_named(printed, line, message):
    assert message in printed(f"report results.csv {line}", 2)
    assert Path("results.csv").read_text() == TABLE


@pytest.mark.parametrize(
    ("text", "objectives"),
    [
        ("\ufeffInstance;Solver;Objective\r\n01;a;1.234,5\r\n01;b;7\r\n;;\r\n", [1234.5, 7]),
        ("instance;solver;objective;runtime\n01;a;1.200;0,5\n01;b;7;1", [1200, 7]),
        ('My runs\n\nobjective, solver, instance\n"1,234", a, 01\n-2e3, b, 01', [1234, -2000]),
        (
            "{0}\n01\ta\tinf\n{0}\n01\tb\t3".format("instance\tsolver\tobjective"),
            [None, 3],
        ),
        (f",instance,solver,objective\n0,01,a,{2**60 + 1}\n1,01,b", [Decimal(2**60 + 1), None]),
    ],
)
def test_a_file_is_read_as_people_write_it(tmp_path, text, objectives):
    (tmp_path / "r.csv").write_text(text, encoding="utf-8", newline="")
    runs = read_results(tmp_path / "r.csv")
    assert (list(runs["instance"]), list(runs["solver"])) == (["01", "01"], ["a", "b"])
    assert [None if value != value else value for value in runs["objective"]] == objectives


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("instance,algorithm,objective\na,b,1", "lacks solver"),
        ("instance,solver,objective\n", "no results"),
        ("instance,solver,objective\na,b,1\na,c,12x", "line 3: the objective '12x' is not"),
        ("instance,solver,objective\na,b,1,5", "line 2: it has more cells"),
        ("instance,solver,objective\na,,1", "line 2: it names no solver"),
        ("instance,solver,objective,Objective\na,b,1,2", "two columns"),
    ],
)
def test_a_file_that_cannot_be_trusted_is_refused(tmp_path, text, message):
    (tmp_path / "r.csv").write_text(text)
    with pytest.raises(InputError, match=message):
        read_results(tmp_path / "r.csv")


def test_gaps_to_published_values_may_be_negative_and_name_their_source(printed):
    Path("set").mkdir()
    for seed in (1, 2):
        save(generate("line", orders=5, seed=seed, objective="makespan"), f"set/i{seed}.json")
    Path("set/references.csv").write_text("instance,objective,source\ni1,100000,A paper\n")
    text = printed("run set --solver E=edd --solver spt --out s --reference published")
    assert "-99." in text and "no published value, and so no gap, for " in text
    text = printed("report s --table arpd --reference published")
    assert re.search(r"All +1 +-99\.\d\d", text) and re.search(r" E\b", text)
    assert "published values (A paper). They leave out 1 instance without a reference" in text
    assert "A paper" in printed("report s --table instances --reference published")
    assert "below the published value on 1 instance" in printed("report s --table arpd")
    printed("report s --reference published")


def test_a_table_from_elsewhere_joins_a_store_by_the_names_of_instances(printed):
    bench.run(["ta001", "case10"], "spt", out="s", progress=False)
    Path("theirs.csv").write_text("instance,solver,objective\nta001,theirs,1917\n")
    assert re.search(r"makespan +All +1 .* 50\.00", printed("report s theirs.csv --table arpd"))
    printed("report s theirs.csv")
    assert (
        "the rescaling of four orders&#39; times is inferred" in Path("s/report.html").read_text()
    )


@pytest.mark.parametrize(("value", "source"), [(1278, "Gmys 2022"), (1300, "references.csv")])
def test_a_list_holds_over_our_value_and_borrows_its_source_if_equal(printed, value, source):
    save(load("ta001"), "set/one.json")
    Path("set/references.csv").write_text(f"instance,objective\none,{value}\n")
    [run] = bench.run("set", "spt", reference="published", progress=False).to_dict("records")
    assert (run["reference"], run["reference_source"].partition(",")[0]) == (value, source)


@pytest.mark.parametrize(
    "rows", ["a,x,5", "a,x,-5\na,y,-3\nb,x,-1\nb,y,4", "a,x,\na,y,timeout", "a,x,3\nb,y,4"]
)
def test_a_table_with_little_to_compare_still_gets_its_page(printed, rows):
    Path("few.csv").write_text(f"instance,solver,objective\n{rows}")
    printed("report few.csv")
    assert "nan" not in re.search("<h1>.*</h1>", Path("report.html").read_text(encoding="utf-8"))[0]
