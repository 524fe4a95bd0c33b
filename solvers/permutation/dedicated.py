"""The searches that take the portfolio's place on the classic variants."""

from collections.abc import Callable

from ..runtime.kernels.arrays import Ints
from ..runtime.kernels.portable import Rng
from ..runtime.threads import Workers
from .allowance import Allowance, Slices, turn_for
from .makespan.line import is_line
from .no_wait.assignment import is_tour
from .problem import Problem

#: It goes on from a sequence for ever, and offers what it finds to the problem.
Search = Callable[[Problem, Rng, Ints, Allowance], Slices]


def dedicated_search(problem: Problem) -> Search | None:
    """Its kernels are imported only here, since that takes time."""
    if is_tour(problem):
        from .no_wait.local_search import search_tours

        return search_tours
    if problem.count > 1 and is_line(problem.instance):
        from .makespan.search import search_line

        return search_line
    return None


def on_each_thread(
    search: Search,
    problem: Problem,
    workers: Workers,
    rngs: list[Rng],
    start: Ints,
    allowance: Allowance,
) -> Slices:
    """The threads keep their findings to themselves until they meet, so that none is first."""
    run, turn = problem.run, turn_for(workers)
    others = [problem.reporting_to(run.sibling()) for _ in rngs[1:]]
    pairs = zip([problem, *others], rngs, strict=True)
    searches = [search(own, rng, start, allowance) for own, rng in pairs]

    def take_turn(slices: Slices) -> tuple[int, int]:
        work, evaluations = next(slices)
        while others and work < turn and run.remaining:
            more = next(slices)
            work, evaluations = work + more[0], evaluations + more[1]
        return work, evaluations

    while True:
        works, evaluations = zip(*workers.map(take_turn, searches), strict=True)
        for other in others:
            if other.run.sequence:
                run.offer(other.run.sequence, other.run.cost or 0)
        yield max(works), sum(evaluations)
