"""One result as text for a terminal."""

from collections.abc import Iterable, Iterator, Sequence

from tabulate import tabulate

from shopbench.instances import Instance, Schedule
from shopbench.instances.output import printable
from shopbench.instances.schedule import completions
from shopbench.solvers import Result

from ..standing import Standing, common_sequence_cost, edd_cost
from ..wording import counted, percent
from .options import CASE_NOTE
from .sequences import joined

_STATUS = {
    "optimal": "optimal (proven)",
    "feasible": "feasible",
    "timeout": "timeout: no solution within the budget",
}


def account(standing: Standing, solved: bool = True) -> str:
    """The summary comes last, where it stays in view under a long table."""
    result = standing.result
    parts = [_heading(result.instance)]
    if result.trace:
        parts.append(_trace(result))
    if result.schedule:
        parts.append(_orders(result.instance, result.schedule))
    facts = [*_outcome(standing), *_comparisons(standing), *(_effort(result) if solved else ())]
    parts.append("\n".join(f"{label:<20}{printable(text)}" for label, text in facts))
    return "\n\n".join(parts)


def table(rows: Iterable[Sequence[object]], headers: Sequence[str], align: str) -> str:
    """`align` has an l or an r for each column. Cells stay as they are: "007" is no number."""
    cells = [["" if cell is None else printable(str(cell)) for cell in row] for row in rows]
    sides = ["left" if side == "l" else "right" for side in align]
    return tabulate(cells, headers, disable_numparse=True, colalign=sides if cells else None)


def _heading(instance: Instance) -> str:
    size = f"{counted(len(instance.orders), 'order')}, {counted(len(instance.machines), 'machine')}"
    unit = f", times in {instance.time_unit}" if instance.time_unit else ""
    note = f" ({CASE_NOTE})" if instance.name == "case10" else ""
    return printable(f"{instance.name}: {size}{unit}{note}")


def _trace(result: Result) -> str:
    rows = [
        (step["iteration"], step["objective"], step["best"], joined(step["sequence"]))
        for step in result.to_dict()["trace"]
    ]
    return table(rows, ["iteration", "objective", "best", "sequence"], "rrrl")


def _orders(instance: Instance, schedule: Schedule) -> str:
    done = completions(instance, schedule)
    places = len(str(instance.time_scale)) - 1

    def time(ticks: int) -> str:
        whole, part = divmod(ticks, instance.time_scale)
        return f"{whole}.{part:0{places}}" if places else str(whole)

    rows = []
    for position in schedule.sequence or sorted(range(len(done)), key=done.__getitem__):
        order, end = instance.orders[position], done[position]
        due = None if order.due is None else time(order.due)
        late = time(end - order.due) if order.due is not None and end > order.due else None
        rows.append((order.name, time(end), due, late or (due and "on time")))
    width = 4 if any(order.due is not None for order in instance.orders) else 2
    headers = ["order", "completes", "due", "late by"][:width]
    return table([row[:width] for row in rows], headers, "lrrr"[:width])


def _outcome(standing: Standing) -> Iterator[tuple[str, str]]:
    result = standing.result
    if result.schedule:
        sequence = joined(result.sequence) if result.sequence else "each machine has its own"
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
