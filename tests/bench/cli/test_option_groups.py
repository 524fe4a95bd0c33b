"""A flag is declared once, and reaches the library from every command that takes it."""

import inspect
import re

import pytest

from shopbench import bench
from shopbench.bench.cli import invoke
from shopbench.bench.cli.groups import BudgetFlags, ExperimentFlags, ReadingFlags, RunnerFlags
from shopbench.instances import load
from shopbench.instances.model.objectives import OBJECTIVES
from shopbench.solvers import solve


def words_of_help(command, capsys):
    assert invoke([command, "--help"]) == 0
    return set(re.findall(r"[\w-]+", capsys.readouterr().out))


@pytest.mark.parametrize(
    ("function", "groups"),
    [
        (load, [ReadingFlags]),
        (solve, [BudgetFlags]),
        (bench.run, [ReadingFlags, ExperimentFlags, RunnerFlags]),
    ],
)
def test_each_flag_is_a_keyword_of_the_library(function, groups):
    fields = {name for group in groups for name in vars(group())}
    assert fields <= set(inspect.signature(function).parameters)


@pytest.mark.parametrize("command", ["solve", "evaluate", "convert", "run", "race", "tune"])
def test_whatever_reads_a_table_takes_the_reading_flags(command, capsys):
    flags = {"--column", "--operations", "--shifts", "--due-at", "--start", "--format"}
    assert flags <= words_of_help(command, capsys)


def test_the_help_names_every_objective(capsys):
    assert set(OBJECTIVES) <= words_of_help("run", capsys)
