"""The dispatch rules as solvers.

Under common sequencing a rule makes one sequence. Under free sequencing each unit applies it to the
orders at hand, with its own times and changeovers.
"""

from typing import ClassVar

from .core.run import Run
from .permutation import rules


class ByMachine(rules.Rule, frozen=True):
    #: One of `PRIORITIES` in free/dispatch.py.
    priority: ClassVar[str]

    def lookahead(self) -> tuple[float, float]:
        return 1.0, 1.0

    def search(self, run: Run) -> None:
        if run.instance.sequencing == "common" or not self.dispatch(run):
            super().search(run)

    def dispatch(self, run: Run) -> bool:
        """Offer the schedule of working machine by machine, if the instance allows that."""
        from .free.dispatch import dispatched

        goal = self.goal(run.instance.criterion)
        if found := dispatched(run.instance, self.priority, goal, self.lookahead()):
            run.offer_schedule(*found)
        return found is not None


class Edd(ByMachine, rules.Edd, frozen=True):
    __doc__ = rules.Edd.__doc__
    priority: ClassVar[str] = "edd"


class Spt(ByMachine, rules.Spt, frozen=True):
    __doc__ = rules.Spt.__doc__
    priority: ClassVar[str] = "spt"


class Lpt(ByMachine, rules.Lpt, frozen=True):
    __doc__ = rules.Lpt.__doc__
    priority: ClassVar[str] = "lpt"


class Wspt(ByMachine, rules.Wspt, frozen=True):
    __doc__ = rules.Wspt.__doc__
    priority: ClassVar[str] = "wspt"


class Slack(ByMachine, rules.Slack, frozen=True):
    __doc__ = rules.Slack.__doc__
    priority: ClassVar[str] = "slack"


class Cr(ByMachine, rules.Cr, frozen=True):
    __doc__ = rules.Cr.__doc__
    priority: ClassVar[str] = "cr"


class Wmdd(ByMachine, rules.Wmdd, frozen=True):
    __doc__ = rules.Wmdd.__doc__
    priority: ClassVar[str] = "wmdd"


class Atcs(ByMachine, rules.Atcs, frozen=True):
    __doc__ = rules.Atcs.__doc__
    priority: ClassVar[str] = "atcs"

    def lookahead(self) -> tuple[float, float]:
        return self.k1, self.k2
