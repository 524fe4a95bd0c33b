"""The exact methods, and which instances each is for. A method's kernels load only when it runs."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from importlib import import_module

import numpy as np

from shopbench.instances.model.features import Feature
from shopbench.instances.model.objectives import Property
from shopbench.instances.model.scale import Magnitude
from shopbench.solvers.core.scope import ANY_NUMBERS, MAX_PLUS, UNDER_WAY, Scope

from ..no_wait import assignment
from ..problem import Problem
from . import enumeration
from .dp.labels import DOMINANCE, MAX_ORDERS
from .meter import STEPS_PER_UNIT, Finished, Meter

_SUM = (Property.SUM | Property.LINEAR,)

#: The surrogate machines of makespan/ multiply times by 64, and their bounds add up four of those.
_LONGEST_LINE = 2**54
#: single_machine/ multiplies costs by 256, and they must stay far below its NO_PATH.
_DEAREST_PATH = 2**46

# The sizes that each method suits. Beyond the most, its first bound takes too long.
_LINE_MOST_ORDERS, _LINE_MOST_WITH_CHANGEOVERS = 2000, 500
_LINE_TOO_FEW, _SINGLE_MACHINE_TOO_FEW = 15, 16  # up to here the dynamic programme is quicker
_SINGLE_MACHINE_MOST_ARCS = 5e8
_TIME_INDEXED_MOST_ORDERS = 1000

# The heuristic's first turn. The formulas for effort are rough fits to the times of proofs.
_OPENING_PART = 8  # it takes an eighth of what a proof does
_LONGEST_OPENING, _LONGEST_SINGLE_MACHINE_OPENING = 2000, 750  # milliseconds

# On a short line with changeovers, either of two methods can be far quicker. Each has a trial.
_TRIAL_PART = 8  # it takes at most an eighth of the budget
_LINE_TRIAL = 20  # milliseconds, in which the branch and bound proves the easy ones
_SHORTEST_TRIAL, _LONGEST_TRIAL = 100, 500  # milliseconds, for the dynamic programme
_MOST_FOR_A_TRIAL = 30  # orders; the dynamic programme's proofs end about here

_MOSTLY_PROVEN = 40  # orders; up to here the dynamic programme does best with all of the time
_TIME_INDEXED_TRIAL = 2000  # milliseconds, in which that bound about settles on up to 64 orders


@dataclass(frozen=True)
class Method:
    """One way to a proof, with what is needed to choose it before its code is loaded."""

    module: str  # it has `prove(problem, meter, memory)`, which returns if it can do no more
    valid_for: Scope
    #: Whether it suits a problem of this size, within so many bytes.
    suits: Callable[[Problem, int], bool]
    #: Roughly the milliseconds that a proof takes.
    effort: Callable[[Problem], float]
    #: The heuristic's first turn, in milliseconds, and its share of the work from then on.
    opening: Callable[[Problem], float]
    heuristic_share: float = 0
    #: The milliseconds after which it makes way for the next method, if it is only on trial.
    trial: Callable[[Problem], float] | None = None

    def prove(self, problem: Problem, meter: Meter, memory: int) -> None:
        if self.trial is None:
            return self._prove(problem, meter, memory)
        work = min(self.trial(problem), meter.left / STEPS_PER_UNIT / _TRIAL_PART)
        trial = Meter(problem.run, meter.seconds_left / _TRIAL_PART, work, meter.threads)
        trial.heuristic = meter.heuristic
        with suppress(Finished):
            self._prove(problem, trial, memory)
        meter.spent += trial.spent

    def _prove(self, problem: Problem, meter: Meter, memory: int) -> None:
        meter.heuristic_share = self.heuristic_share
        import_module(f".{self.module}", __package__).prove(problem, meter, memory)


def _has_changeovers(problem: Problem) -> bool:
    return bool(problem.shop.row.any())


def _line_suits(problem: Problem, memory: int) -> bool:
    """Whether the branch and bound fits the memory, and beats the dynamic programme.

    With changeovers, dominance pays more than a bound on few orders, or on one machine.
    """
    count, machines = problem.count, problem.shop.machines
    if not _has_changeovers(problem):
        return 64 * count**2 <= memory and count <= _LINE_MOST_ORDERS
    fewest = MAX_ORDERS if machines == 1 else _LINE_TOO_FEW
    return (
        fewest < count <= _LINE_MOST_WITH_CHANGEOVERS and 16 * (machines + 20) * count**2 <= memory
    )


def _trial_suits(problem: Problem, memory: int) -> bool:
    """Whether the dynamic programme may beat the branch and bound on a line with changeovers.

    It does so by far where many sequences tie, since a bound cannot tell those apart.
    """
    is_small = problem.count <= _MOST_FOR_A_TRIAL
    return is_small and _has_changeovers(problem) and _line_suits(problem, memory)


def _line_effort(problem: Problem) -> float:
    count, machines = problem.shop.times.shape
    if _has_changeovers(problem):
        return float(2 ** min(count - 10 + min(machines, 15) / 2.5, 60))
    few_machines = 2 ** min(machines - 2, 60) * max(1, count / 200) ** 3
    return float(min(few_machines if machines <= 10 else math.inf, 3 ** min(count - 8, 40)))


def _programme_trial(problem: Problem) -> float:
    return min(max(_line_effort(problem) / _TRIAL_PART, _SHORTEST_TRIAL), _LONGEST_TRIAL)


def _single_machine_suits(problem: Problem, memory: int) -> bool:
    """Whether there is one machine, each order takes time, and the grid of times fits."""
    shop, count = problem.shop, problem.count
    if shop.times.shape[1] > 1 or count <= _SINGLE_MACHINE_TOO_FEW or not shop.times.all():
        return False
    longest = int(shop.times.sum()) + count * int(shop.changeovers.max())
    steps = longest // math.gcd(*shop.times[:, 0], np.gcd.reduce(shop.changeovers))
    dearest = problem.instance.magnitude.cost * steps  # a relaxed path may repeat an order
    arcs = steps * count * (count if _has_changeovers(problem) else 10)
    return (
        100 * steps * count <= memory
        and arcs <= _SINGLE_MACHINE_MOST_ARCS
        and dearest < _DEAREST_PATH
    )


def _single_machine_effort(problem: Problem) -> float:
    if _has_changeovers(problem):
        return float(2 ** min(problem.count / 6 + 4, 60))
    return 300 * (problem.count / 100) ** 3


def _programme_effort(problem: Problem) -> float:
    return float(2 ** min(problem.count / 2, 40) * (2 if problem.shop.takes_maximum else 0.25))


def _doubling_opening(problem: Problem) -> float:
    """The heuristic's first turn: a small part of a proof's time, which grows with size."""
    return min(_LONGEST_OPENING, 2 ** (min(problem.count, 60) // 3) // _OPENING_PART)


def _time_indexed_suits(problem: Problem, memory: int) -> bool:
    count, operations = problem.count, len(problem.shop.machine)
    return 2 <= count <= _TIME_INDEXED_MOST_ORDERS and count**2 * (50 * operations + 800) <= memory


def _tour_effort(problem: Problem) -> float:
    return problem.count * max(1, problem.count / 250)


TOUR = Method(
    "tour.search",
    assignment.TOUR,
    lambda problem, memory: assignment.is_tour(problem) and 100 * problem.count**2 <= memory,
    _tour_effort,
    opening=lambda problem: _tour_effort(problem) / _OPENING_PART,
    heuristic_share=0.1,
)
LINE = Method(
    "makespan.search",
    Scope(
        (Property.MAXIMUM | Property.LINEAR | Property.FROM_ZERO,),
        UNDER_WAY | {Feature.CHANGEOVERS},
        Magnitude(time=_LONGEST_LINE),
    ),
    _line_suits,
    _line_effort,
    opening=lambda problem: 1,
    heuristic_share=0.15,
)
LINE_TRIAL = replace(LINE, suits=_trial_suits, trial=lambda problem: _LINE_TRIAL)
#: The dynamic programme is valid wherever LINE is.
PROGRAMME_TRIAL = replace(LINE_TRIAL, module="dp.search", trial=_programme_trial)
SINGLE_MACHINE = Method(
    "single_machine.search",
    Scope(_SUM, UNDER_WAY | {Feature.CHANGEOVERS}, Magnitude(cost=_DEAREST_PATH)),
    _single_machine_suits,
    _single_machine_effort,
    opening=lambda problem: min(
        _LONGEST_SINGLE_MACHINE_OPENING, _single_machine_effort(problem) / _OPENING_PART
    ),
    heuristic_share=0.1,
)
DYNAMIC_PROGRAMME = Method(
    "dp.search",
    DOMINANCE,
    lambda problem, memory: problem.count <= MAX_ORDERS,
    _programme_effort,
    _doubling_opening,
)
TIME_INDEXED = Method(
    "time_indexed.search",
    Scope(_SUM, MAX_PLUS | UNDER_WAY, ANY_NUMBERS),
    _time_indexed_suits,
    lambda problem: math.inf,
    _doubling_opening,
    heuristic_share=0.1,
)
#: Beyond the dynamic programme's proofs, either may give the better bound.
TIME_INDEXED_TRIAL = replace(
    TIME_INDEXED,
    suits=lambda problem, memory: (
        _MOSTLY_PROVEN < problem.count <= MAX_ORDERS and _time_indexed_suits(problem, memory)
    ),
    trial=lambda problem: _TIME_INDEXED_TRIAL,
)
ENUMERATION = Method(
    "enumeration",
    enumeration.ENUMERATION,
    lambda problem, memory: not DOMINANCE.covers(problem.instance),
    enumeration.usual_effort,
    _doubling_opening,
)

#: Each is tried if those before it do not apply, or give up.
METHODS = (
    TOUR,
    LINE_TRIAL,
    PROGRAMME_TRIAL,
    LINE,
    SINGLE_MACHINE,
    TIME_INDEXED_TRIAL,
    DYNAMIC_PROGRAMME,
    TIME_INDEXED,
    ENUMERATION,
)


def methods_for(problem: Problem, memory: int) -> list[Method]:
    valid = (method for method in METHODS if method.valid_for.covers(problem.instance))
    return [method for method in valid if method.suits(problem, memory)]
