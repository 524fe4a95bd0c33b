"""One result as text for a terminal."""

from collections.abc import Iterable, Iterator, Sequence

from tabulate import tabulate

from shopbench.instances import Instance, Schedule
from shopbench.instances.model.features import Feature
from shopbench.instances.output import printable
from shopbench.instances.schedule.schedule import completions_in_turn
from shopbench.solvers import Result

from ..assessment import Assessment, common_sequence_cost, edd_cost
from ..planner.phrases import Calendar, Phrasing
from ..planner.summary import Summary
from ..wording import counted, percent
from .options import CASE_NOTE
from .sequences import format_sequence

_STATUS = {
    "optimal": "optimal (proven)",
    "feasible": "feasible",
    "timeout": "timeout: no solution within the budget",
}


def account(assessment: Assessment, calendar: Calendar | None, solved: bool) -> str:
    """The summary comes last, where it stays in view under a long table."""
    result = assessment.result
    say = Phrasing(result.instance, calendar)
    parts = [_heading(result.instance)]
    if result.trace:
        parts.append(_trace(result))
    if result.schedule:
        parts.append(_orders(result.schedule, say))
        parts.append(_facts(Summary(result.instance, result.schedule).facts(say)))
    facts = [*_outcome(result, say), *_gaps(assessment, say), *_comparisons(assessment, say)]
    parts.append(_facts([*facts, *(_effort(result) if solved else ())]))
    return "\n\n".join(parts)


def _facts(facts: Iterable[tuple[str, str]]) -> str:
    return "\n".join(f"{label:<21} {printable(text)}" for label, text in facts)


def _heading(instance: Instance) -> str:
    size = f"{counted(len(instance.orders), 'order')}, {counted(len(instance.machines), 'machine')}"
    unit = f", times in {instance.time_unit}" if instance.time_unit else ""
    note = f" ({CASE_NOTE})" if instance.name == "case10" else ""
    return printable(f"{instance.name}: {size}{unit}{note}")


def _trace(result: Result) -> str:
    rows = [
        (step["iteration"], step["objective"], step["best"], format_sequence(step["sequence"]))
        for step in result.to_dict()["trace"]
    ]
    return _table(rows, ["iteration", "objective", "best", "sequence"], "rrrl")


def _orders(schedule: Schedule, say: Phrasing) -> str:
    def lateness(due: int, end: int) -> list[str]:
        return [say.moment(due), say.duration(end - due) if end > due else "on time"]

    instance = say.instance
    rows = []
    for position, end in completions_in_turn(instance, schedule).items():
        name, due = instance.orders[position].name, instance.orders[position].due
        rows.append([name, say.moment(end), *([] if due is None else lateness(due, end))])
    width = max(map(len, rows))
    rows = [row + [""] * (width - len(row)) for row in rows]
    return _table(rows, ["order", "completes", "due", "late by"][:width], "lrrr"[:width])


def _table(rows: Iterable[Sequence[object]], headers: Sequence[str], align: str) -> str:
    """`align` has an l or an r for each column. Cells stay as they are: "007" is no number."""
    cells = [[printable(str(cell)) for cell in row] for row in rows]
    sides = ["left" if side == "l" else "right" for side in align]
    return tabulate(cells, headers, disable_numparse=True, colalign=sides)


def _outcome(result: Result, say: Phrasing) -> Iterator[tuple[str, str]]:
    if result.cost is not None:
        sequence = (
            format_sequence(result.sequence) if result.sequence else "each machine has its own"
        )
        yield "sequence", sequence
        yield result.instance.criterion.label, str(say.objective(result.cost))
    status = _STATUS[result.status]
    instance = result.instance
    units_go_by_rule = instance.sequencing == "common" and Feature.UNITS in instance.features
    if result.status == "optimal" and units_go_by_rule:
        status += " among sequences, with all work on the unit that ends it first"
    yield "status", status


def _gaps(assessment: Assessment, say: Phrasing) -> Iterator[tuple[str, str]]:
    result, reference, bound = assessment.result, assessment.reference, assessment.cost_bound
    if bound or (bound == 0 and not result.cost):  # no cost is below zero anyway
        gap, room = assessment.gap_to_bound, (result.cost or 0) - bound
        saving = (
            f", gap {percent(gap)}: at most {say.objective(room)} could still be saved"
            if gap and room > 0
            else ""
        )
        yield "lower bound", f"{say.objective(bound)}{saving}"
    if reference and result.cost is not None:
        excess = result.cost - result.instance.to_cost(reference.objective)
        gap = assessment.gap
        verdict = f"exceeded by {say.objective(excess)}" if gap is None else f"gap {percent(gap)}"
        record = f": beaten by {say.objective(-excess)}" if assessment.beats_reference else ""
        yield "reference", f"{reference.objective} ({reference.status}), {verdict}{record}"


def _comparisons(assessment: Assessment, say: Phrasing) -> Iterator[tuple[str, str]]:
    instance, cost = assessment.result.instance, assessment.result.cost
    if cost is None:
        return
    if any(order.due is not None for order in instance.orders):
        yield "saving over EDD", _saving(cost, edd_cost(instance), say)
    if instance.sequencing == "free" and assessment.result.seed is not None:  # so it was solved
        yield "common sequence", _common(assessment.result, cost, say)


def _saving(cost: int, edd: int, say: Phrasing) -> str:
    if cost < edd:
        return f"{say.objective(edd - cost)} of {say.objective(edd)} ({percent(1 - cost / edd)})"
    return f"none: EDD gives {say.objective(edd)}"


def _common(result: Result, cost: int, say: Phrasing) -> str:
    common, proven = common_sequence_cost(result)
    value = f"{say.objective(common)} ({'optimal' if proven else 'best-known'})"
    if common <= cost:
        return f"{value}: a sequence for each machine has gained nothing here"
    return f"{value}: keeping to one sequence costs {say.objective(common - cost)} more"


def _effort(result: Result) -> Iterator[tuple[str, str]]:
    work = f", {counted(result.iterations, 'iteration')}" if result.iterations else ""
    late = ", over its time limit" * result.over_budget
    yield "solver", f"{result.solver}, seed {result.seed}, {result.runtime:.3f} s{work}{late}"
