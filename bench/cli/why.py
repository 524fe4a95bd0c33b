"""`--why`: what an order waited for, and for how long."""

from itertools import groupby

from shopbench.instances.errors import listing
from shopbench.instances.output import printable

from ..planner.delays import Cause, Delays, Part, orders_ahead, totals
from ..planner.phrases import Phrasing
from .columns import table

_MOST_NAMED = 4  # orders ahead, in a line of the table
_HEADINGS = {
    Cause.WORK: "work",
    Cause.CHANGEOVER: "changeovers",
    Cause.CLOSED: "closed",
    Cause.NOT_READY: "busy at first",
    Cause.HELD_BACK: "held back",
    Cause.BEHIND: "waiting",
}


def why_text(delays: Delays, order: int, say: Phrasing) -> str:
    """A sentence, and a table with a row for each operation on the order's critical path."""
    instance, end = say.instance, delays.summary.completions[order]
    own, parts = instance.orders[order], delays.parts(order)
    stay = f"{say.hours(end - own.release)}, from {say.start(own.release)} to {say.end(end)}"
    lines = [f"{own.name} is in the shop for {stay}."]
    if own.due is not None and end > own.due:
        cause = delays.main_cause(order, say)
        lines.append(f"It is late by {say.duration(end - own.due)}. Main cause: {cause}.")
    elif own.due is not None:
        lines.append(f"It is on time, with a slack of {say.duration(own.due - end)}.")
    causes = [cause for cause in _HEADINGS if totals(parts)[cause]]

    def row(label: str, some: list[Part]) -> list[str]:
        times = (totals(some)[cause] for cause in causes)
        ahead = orders_ahead(some).most_common()
        named = (f"{instance.orders[k].name} ({say.hours(time)})" for k, time in ahead)
        return [label, *(say.hours(t) if t else "" for t in times), listing(named, _MOST_NAMED)]

    by_task = groupby(parts, key=lambda part: part.task)
    rows = [row(say.task(task), list(some)) for task, some in by_task]
    headings = ["at", *map(_HEADINGS.__getitem__, causes), "behind" * (Cause.BEHIND in causes)]
    text = "\n".join(map(printable, lines))
    sides = f"l{'r' * len(causes)}l"
    return f"{text}\n\n{table([*rows, row('in all', parts)], headings, sides)}" if parts else text


def why_dict(delays: Delays, order: int) -> dict[str, object]:
    """The same for `--json`, in the instance's unit. `parts` add up to `time_in_shop`."""
    instance = delays.summary.instance
    own, end = instance.orders[order], delays.summary.completions[order]
    parts = [
        {
            "operation": instance.operations[part.task.operation].name,
            "unit": instance.resources[part.task.machine].label(part.task.unit),
            "cause": part.cause.name.lower(),
            "behind": None if part.behind is None else instance.orders[part.behind].name,
            "time": instance.to_time(part.time),
        }
        for part in delays.parts(order)
    ]
    return {"order": own.name, "time_in_shop": instance.to_time(end - own.release), "parts": parts}
