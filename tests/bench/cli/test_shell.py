"""What every command shares: help, exit statuses, and errors of one line."""

import io
import os
import subprocess
import sys
from importlib.metadata import version

import pytest

from shopbench.bench.cli import invoke
from shopbench.bench.cli.terminal import prepare_streams

SHOPBENCH = [sys.executable, "-m", "shopbench.bench.cli"]


def output_and_modules(line):
    probe = "import sys, shopbench.bench.cli as cli; cli.invoke(sys.argv[1:]); print(*sys.modules)"
    return subprocess.check_output([sys.executable, "-c", probe, *line.split()], text=True)


def test_help_starts_with_solve_and_imports_nothing_heavy():
    output = output_and_modules("--help")
    assert output.partition("Commands:")[2].split()[0] == "solve"
    assert not {"numpy", "numba", "pandas", "ortools"} & set(output.split())


def test_solving_with_tabu_imports_only_what_it_needs():
    words = set(output_and_modules("solve case10 --solver tabu").split())
    assert "115.2935" in words
    assert not {"pandas", "ortools", "matplotlib", "shopbench.bench.runner"} & words


def test_version(capsys):
    assert invoke(["--version"]) == 0
    assert capsys.readouterr().out == f"shopbench {version('shopbench')}\n"


def test_no_command_shows_the_help_and_is_bad_usage(capsys):
    assert invoke([]) == 2
    assert "Commands:" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("slove case10", "'solve'"),
        ("solve", "missing argument"),
        ("solve case10 --sover tabu", "--solver"),
        ("solve case10 --solver edd --seed one", "--seed"),
        ("solve case10 --solver edd --seed -1", "seed"),
        ("solve case10 --solver edd --time-limit 0", "time limit"),
        ("solve case10 --solver edd --time-limit nan", "time limit"),
        ("solve case10 --solver edd --threads 0", "threads"),
        ("solve case10 --solver tabo", "did you mean 'tabu'"),
        ("solve absent.json --solver edd", "absent.json"),
        ("solve \x1b[2Jabsent --solver edd", "\\x1b[2Jabsent"),
        ("solve case10 --\x1b[2J", "\\x1b[2J"),
        (f"solve case10 --solver edd --gantt {'x' * 300}.svg", "too long"),
        ("evaluate case10 --sequence 1,2", "case10: sequence: it leaves out"),
        ("list solver", "did you mean 'solvers'"),
    ],
)
def test_bad_input_or_usage_is_one_line_and_exit_2(line, cause, capsys):
    assert invoke(line.split(" ")) == 2
    output, errors = capsys.readouterr()
    assert (output, errors.count("\n")) == ("", 1)
    assert errors.startswith("error: ")
    assert cause in errors
    assert "\x1b" not in errors


@pytest.mark.parametrize(
    ("error", "status", "message"),
    [
        (PermissionError(13, "Permission denied", "plan.csv"), 2, "plan.csv: Permission denied"),
        (MemoryError(), 1, "out of memory"),
        (KeyError("k"), 1, "unexpected KeyError: 'k'"),
        (KeyboardInterrupt(), 130, ""),
    ],
)
def test_no_failure_shows_a_traceback(error, status, message, monkeypatch, capsys):
    def fail(*arguments, **options):
        raise error

    monkeypatch.setattr("shopbench.instances.load", fail)
    assert invoke(["solve", "case10", "--solver", "edd"]) == status
    errors = capsys.readouterr().err
    assert message in errors
    assert errors.count("\n") <= 1


def test_a_closed_pipe_is_silent_and_costs_no_file(tmp_path):
    reader, writer = os.pipe()
    os.close(reader)
    timetable = tmp_path / "plan.csv"
    command = [*SHOPBENCH, "solve", "case10", "--solver", "edd", "--schedule", timetable]
    done = subprocess.run(command, stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert done.returncode == 1
    assert b"error" not in done.stderr.lower()
    assert timetable.stat().st_size


def test_a_pipe_gets_utf8_whatever_the_locale(monkeypatch):
    for name in ("stdout", "stderr"):
        monkeypatch.setattr(sys, name, io.TextIOWrapper(io.BytesIO(), encoding="ascii"))
    prepare_streams()
    print("đơn hàng", flush=True)
    assert sys.stdout.buffer.getvalue().decode() == "đơn hàng\n"
