"""The searches that take the portfolio's place on the classic variants."""

from collections.abc import Callable

from ..runtime.kernels.arrays import Ints
from ..runtime.kernels.portable import Rng
from .allowance import Allowance, Slices
from .blocking.line import is_blocking_line
from .blocking.search import search_blocking
from .no_wait.assignment import is_tour
from .no_wait.local_search import search_tours
from .problem import Problem

#: It goes on from a sequence for ever, and offers what it finds to the problem.
Search = Callable[[Problem, Rng, Ints, Allowance], Slices]


def dedicated_search(problem: Problem) -> Search | None:
    if is_tour(problem):
        return search_tours
    if problem.count > 1 and is_blocking_line(problem.instance):
        return search_blocking
    return None
