"""Instances from arrays, DataFrames and dicts."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from shopbench.instances import InputError, from_arrays, generate, load
from shopbench.instances.formats.native import dumps
from shopbench.instances.schedule.schedule import changeover

TIMES = [[1, 2], [3, 4], [5, 6]]
SQUARE = np.arange(9).reshape(3, 3)


def test_arrays_give_the_instance_that_they_were_taken_from():
    line = generate("line", orders=6, machines=3, seed=1)
    copy = from_arrays(
        np.array([order.times for order in line.orders]),
        due=[order.due for order in line.orders],
        weight=[order.weight for order in line.orders],
        changeovers=[line.changeovers[op.changeover].matrix for op in line.operations],
    )
    assert copy.fingerprint == line.fingerprint


def test_one_matrix_serves_all_machines_and_its_diagonal_is_ignored():
    instance = from_arrays(TIMES, changeovers=np.where(np.eye(3), np.inf, SQUARE))
    assert [changeover(instance, k, 2, 1) for k in (0, 1)] == [7, 7]
    assert (changeover(instance, 0, None, 1), instance.objective) == (0, "makespan")
    instance = from_arrays(TIMES, changeovers=SQUARE, initial=[[1, 2, 3], [4, 5, 6]])
    assert [changeover(instance, k, None, 1) for k in (0, 1)] == [2, 5]


def test_nan_is_a_skip_or_no_due_date_and_decimals_are_exact():
    instance = from_arrays(np.float32([[0.1, np.nan], [2, 0]]), due=[None, 4], weight=2)
    assert [(o.name, o.times, o.due, o.weight) for o in instance.orders] == [
        ("1", (1, None), None, 2),
        ("2", (20, 0), 40, 2),
    ]


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"times": [[1, 2], [3]]}, "times: expected numbers, in rows of equal length"),
        ({"times": []}, "no orders"),
        ({"times": [[1, -2]]}, "order '1', time of 'O2'.*negative"),
        ({"due": [1, 2]}, "due: expected 3 values, not 2"),
        ({"due": np.array(["2026-03-02"] * 3, "datetime64[D]")}, "due: expected numbers"),
        ({"weight": [1, None, 1]}, "order '2', weight"),
        ({"changeovers": np.zeros((3, 3, 2))}, "expected 3 × 3 or 2 × 3 × 3 values, not 3 × 3 × 2"),
        ({"orders": ["A"]}, "1 names for 3 orders"),
    ],
)
def test_faulty_arrays_are_refused_by_name(keywords, message):
    with pytest.raises(InputError, match=message):
        from_arrays(**{"times": TIMES} | keywords)


def test_a_frame_is_read_like_its_csv_file(tmp_path):
    frame = pd.DataFrame(
        {
            "Job": ["007", "B"],
            "Due": pd.to_datetime(["2026-03-03 10:00", None]),
            "Qty": [100, 250],
            "Cut (h)": [1.5, np.nan],
            "Sew (h)": pd.array([2, None], "Int64"),
        }
    )
    frame.to_csv(tmp_path / "frame.csv", index=False)
    expected = load(tmp_path / "frame.csv", start="2026-03-02")
    assert expected.orders[0].times == (15, 20)
    spans = frame.assign(**{"Cut (h)": pd.to_timedelta(["90min", None])})
    for same in (frame, frame.set_index("Job"), frame.set_index("Job").rename_axis(None), spans):
        assert load(same, start="2026-03-02") == expected


def test_a_dict_is_read_like_json():
    case = load("case10")
    document = json.loads(dumps(case))
    assert load(document) == case
    del document["format"], document["name"]
    document["orders"][0]["times"] = np.array(document["orders"][0]["times"])
    assert load(document, objective="makespan").orders == replace(case, name="dict").orders
    with pytest.raises(InputError, match="dict: unknown key 'order'; did you mean 'orders'"):
        load(document | {"order": []})


def test_an_array_is_sent_to_from_arrays():
    with pytest.raises(InputError, match="from_arrays takes arrays"):
        load(TIMES)
