"""What a user must hear of a command's runs, whichever table they look at."""

import math
import shlex
from collections.abc import Sequence
from pathlib import Path

from shopbench.instances.catalogue.references import reference_of
from shopbench.instances.errors import listing, log

from .outcome import Outcome
from .planned_run import PlannedRun
from .rows import Row


def announce(
    runs: Sequence[tuple[PlannedRun, Outcome]], rows: Sequence[Row], out: Path | None
) -> None:
    if late := [row for row in rows if row["over_budget"]]:
        first = "{solver} on {instance}, {runtime:.2f} s of {time_limit:g} s".format_map(late[0])
        log.warning(
            f"{len(late):,} of {len(rows):,} runs went over their time limit, first {first}; "
            "only what they found in time is ranked"
        )
    if unmatched := {row["instance"] for row in rows if _lacks_published(row)}:
        log.warning(f"no published value, and so no gap, for {listing(sorted(unmatched))}")
    best: dict[str, tuple[int, PlannedRun, Outcome]] = {}
    for (run, outcome), row in zip(runs, rows, strict=True):
        problem = run.problem.instance.fingerprint
        stands = row["objective"] is not None or row["late_objective"] is not None
        if stands and outcome.cost is not None and outcome.cost < best.get(problem, (math.inf,))[0]:
            best[problem] = outcome.cost, run, outcome
    for cost, run, outcome in best.values():
        _announce_a_record(run, cost, outcome.sequence, out)


def _lacks_published(row: Row) -> bool:
    return row["reference_kind"] == "published" and row["published"] is None


def _announce_a_record(
    run: PlannedRun, cost: int, sequence: Sequence[int] | None, out: Path | None
) -> None:
    instance = run.problem.instance
    bundled = reference_of(instance)
    references = filter(None, [bundled, run.problem.reference])
    known = min(references, key=lambda reference: reference.objective, default=None)
    if known is None or cost >= instance.to_cost(known.objective):
        return
    if bundled is None:
        how = "in the references.csv beside the instance's file"
    elif out is not None:
        how = f"with `shopbench library keep {out}`"
    elif sequence is None or instance.sequencing == "free":
        how = "by running with --out DIR, and then `shopbench library keep DIR`"
    else:
        given = ["--sequence", ",".join(instance.names_of(sequence))]
        words = [instance.origin or instance.name, "--objective", instance.objective, *given]
        how = f"with `shopbench library keep {shlex.join(words)}`"
    log.warning(
        f"new best: {run.solver.name} found {instance.to_objective(cost)} on {instance.name}, "
        f"which beats the best-known {known.objective} ({known.source}); keep it {how}"
    )
