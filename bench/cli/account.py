"""One result as text for a terminal."""

from collections.abc import Iterable, Iterator, Sequence

from tabulate import tabulate

from shopbench.instances import Instance, Schedule
from shopbench.instances.calendar import Calendar
from shopbench.instances.output import printable
from shopbench.instances.schedule import completions_in_turn
from shopbench.solvers import Result

from ..standing import Standing, common_sequence_cost, edd_cost
from ..wording import counted, percent
from .options import CASE_NOTE
from .sequences import format_sequence

_STATUS = {
    "optimal": "optimal (proven)",
    "feasible": "feasible",
    "timeout": "timeout: no solution within the budget",
}


def account(standing: Standing, calendar: Calendar | None, solved: bool) -> str:
    """The summary comes last, where it stays in view under a long table."""
    result = standing.result
    parts = [_heading(result.instance)]
    if result.trace:
        parts.append(_trace(result))
    if result.schedule:
        parts.append(_orders(result.instance, result.schedule, calendar))
    facts = [*_outcome(standing), *_comparisons(standing), *(_effort(result) if solved else ())]
    parts.append("\n".join(f"{label:<20}{printable(text)}" for label, text in facts))
    return "\n\n".join(parts)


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


def _orders(instance: Instance, schedule: Schedule, calendar: Calendar | None) -> str:
    def span(ticks: int) -> str:
        """All with as many decimals, so that they line up."""
        whole, part = divmod(ticks, instance.time_scale)
        places = len(str(instance.time_scale)) - 1
        return f"{whole}.{part:0{places}}" if places else str(whole)

    def moment(ticks: int) -> str:
        date = calendar.moment(instance.to_time(ticks)) if calendar else None
        return f"{date:%a %Y-%m-%d %H:%M}" if date else span(ticks)

    def lateness(due: int, end: int) -> list[str]:
        return [moment(due), span(end - due) if end > due else "on time"]

    rows = []
    for position, end in completions_in_turn(instance, schedule).items():
        name, due = instance.orders[position].name, instance.orders[position].due
        rows.append([name, moment(end), *([] if due is None else lateness(due, end))])
    width = max(map(len, rows))
    rows = [row + [""] * (width - len(row)) for row in rows]
    return _table(rows, ["order", "completes", "due", "late by"][:width], "lrrr"[:width])


def _table(rows: Iterable[Sequence[object]], headers: Sequence[str], align: str) -> str:
    """`align` has an l or an r for each column. Cells stay as they are: "007" is no number."""
    cells = [[printable(str(cell)) for cell in row] for row in rows]
    sides = ["left" if side == "l" else "right" for side in align]
    return tabulate(cells, headers, disable_numparse=True, colalign=sides)


def _outcome(standing: Standing) -> Iterator[tuple[str, str]]:
    result = standing.result
    if result.schedule:
        sequence = (
            format_sequence(result.sequence) if result.sequence else "each machine has its own"
        )
        yield "sequence", sequence
        yield result.instance.objective.replace("_", " "), str(result.objective)
    yield "status", _STATUS[result.status]
    if result.bound is not None:
        yield "lower bound", str(result.bound)


def _comparisons(standing: Standing) -> Iterator[tuple[str, str]]:
    result, reference = standing.result, standing.reference
    instance, cost = result.instance, result.cost
    if cost is None:
        return
    if reference:
        excess = instance.to_objective(cost - instance.to_cost(reference.objective))
        gap = f"exceeded by {excess}" if standing.gap is None else f"gap {percent(standing.gap)}"
        yield "reference", f"{reference.objective} ({reference.status}), {gap}"
    if instance.objective != "makespan" or any(order.due is not None for order in instance.orders):
        yield "saving over EDD", _saving(instance, cost, edd_cost(instance))
    if standing.free_order:
        yield "common sequence", _common(result, cost)


def _saving(instance: Instance, cost: int, edd: int) -> str:
    shown = instance.to_objective
    if cost < edd:
        return f"{shown(edd - cost)} of {shown(edd)} ({percent((edd - cost) / edd)})"
    return f"none: EDD gives {shown(edd)}"


def _common(result: Result, cost: int) -> str:
    common, proven = common_sequence_cost(result)
    shown = result.instance.to_objective
    value = f"{shown(common)} ({'optimal' if proven else 'best-known'})"
    if common <= cost:
        return f"{value}: free order has gained nothing here"
    return f"{value}: keeping to one sequence costs {shown(common - cost)} more"


def _effort(result: Result) -> Iterator[tuple[str, str]]:
    work = f", {counted(result.iterations, 'iteration')}" if result.iterations else ""
    yield "solver", f"{result.solver}, seed {result.seed}, {result.runtime:.3f} s{work}"
