"""What a notebook asks of instances and results."""

import pickle

import numpy as np
import pytest

from shopbench.instances import InputError, earliest_schedule, from_arrays, load
from shopbench.solvers import evaluate, solve

LINE = from_arrays([[2, 4.5], [3, None], [1, 1]], due=[6, 4, 9])


def test_the_times_are_a_matrix_in_the_users_unit():
    np.testing.assert_array_equal(LINE.times, [[2, 4.5], [3, np.nan], [1, 1]])


def test_a_schedule_is_a_frame_with_a_row_for_each_task():
    result = evaluate(LINE, [0, 1, 2])
    frame = result.schedule.to_frame()
    assert frame[["start", "end"]].to_numpy().tolist() == [
        *([0, 2], [2, 5], [5, 6]),
        *([2, 6.5], [6.5, 7.5]),
    ]
    assert frame.equals(earliest_schedule(LINE, [0, 1, 2]).to_frame())
    assert pickle.loads(pickle.dumps(result.schedule)).to_frame(LINE).equals(frame)


def test_a_result_shows_its_objective_and_draws_its_chart():
    result = solve("case10", "edd")
    assert "weighted_tardiness 216.1905, feasible" in repr(result)
    assert result.plot().axes


def test_solve_takes_another_objective():
    expected = solve(load("case10", objective="makespan"), "spt").objective
    for given in ("case10", load("case10")):
        assert solve(given, "spt", objective="makespan").objective == expected


def test_a_sequence_may_be_of_positions_or_names():
    names = LINE.names_of([2, 0, 1])
    for positions in ([2, 0, 1], np.array([2, 0, 1])):
        assert evaluate(LINE, positions).objective == evaluate(LINE, names).objective
    with pytest.raises(InputError, match="3 is no position"):
        evaluate(LINE, [1, 2, 3])
