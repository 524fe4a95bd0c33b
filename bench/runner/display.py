"""The runs of a command as tables."""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from decimal import Decimal

import pandas as pd

from shopbench.instances.model.scale import Number

from ..statistics import scored, summary
from ..statistics.basis import gap_basis
from ..tables import render
from ..wording import percent
from .frame import frame_of
from .rows import Row

_MOST_ROWS, _MOST_FAILURES = 400, 20  # as text
_WHERE_USED = ("budget", "gap to bound", "over budget", "error")  # columns


def table(rows: Sequence[Row], style: str) -> str:
    """CSV has every column. The others are for reading, with a summary where it adds anything."""
    if style == "csv":
        return render(frame_of(rows).drop(columns=["history", "tasks"]), style)
    parts = [_runs(rows, style) if style != "text" or len(rows) <= _MOST_ROWS else _in_short(rows)]
    if len({row["solver"] for row in rows}) < len(rows):
        parts.append(_summary(rows, style))
    return "\n\n".join(parts)


def _runs(rows: Sequence[Row], style: str) -> str:
    places: dict[str, int] = defaultdict(int)
    for row in rows:
        own = (_places(row[key]) for key in ("objective", "reference", "late_objective"))
        places[row["instance"]] = max(places[row["instance"]], *own)
    lines = [_line(row, places[row["instance"]]) for row in rows]
    frame = pd.DataFrame(lines, dtype=object)
    unused = [name for name in _WHERE_USED if not any(line[name] for line in lines)]
    if all(row["seed"] == 1 for row in rows):
        unused.append("seed")
    if len({(row["instance"], row["solver"], row["seed"]) for row in rows}) == len(rows):
        unused.append("budget")
    numbers = [
        name for name in ("objective", "gap", "gap to bound", "reference") if name not in unused
    ]
    return render(frame.drop(columns=unused), style, {"seconds": ".3f"}, numbers)


def _places(value: Number | None) -> int:
    return len(f"{Decimal(str(value or 0)):f}".partition(".")[2])


def _line(row: Row, places: int) -> Row:
    def padded(value: Number | None) -> str | None:
        return None if value is None else f"{Decimal(str(value)):.{places}f}"

    proof = "proven" if row["reference_status"] == "optimal" else row["reference_status"]
    is_published = row["reference_kind"] == "published" and row["reference"] is not None
    status = ", ".join(filter(None, ["published" if is_published else None, proof]))
    missed_zero = row["gap"] is None and row["excess"]
    return {
        "instance": row["instance"],
        "solver": row["solver"],
        "budget": _budget(row),
        "seed": row["seed"],
        "objective": padded(row["objective"]),
        "gap": f"+{row['excess']}" if missed_zero else _gap_text(row["gap"]),
        "gap to bound": None if proof == "proven" else _gap_text(row["gap_to_bound"]),
        "status": row["status"],
        "seconds": row["runtime"],
        "reference": padded(row["reference"]),
        "": f"{status}, non-permutation" if status and row["free_order"] else status,
        "over budget": _overrun(row, padded(row["late_objective"])),
        "error": row["error"],
    }


def _overrun(row: Row, late: str | None) -> str | None:
    if not row["over_budget"]:
        return None
    by = f"by {row['runtime'] - row['time_limit']:.2f} s"
    return by if late is None else f"{by}, then found {late}"


def _gap_text(share: float | None) -> str | None:
    return None if share is None or math.isnan(share) else percent(share)


def _budget(row: Row) -> str:
    seconds, iterations = row["time_limit"], row["iteration_limit"]
    parts = [
        f"{seconds:g} s" if seconds else "",
        "" if iterations is None else f"{iterations} iterations",
        f"{row['threads']} threads" if row["threads"] > 1 else "",
    ]
    return ", ".join(filter(None, parts))


def _in_short(rows: Sequence[Row]) -> str:
    text = f"{len(rows):,} runs; --table csv or --json lists them all."
    failed = [row for row in rows if row["error"]]
    return f"{text}\n\n{_runs(failed[:_MOST_FAILURES], 'text')}" if failed else text


def _summary(rows: Sequence[Row], style: str) -> str:
    runs = scored(frame_of(rows))
    solvers = summary(runs)
    shares = {"at reference": solvers["at_reference"], "proven": solvers["proven"]}
    gaps = {"mean gap": solvers["mean_gap"], "median gap": solvers["median_gap"]}
    frame = pd.DataFrame(
        ({"objective": solvers["objective_name"]} if "objective_name" in solvers else {})
        | {name: solvers[name] for name in ("solver", "instances", "runs", "failed")}
        | {name: [_gap_text(gap) for gap in column] for name, column in gaps.items()}
        | shares
        | {"seconds to best": solvers["time_to_best"]}
    )
    formats = dict.fromkeys(shares, ".0%") | {"seconds to best": ".3f"}
    text = render(frame, style, formats, right=list(gaps))
    return "\n\n".join([text, " ".join([gap_basis(runs), *_footnotes(rows)])])


def _footnotes(rows: Sequence[Row]) -> list[str]:
    problems = {(row["fingerprint"], row["free_order"]): row["reference_status"] for row in rows}
    proven = sum(status == "optimal" for status in problems.values())
    notes = [f"References proven optimal: {proven} of {len(problems)}."]
    if late := Counter(row["solver"] for row in rows if row["over_budget"]):
        counts = ", ".join(f"{count} of {solver}" for solver, count in late.items())
        notes.append(f"Runs over budget, ranked by what they found in time: {counts}.")
    if any(row["objective"] is None for row in rows):
        notes.append("A failed run counts as twice the worst objective on its instance.")
    return notes
