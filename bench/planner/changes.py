"""What a new plan changes against an earlier one: who moves, who slips and who gains."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from shopbench.instances.errors import listing
from shopbench.instances.formats.sheet import Value
from shopbench.instances.replanning.earlier import EarlierPlan, Visit

from .phrases import Phrasing
from .summary import Summary


@dataclass(frozen=True)
class Changes:
    summary: Summary
    earlier: EarlierPlan

    @cached_property
    def moved(self) -> list[Visit]:
        """The tasks that are on another unit, or out of their turn."""
        return self.earlier.moved(self.summary.instance, self.summary.schedule)

    @cached_property
    def comparable(self) -> int:
        """The tasks that could have moved: those of both plans, but for waits."""
        instance = self.summary.instance
        machines = (instance.machine_of[k] for _, k in self.earlier.visits(instance))
        return sum(instance.resources[machine].units is not None for machine in machines)

    @cached_property
    def shifts(self) -> dict[int, int]:
        """How much later each order of both plans completes, the latest first."""
        before, now = self.earlier.completions(), self.summary.completions
        orders = enumerate(self.summary.instance.orders)
        shifts = {k: now[k] - before[order.name] for k, order in orders if order.name in before}
        return dict(sorted(shifts.items(), key=lambda item: -item[1]))

    @property
    def new(self) -> list[int]:
        orders = enumerate(self.summary.instance.orders)
        return [k for k, order in orders if order.name not in self.earlier.orders]

    @property
    def gone(self) -> list[str]:
        """The earlier plan's orders that are finished, or otherwise no longer planned."""
        planned = {order.name for order in self.summary.instance.orders}
        return [name for name in self.earlier.orders if name not in planned]

    @property
    def newly_late(self) -> list[int]:
        return [k for k, delay in self.summary.late.items() if delay <= self.shifts.get(k, 0)]

    def facts(self, say: Phrasing) -> Iterator[tuple[str, str]]:
        """Labels and sentences, for a terminal or a sheet."""
        orders, ends = say.instance.orders, self.summary.completions
        if self.new:
            promises = (
                f"{orders[k].name} ends {say.end(ends[k])}{self._verdict(k, say)}" for k in self.new
            )
            yield "new orders", listing(promises)
        if self.gone:
            yield "no longer planned", f"{len(self.gone):,}: {listing(self.gone)}"
        who = listing(orders[k].name for k, _ in Counter(k for k, _ in self.moved).most_common())
        yield (
            "moved",
            f"{len(self.moved):,} of {self.comparable:,} tasks: {who}" if who else "nothing",
        )
        slips = [(k, shift) for k, shift in self.shifts.items() if shift > 0]
        gains = [(k, -shift) for k, shift in reversed(self.shifts.items()) if shift < 0]
        for label, some in (("slip", slips), ("gain", gains)):
            if some:
                named = (f"{orders[k].name} by {say.duration(shift)}" for k, shift in some)
                yield label, f"{len(some):,}: {listing(named)}"
        if late := self.newly_late:
            yield "newly late", f"{len(late):,}: {listing(say.instance.names_of(late))}"

    def _verdict(self, order: int, say: Phrasing) -> str:
        if order in self.summary.late:
            return f" (late by {say.duration(self.summary.late[order])})"
        return "" if say.instance.orders[order].due is None else " (on time)"

    def rows(self, say: Phrasing) -> list[list[Value]]:
        """A table with a row for each order that is new, moves, slips or gains, or is gone."""
        instance, ends, moved = say.instance, self.summary.completions, self._moved_at()
        rows: list[list[Value]] = [
            ["order", "change", "by", "was to complete", "completes", "late by", "moved at"]
        ]
        for k in [*self.new, *(k for k, shift in self.shifts.items() if shift or k in moved)]:
            shift, late = self.shifts.get(k), self.summary.late.get(k)
            change = (
                "new" if shift is None else "slips" if shift > 0 else "gains" if shift else "moves"
            )
            rows.append(
                [
                    instance.orders[k].name,
                    change,
                    say.duration(abs(shift)) if shift else None,
                    None if shift is None else say.end(ends[k] - shift),
                    say.end(ends[k]),
                    say.duration(late) if late else None,
                    ", ".join(moved.get(k, ())),
                ]
            )
        return rows + [[name, instance.statuses.get(name, "gone")] for name in self.gone]

    def to_dict(self) -> dict[str, object]:
        """For `--json`, in the instance's unit."""
        instance = self.summary.instance
        shifts = {instance.orders[k].name: shift for k, shift in self.shifts.items()}
        return {
            "new": instance.names_of(self.new),
            "gone": self.gone,
            "tasks": self.comparable,
            "moved": [
                {"order": instance.orders[j].name, "operation": instance.operations[k].name}
                for j, k in self.moved
            ],
            "slips": {name: instance.to_time(by) for name, by in shifts.items() if by > 0},
            "gains": {name: instance.to_time(-by) for name, by in shifts.items() if by < 0},
            "newly_late": instance.names_of(self.newly_late),
        }

    def _moved_at(self) -> dict[int, list[str]]:
        found: dict[int, list[str]] = {}
        for order, operation in self.moved:
            found.setdefault(order, []).append(self.summary.instance.operations[operation].name)
        return found
