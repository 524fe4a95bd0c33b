"""One result as text for a terminal."""

from collections.abc import Iterator

from shopbench.instances import Schedule
from shopbench.instances.model.features import Feature
from shopbench.instances.model.overtaking import could_gain_by_overtaking
from shopbench.instances.output import printable
from shopbench.instances.schedule.schedule import completions_in_turn
from shopbench.solvers import Result

from ..assessment import Assessment, common_sequence_cost, edd_cost
from ..planner.changes import Changes
from ..planner.phrases import Calendar, Phrasing
from ..planner.summary import Summary
from ..wording import counted, percent
from .columns import facts, table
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
    parts = [_heading(say)]
    if result.trace:
        parts.append(_trace(result))
    if result.schedule:
        parts.append(_orders(result.schedule, say))
        summary = Summary(result.instance, result.schedule)
        parts.append(facts(summary.facts(say)))
        if result.earlier:
            parts.append(facts(Changes(summary, result.earlier).facts(say)))
    outcome = [*_outcome(result, say), *_gaps(assessment, say), *_comparisons(assessment, say)]
    parts.append(facts([*outcome, *(_effort(result) if solved else ())]))
    return "\n\n".join(parts)


def _heading(say: Phrasing) -> str:
    instance = say.instance
    size = f"{counted(len(instance.orders), 'order')}, {counted(len(instance.machines), 'machine')}"
    unit = f", times in {instance.time_unit}" if instance.time_unit else ""
    if say.calendar:
        unit = f", from {say.calendar.start:%a %Y-%m-%d %H:%M}"
    note = f" ({say.note})" if say.note else ""
    return printable(f"{instance.name}: {size}{unit}{note}")


def _trace(result: Result) -> str:
    rows = [
        (step["iteration"], step["objective"], step["best"], format_sequence(step["sequence"]))
        for step in result.to_dict()["trace"]
    ]
    return table(rows, ["iteration", "objective", "best", "sequence"], "rrrl")


def _orders(schedule: Schedule, say: Phrasing) -> str:
    def lateness(due: int, end: int) -> list[str]:
        return [say.end(due), say.duration(end - due) if end > due else "on time"]

    instance = say.instance
    rows = []
    for position, end in completions_in_turn(instance, schedule).items():
        name, due = instance.orders[position].name, instance.orders[position].due
        rows.append([name, say.end(end), *([] if due is None else lateness(due, end))])
    width = max(map(len, rows))
    rows = [row + [""] * (width - len(row)) for row in rows]
    return table(rows, ["order", "completes", "due", "late by"][:width], "lrrr"[:width])


def _outcome(result: Result, say: Phrasing) -> Iterator[tuple[str, str]]:
    if result.cost is not None:
        sequence = (
            format_sequence(result.sequence) if result.sequence else "each machine has its own"
        )
        yield "sequence", sequence
        yield result.instance.criterion.label, say.exact_cost(result.cost)
    status, instance = _STATUS[result.status], result.instance
    if result.status == "optimal" and result.cost and could_gain_by_overtaking(instance):
        rule = ", with all work on the unit that ends it first"
        status += " for one sequence" + rule * (Feature.CHOICE_OF_UNITS in instance.features)
        status += "; --sequencing free lets orders overtake, which may do better"
    if (
        result.status == "optimal"
        and result.cost
        and result.earlier
        and result.earlier.frozen_until
    ):
        status = status.replace("(proven)", "(proven) behind what is frozen,", 1).rstrip(",")
    yield "status", status


def _gaps(assessment: Assessment, say: Phrasing) -> Iterator[tuple[str, str]]:
    result, reference, bound = assessment.result, assessment.reference, assessment.cost_bound
    if bound or (bound == 0 and not result.cost):  # no cost is below zero anyway
        gap, room = assessment.gap_to_bound, (result.cost or 0) - bound
        saving = (
            f", gap {percent(gap)}: at most {say.cost(room)} could still be saved"
            if gap and room > 0
            else ""
        )
        yield "lower bound", f"{say.cost(bound)}{saving}"
    if reference and result.cost is not None:
        excess = result.cost - result.instance.to_cost(reference.objective)
        known = say.cost(result.cost - excess) if say.spells_costs else reference.objective
        gap = assessment.gap
        verdict = f"exceeded by {say.cost(excess)}" if gap is None else f"gap {percent(gap)}"
        record = f": beaten by {say.cost(-excess)}" if assessment.beats_reference else ""
        yield "reference", f"{known} ({reference.status}), {verdict}{record}"


def _comparisons(assessment: Assessment, say: Phrasing) -> Iterator[tuple[str, str]]:
    instance, cost = assessment.result.instance, assessment.result.cost
    if cost is None:
        return
    if any(order.due is not None for order in instance.orders):
        yield "saving over EDD", _saving(cost, edd_cost(instance), say)
    was_solved = assessment.result.seed is not None and not assessment.result.earlier
    if instance.sequencing == "free" and was_solved and instance.has_head:
        yield "common sequence", _common(assessment.result, cost, say)


def _saving(cost: int, edd: int, say: Phrasing) -> str:
    if cost < edd:
        return f"{say.cost(edd - cost)} of {say.cost(edd)} ({percent(1 - cost / edd)})"
    return f"none: EDD gives {say.cost(edd)}"


def _common(result: Result, cost: int, say: Phrasing) -> str:
    common, proven = common_sequence_cost(result)
    value = f"{say.cost(common)} ({'optimal' if proven else 'best-known'})"
    if common <= cost:
        return f"{value}: a sequence for each machine has gained nothing here"
    return f"{value}: keeping to one sequence costs {say.cost(common - cost)} more"


def _effort(result: Result) -> Iterator[tuple[str, str]]:
    work = f", {counted(result.iterations, 'iteration')}" if result.iterations else ""
    late = ", over its time limit" * result.over_budget
    yield "solver", f"{result.solver}, seed {result.seed}, {result.runtime:.3f} s{work}{late}"
