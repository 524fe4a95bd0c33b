"""Runs with chosen results, for the tests of statistics and figures."""

import pandas as pd


def runs_of(objectives, references=None, **columns):
    """Runs from {solver: [an objective, or a list of them by seed, per instance]}.

    None is a failed run, and an empty list no run. References are proven optima.
    """
    rows = []
    for solver, results in objectives.items():
        for number, seeds in enumerate(results):
            reference = references[number] if references else None
            for seed, value in enumerate(seeds if isinstance(seeds, list) else [seeds], 1):
                rows.append(_run(solver, number, seed, value, reference))
    return pd.DataFrame(rows, dtype=object).infer_objects().assign(**columns)


def _run(solver, number, seed, objective, reference):
    failed = objective is None
    return {
        "instance": f"i{number}",
        "fingerprint": f"f{number}",
        "solver": solver,
        "seed": seed,
        "status": "error" if failed else "feasible",
        "error": "it crashed" if failed else None,
        "objective": objective,
        "reference": reference,
        "reference_status": None if reference is None else "optimal",
        "runtime": 1.0,
        "time_to_best": None if failed else 0.5,
        "history": [] if failed else [[0.5, objective]],
        "time_limit": 1.0,
        "iteration_limit": None,
        "threads": 1,
        "free_order": False,
        "family": "line",
        "orders": 10 * (1 + number % 7),
        "operations": 5,
    }
