"""The published case, value by value."""

import pytest

from shopbench.instances import load
from shopbench.solvers import evaluate, solve
from support import rows_of

READINGS = ["case10", "case10-printed", "case10-shared"]


@pytest.mark.parametrize("reading", READINGS)
def test_every_published_sequence_has_its_value(reading):
    instance, rows = load(reading), rows_of("published.csv")
    assert len(rows) == 27
    for row in rows:
        assert evaluate(instance, row["sequence"].split()).objective == float(row[reading])


def test_the_rescaled_case_agrees_with_the_paper():
    for row in rows_of("published.csv"):
        objective = evaluate("case10", row["sequence"].split()).objective
        assert objective == pytest.approx(float(row["published"]), abs=0.34)


@pytest.mark.parametrize(
    ("reading", "spec", "objective"),
    [
        ("case10", "edd", 216.1905),
        ("case10", "spt", 342.1925),
        ("case10", "lpt", 1159.7355),
        ("case10", "tabu", 115.2935),
        ("case10-printed", "tabu", 0),
        ("case10-shared", "spt", 1359.2995),
        ("case10-shared", "tabu", 1106.1485),
        ("case10-shared", "tabu:start=edd", 1013.037),
    ],
)
def test_rules_and_tabu_give_the_known_values(reading, spec, objective):
    assert solve(reading, spec).objective == objective


def test_tabu_follows_the_whole_trace():
    expected = [
        {
            "iteration": int(row["iteration"]),
            "sequence": row["sequence"].split(),
            "objective": float(row["objective"]),
            "best": float(row["best"]),
        }
        for row in rows_of("tabu-trace.csv")
    ]
    assert solve("case10", "tabu", trace=True).to_dict()["trace"] == expected


def test_aspiration_reaches_the_optimum_at_21_and_stops_at_31():
    result = solve("case10", "tabu:aspiration=true", trace=True)
    assert next(step.iteration for step in result.trace if step.cost == result.cost) == 21
    assert (result.objective, result.iterations) == (115.2935, 31)
