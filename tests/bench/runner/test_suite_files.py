"""From a suite file or a list of targets to jobs."""

import pytest

from shopbench import bench
from shopbench.bench.runner.group import Effort, Settings
from shopbench.bench.runner.plan import runs_of
from shopbench.bench.runner.planned_run import SolverInfo
from shopbench.bench.runner.targets import groups_of
from shopbench.instances import InputError, generate, load, save
from shopbench.instances.options import ReadingOptions
from shopbench.solvers import Budget


def planned(*targets, settings=None):
    def describe(spec, folder):
        return SolverInfo(spec, spec, "", False, randomised=spec.startswith("ig"), folder=folder)

    return runs_of(groups_of(targets, settings or Settings(), ReadingOptions()), describe)


@pytest.fixture
def suite(tmp_path):
    def write(text):
        (tmp_path / "suite.toml").write_text(text)
        return tmp_path / "suite.toml"

    return write


def test_grids_multiply_and_only_randomised_solvers_take_every_seed(suite):
    jobs = planned(
        suite("""
        instances = [{ generate = "line", orders = [4, 6], machines = 2, seed = [1, 2] }]
        solvers = ["ig", { solver = "tabu", tenure = [3, 7], aspiration = true }]
        seeds = [5, 9]
        """)
    )
    names = ["line-4x2-s1", "line-4x2-s2", "line-6x2-s1", "line-6x2-s2"]
    tabus = [(f"tabu:tenure={tenure},aspiration=true", 1) for tenure in (3, 7)]
    assert [(job.case.instance.name, (job.solver.spec, job.seed)) for job in jobs] == [
        (name, run) for name in names for run in [("ig", 5), ("ig", 9), *tabus]
    ]


def test_a_suite_says_how_to_read_and_may_use_the_dates_of_toml(suite, monkeypatch):
    asked = []

    def load_all(source, **options):
        asked.append(options)
        return [generate("line", orders=2)]

    monkeypatch.setattr("shopbench.bench.runner.cases.load_all", load_all)
    planned(
        suite("""
        start = 2027-03-01 06:00:00
        due_at = 16:00:00
        shifts = ["Mon-Fri 06:00-14:00"]
        operations = "Cut,Sew"
        [[group]]
        instances = "case10"
        columns = { Ref = "order" }
        operations = ["Cut"]
        """)
    )
    said = {"start": "2027-03-01 06:00:00", "due_at": "16:00:00", "operations": ["Cut"]}
    said |= {"shifts": ["Mon-Fri 06:00-14:00"], "columns": {"Ref": "order"}}
    assert asked == [ReadingOptions(**said).keywords()]


def test_a_group_takes_what_it_does_not_say_from_the_top(suite):
    first, second = planned(
        suite("""
        solvers = ["edd"]
        ms_per_operation = 30
        threads = 2
        [[group]]
        instances = ["case10"]
        [[group]]
        instances = [{ generate = "line", orders = 3 }]
        objective = "makespan"
        family = "short"
        solvers = ["tabu"]
        iterations = 7
        """)
    )
    assert (first.solver.spec, first.budget, first.threads) == ("edd", Budget(2.4), 2)
    assert (second.solver.spec, second.budget, second.threads) == ("tabu", Budget(None, 7), 2)
    assert (second.case.instance.objective, second.case.family) == ("makespan", "short")


def test_options_hold_over_the_file(suite):
    file = suite('instances = "case10"\nsolvers = "edd"\ntime_limit = 9\nseeds = 5')
    jobs = planned(file, settings=Settings.given(["ig"], 2, Effort(iterations=0), None))
    assert [(job.solver.spec, job.seed, job.budget) for job in jobs] == [
        ("ig", seed, Budget(None, 0)) for seed in (1, 2)
    ]


def test_paths_and_patterns_start_from_the_file(suite, tmp_path):
    for size, path in enumerate(["a.json", "deep/er/b.json", "deep/c.json", "x[1].json"], 2):
        save(generate("line", orders=size), tmp_path / path)
    file = suite("""
        instances = ["a.json", "deep/**/*.json", "deep/c.json", "x[1].json"]
        solvers = ["mine.py:solve"]
        """)
    jobs = planned(file)
    assert [len(job.case.instance.orders) for job in jobs] == [2, 4, 3, 5]
    assert jobs[0].solver.folder == str(tmp_path)


def test_the_default_solvers_are_the_same_for_all_instances_and_all_end():
    assert [job.solver.spec for job in planned("case10")] == ["edd", "atcs", "tabu", "cpsat"]
    jobs = planned("case10", generate("line", orders=11))
    assert [job.solver.spec for job in jobs] == ["edd", "atcs", "tabu", "auto"] * 2
    assert all(job.budget.time_limit for job in jobs if job.solver.spec in ("atcs", "tabu"))


CASE = 'instances = ["case10"]\n'


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("instances = [", "not valid TOML"),
        ("", "it names no instances"),
        ("version = 2", "this shopbench reads version 1"),
        (CASE + "solver = ['edd']", "unknown key 'solver'; did you mean 'solvers'"),
        (CASE + "solvers = []", "solvers: the list is empty"),
        (CASE + "solvers = [{ tenure = 3 }]", "solvers: a table here needs the key 'solver'"),
        (CASE + "solvers = [{ solver = 'tabu', tenure = [] }]", "tenure: the list is empty"),
        (CASE + "solvers = [{ solver = 'taboo' }]", "did you mean 'tabu'"),
        (CASE + "time_limit = 'long'", "time_limit: expected float, got str"),
        (CASE + "time_limit = nan", "the time limit must be a positive number"),
        (CASE + "seeds = 0", "the number of seeds must be from 1"),
        (CASE + "seeds = [-1]", "seeds must be one or more numbers from 0"),
        (CASE + "threads = 0", "threads must be from 1"),
        (CASE + "[[group]]\n[[group]]\nseed = 1", "group 2: unknown key 'seed'"),
        ("instances = ['none/*.json']", r"instances: none/\*.json: no file matches"),
        ("instances = ['gone.json']", "instances: .*gone.json"),
        ("instances = [{ generate = 'line', order = 3 }]", "did you mean 'orders'"),
    ],
)
def test_a_fault_is_named_with_its_file_and_place(suite, text, message):
    with pytest.raises(InputError, match=f"suite.toml: .*{message}"):
        planned(suite(text))


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        ("instances = " + "[" * 5000, "nested too deeply"),
        (
            f'instances = [{{generate = "line", orders = {[*range(1, 1001)]}, '
            f"seed = {[*range(1000)]}, changeover = {[*range(1000)]}}}]",
            "a grid of 1,000,000,000 combinations",
        ),
        ('instances = "small"\nsolvers = "ig"\nseeds = 1000000', "30,000,000 runs"),
    ],
    ids=["deep", "grid", "runs"],
)
def test_a_suite_beyond_all_reason_is_refused_at_once(tmp_path, text, fault):
    (tmp_path / "suite.toml").write_text(text)
    with pytest.raises(InputError, match=fault):
        bench.run(tmp_path / "suite.toml")


def test_solvers_take_labels_that_a_store_keeps(tmp_path):
    (tmp_path / "s.toml").write_text(
        'instances = "case10"\n'
        'solvers = ["Due=edd", { solver = "atcs", k1 = [1, 2], label = "A{k1}" }]'
    )
    runs = bench.run(tmp_path / "s.toml", out=tmp_path, progress=False)
    assert list(runs["solver"]) == list(bench.load_runs(tmp_path)["solver"]) == ["Due", "A1", "A2"]
    assert bench.run("case10", {"E": "edd"}, out=tmp_path, progress=False)["cached"].item()
    with pytest.raises(InputError, match="'X' names both edd and spt"):
        bench.run("case10", ["X=edd", "X=spt"])


def test_a_pattern_passes_over_the_lock_of_an_open_workbook(tmp_path):
    save(load("case10"), tmp_path / "week.xlsx")
    (tmp_path / "~$week.xlsx").write_bytes(b"\x05owner")
    assert len(bench.run(f"{tmp_path}/*.xlsx", "edd", progress=False)) == 1
