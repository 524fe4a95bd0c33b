"""A user's solver as an external program."""

import json
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from experiments import wait_until
from processes import ends

from shopbench.instances import InputError, generate, load
from shopbench.solvers import SolverError, solve
from shopbench.solvers.external import program as command
from shopbench.solvers.external.program import words_of
from shopbench.solvers.registry import solver_from

EXAMPLES = Path(__file__).parents[2] / "examples"
LISTED = [str(number) for number in range(1, 11)]


def answer(**fields):
    return f"echo {shlex.quote(json.dumps({'sequence': LISTED} | fields))}"


@pytest.fixture
def program(tmp_path, monkeypatch):
    """Write an executable script, with a space in its path, and give that path."""
    monkeypatch.chdir(tmp_path)

    def write(*lines):
        file = tmp_path / "my solver"
        file.write_text("\n".join(["#!/bin/sh", *lines]))
        file.chmod(0o755)
        return str(file)

    return write


def test_a_program_is_given_the_instance_the_time_limit_and_the_seed(program):
    spec = program('cp "$1" given.json', 'echo "$2 $3" > told', answer(iterations=12))
    result = solve("case10", spec, time_limit=2.5, seed=9)
    assert (result.objective, result.iterations) == (216.1905, 12)
    assert Path("told").read_text() == "2.5 9\n"
    assert load("given.json") == load("case10")


def test_placeholders_set_the_arguments_and_no_shell_reads_them(program):
    path = program('printf "%s\\n" "$@" > told', answer())
    solve("case10", f"'{path}' --steps={{iterations}} '$HOME; *' {{instance}}", iterations=40)
    assert Path("told").read_text().splitlines()[:2] == ["--steps=40", "$HOME; *"]


def test_an_answer_is_found_among_its_log_lines(program):
    spread = f"echo '{json.dumps({'sequence': LISTED}, indent=2)}'"
    spec = program("echo starting", answer(sequence=LISTED[::-1]), spread, "echo '{done'")
    assert solve("case10", spec).sequence == LISTED


def test_its_claims_are_verified_or_ignored(program):
    spec = program(answer(objective=216.19050000000001, status="optimal", bound=216.1905))
    result = solve("case10", spec)
    assert (result.status, result.bound) == ("feasible", None)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        (answer(objective=100), "claims 100, but its sequence gives 216.1905"),
        (answer(sequence=["1"]), "leaves out"),
        ("echo nonsense", "printed no JSON object"),
        ("echo first >&2; echo 'bad licence' >&2; exit 3", "exit status 3: bad licence"),
        (f"{answer()}; kill -9 $$", "was ended by SIGKILL"),
    ],
)
def test_a_failing_program_is_reported_with_its_cause(program, line, message):
    with pytest.raises(SolverError, match=message):
        solve("case10", program(line))


def test_at_the_deadline_it_is_killed_with_its_children(program, monkeypatch):
    monkeypatch.setattr(command, "GRACE_SECONDS", 1.0)
    spec = program("(sleep 600 & echo $! > orphan)", "sleep 600 & echo $! > child", "wait")
    with pytest.raises(SolverError, match=r"overran its time limit .* without an answer"):
        solve("case10", spec, time_limit=0.01)
    assert all(ends(int(Path(name).read_text())) for name in ("child", "orphan"))


def test_an_answer_given_before_it_hangs_stands_with_a_warning(program, monkeypatch, caplog):
    monkeypatch.setattr(command, "GRACE_SECONDS", 1.0)
    assert solve("case10", program(answer(), "sleep 600"), time_limit=0.01).sequence == LISTED
    assert "its last answer stands" in caplog.text


def test_it_does_not_outlive_a_caller_that_is_killed(program):
    spec = program("echo $$ > scratch", "mv scratch pid", "exec sleep 600")
    source = "import sys; from shopbench.solvers import solve; solve('case10', sys.argv[1])"
    with subprocess.Popen([sys.executable, "-c", source, spec]) as caller:
        wait_until(Path("pid").exists)
        caller.kill()
    assert ends(int(Path("pid").read_text()))


def test_a_script_may_end_its_own_process_group(program):
    assert solve("case10", program("trap '' TERM", "kill 0", answer())).sequence == LISTED


def test_the_best_of_its_answers_counts_with_the_time_at_which_it_came(program):
    worse = answer(sequence=LISTED[::-1])
    result = solve("case10", program(worse, "sleep 0.3", answer(), answer(sequence=[]), worse))
    first, best = result.improvements
    assert result.sequence == LISTED
    assert first.seconds < best.seconds <= result.runtime
    assert best.seconds > 0.2


def test_a_path_with_a_drive_letter_keeps_its_backslashes(program):
    Path(program(answer())).rename(r"C:\tools\solver.exe")
    assert solve("case10", r"C:\tools\solver.exe --quick {instance}").sequence == LISTED
    with pytest.raises(InputError, match=r"no program 'D:.*absent"):
        solver_from(r"D:\absent.exe")


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        ("./absent", "no program './absent'"),
        ("command:", "name a program"),
        ("sh 'open", "no closing quotation"),
        ("sh {instance} {sead}", "did you mean 'seed'"),
        ("./plain", "not executable"),
    ],
)
def test_a_command_that_cannot_run_is_bad_input(program, spec, message):
    Path("plain").touch()
    with pytest.raises(InputError, match=message):
        solver_from(spec)


def test_the_example_program_is_edd():
    script = EXAMPLES / "by_due_date.py"
    for spec in (str(script), shlex.join([sys.executable, str(script)])):
        assert solve("case10", spec).objective == 216.1905


def test_a_program_is_started_by_the_path_that_was_found():
    assert words_of("sh -c true") == [shutil.which("sh"), "-c", "true"]


def test_a_first_answer_is_never_stamped_zero(program):
    spec = program(answer())
    assert all(solve("case10", spec).improvements[0].seconds > 0 for _ in range(8))


@pytest.mark.parametrize("layout", ["json", "ruiz", "naderi", "taillard", "xlsx", "folder"])
def test_a_program_gets_its_instance_in_the_layout_that_it_reads(program, layout):
    changeover = 0 if layout == "taillard" else 9
    line = generate("line", orders=4, machines=3, changeover=changeover, objective="makespan")
    script = program('mkdir got; cp -r "$1" got', answer(sequence=[0, 1, 2, 3]))
    solve(line, f"'{script}' {{instance:{layout}}}")
    [copy] = Path("got").iterdir()
    assert load(copy).fingerprint == line.fingerprint


def test_a_layout_that_would_drop_a_part_of_the_instance_is_refused(program):
    with pytest.raises(InputError, match=r"\{instance:taillard\}: .*cannot hold .*changeovers"):
        solve("case10", f"'{program(answer())}' {{instance:taillard}}")
    with pytest.raises(InputError, match="did you mean 'ruiz'"):
        solver_from("sh {instance:ruis}")


def test_any_other_placeholder_is_a_parameter(program):
    script = program('echo "$2 $3" > given', answer())
    spec = f"'{script}' {{instance}} -t={{t}} {{moves=swap}}"
    for settings, given in (("t=0.5", "-t=0.5 swap"), ("moves=a b;c,t=2", "-t=2 a b;c")):
        solve("case10", f"{spec}:{settings}")
        assert Path("given").read_text().strip() == given
    with pytest.raises(InputError, match=r"\{t\} is a parameter without a value"):
        solver_from(spec)
    with pytest.raises(InputError, match="did you mean 'moves'"):
        solver_from(f"{spec}:t=1,move=x")
