"""The strongest search here: beam search with a learnt guide, and local search from what it finds.

The guide gains nearly as much from a narrow beam as from a wide one, so narrow beams *train* it
first. Then each round is longer than the last, and has four tactics:

1. *beam*: build a sequence afresh, with a guide learnt from the earlier rounds' sequences;
2. *windows*: rebuild stretches of it with a narrow beam;
3. *greedy*: iterated greedy from there;
4. *cross*: iterated greedy from a cross of two of the best sequences so far.

The beam tends to win on long sequences, windows on hundreds of orders late in a run, and greedy on
assemblies, few orders or one machine. So a tactic's share of a round follows its recent success.
On a plant, all this first races the annealing in `plants`, and the winner gets the rest.
"""

import math
from collections import deque
from functools import partial

from ..runtime.kernels.arrays import Ints
from ..runtime.kernels.portable import Rng, rng_for
from ..runtime.threads import Workers
from .allowance import Allowance, Slices
from .beam.search import BeamSearch, beam_for
from .bidirectional.search import BIDIRECTIONAL, BidirectionalBeam
from .dedicated import dedicated_search
from .greedy.search import TEMPERATURE, GreedySearch
from .plants.search import PlantAnnealing, is_plant
from .population import Population, draw, perturbed
from .problem import SLICE, Problem
from .rules import Edd, Wspt, insertion_order
from .timing.shop import NEVER
from .timing.step import sequence_cost

Beam = BeamSearch | BidirectionalBeam

# All were tuned on generated instances.

# The start.
_FIRST_REACH = 32  # positions that the first construction tries, so that it is quick at any size
_ORDERS_PER_REACH = 16  # it tries one position more for so many orders
_FIRST_DESCENT = 2 * SLICE  # work; the first guide should not learn from a raw construction

# On a plant.
_TRIAL, _LONGEST_TRIAL = (
    0.08,
    2000 * SLICE,
)  # of the whole budget, for the tactics and for annealing

# Training.
_TRAINING = 0.5  # of the whole budget, at most
_LARGE_GAIN = 0.02  # after a beam that gains this much, another gains more than polishing would
_TRIES = 5  # training ends after this many beams in a row without a large gain
_ROOM_FOR_BEAM = 4  # times the work of learning a guide; with less left, a beam is not worth it
_NARROWEST_IN_TRAINING = 4  # nodes

# The length of a round, which is the work of a tactic that always succeeds.
_FIRST_ROUND = 3  # times the work of a beam in training
_GROWTH = 1.4  # from round to round, so that any budget has both many rounds and wide beams
_LONGEST_ROUND = 0.15  # of the whole budget
_ENDGAME = 0.4  # in this last part of the budget, windows and greedy work on the best sequence

# A tactic's share of a round is its rate of success, plus a base that lets it try again.
_FIRST_SUCCESS = 0.5
_LATEST_WEIGHT = 0.3  # of the latest outcome in that rate
_WORTHWHILE = 0.005  # the gain at which windows or greedy count as a success
_SHORT = 50  # orders; the base falls with the square of the length beyond this
_LEAST_BASE, _MOST_BASE = 0.03, 0.3

# The beam.
_BEAM_BONUS = 1.5  # times its share
_BEAM_MARGIN = 1.5  # times its expected work must be left, since an unfinished beam gives nothing
_MOST_SPEEDUP = 0.7  # the expected work per node falls to no less than this of what it was

# Windows.
_WINDOWS_FROM = 61  # orders; below that a window is most of the sequence
_SHORTEST_WINDOW, _WINDOW_LENGTHS = 16, 32  # so a window has 16 to 47 orders
_NARROWEST_WINDOW, _WIDEST_WINDOW = 8, 200  # nodes
_WINDOW_PASSES = 5  # the width lets the windows cover the sequence about so many times
_WINDOW_WORK, _WINDOW_WORK_PER_OPERATION = 50_000, 40  # to set a window up and time its outcome

# Greedy and cross.
_PATIENCE = 1000  # greedy ends after this many iterations without a new best
_FEW = 40  # with up to this many orders, diversifying pays more than polishing the best
_POPULATION = 8  # sequences to cross
_MOST_MUTATIONS = 64  # moves that stand in for a cross while there is only one parent

_TURN = 8  # slices that a thread does before the threads share, under an iteration budget


def any_beam(problem: Problem, rng: Rng) -> Beam | None:
    """The beam search that suits the problem, if any does."""
    if dedicated_search(problem):
        return None
    if problem.count > 1 and BIDIRECTIONAL.covers(problem.instance):
        return BidirectionalBeam(problem.shop, rng)
    return beam_for(problem)


class Portfolio:
    """One thread's search. `stream` tells its random numbers from those of the other threads."""

    def __init__(self, problem: Problem, stream: int = 0) -> None:
        self._problem, self._shop, self._count = problem, problem.shop, problem.count
        self.run, self.allowance = problem.run, Allowance(problem.run)
        self._rng = rng_for(self.run.seed, stream)
        self._population = Population(_POPULATION)
        self._found: list[tuple[Ints, int]] = []  # what rounds have ended with, for other threads
        self._received: deque[tuple[Ints, int]] = deque()  # other threads add to it
        self._success = dict.fromkeys(("beam", "windows", "greedy", "cross"), _FIRST_SUCCESS)
        self._round = 2.0 * SLICE
        self._work_per_width = math.inf
        self._sequence, self._cost = Edd().sequence(problem), NEVER
        self._adopt(self._sequence)
        self._adopt(Wspt().sequence(problem))
        if problem.initial is not None:
            self._adopt(problem.initial)
        self._slices = self._race_annealing() if is_plant(problem) else self._search()

    def step(self) -> int:
        """Do about a slice of work, and return the evaluations."""
        began = self.run.elapsed
        work, evaluations = next(self._slices)
        self.allowance.charge(work, self.run.elapsed - began)
        return evaluations

    def take_found(self) -> list[tuple[Ints, int]]:
        found, self._found = self._found, []
        return found

    def receive(self, found: list[tuple[Ints, int]]) -> None:
        self._received.extend(found)

    def _race_annealing(self) -> Slices:
        """Annealing wins on plants with many late orders, and the beam on others. So try both."""
        allowance, tactics = self.allowance, self._search()
        annealing = PlantAnnealing(self._problem, self._rng, self._sequence)
        while allowance.spent < min(_TRIAL * allowance.whole, _LONGEST_TRIAL):
            yield next(tactics)
        least = self._problem.incumbent
        yield from annealing.cool(allowance, min(1, allowance.spent / (1 + allowance.left)))
        while annealing.cost < least:
            yield from annealing.cool(allowance, 1.0)
        yield from tactics

    def _search(self) -> Slices:
        problem = self._problem
        if dedicated := dedicated_search(problem):
            yield from dedicated(problem, self._rng, self._sequence, self.allowance)
        temperature = 2 * TEMPERATURE if self._count <= _FEW else TEMPERATURE
        self._greedy = GreedySearch(problem, self._rng, temperature=temperature)
        reach = _FIRST_REACH + self._count // _ORDERS_PER_REACH
        yield from self._construct(GreedySearch(problem, self._rng, reach=reach))
        yield from self._iterate(self._sequence, _FIRST_DESCENT)
        beam = any_beam(problem, self._rng)
        if isinstance(beam, BeamSearch):
            yield from self._train(beam)
        while True:
            yield from self._one_round(beam)
            self._found.append((self._sequence, self._cost))

    def _train(self, beam: BeamSearch) -> Slices:
        allowance, failures = self.allowance, 0
        while failures < _TRIES and (
            allowance.spent + _ROOM_FOR_BEAM * beam.work_to_learn < _TRAINING * allowance.whole
        ):
            yield from self._teach(beam)
            least, began = self._population.members[0].cost, allowance.spent
            affordable = min(beam.widest, beam.work_to_learn / self._work_per_width)
            width = int(max(_NARROWEST_IN_TRAINING, affordable))
            yield from self._build(beam, width)
            self._cost = NEVER  # go on from any beam: the same sequence would teach nothing new
            self._adopt(beam.best())
            self._population.add(self._sequence, self._cost)
            failures = 0 if self._cost < least * (1 - _LARGE_GAIN) else failures + 1
            self._round = max(self._round, _FIRST_ROUND * (allowance.spent - began))

    def _one_round(self, beam: Beam | None) -> Slices:
        left, whole = self.allowance.left, self.allowance.whole
        self._round = min(self._round * _GROWTH, whole * _LONGEST_ROUND, NEVER)
        self._take_received()
        beam = beam if beam and left > _ROOM_FOR_BEAM * beam.work_to_learn else None
        if beam:
            least = self._population.members[0].cost
            self._round = max(self._round, beam.work_to_learn / 2)
            yield from self._teach(beam)
            yield from self._beam(beam, self._affordable_width(beam.widest))
            if self._cost < least * (1 - _LARGE_GAIN):
                return
        if left < whole * _ENDGAME and self._count > _FEW:
            self._cost, self._sequence, _ = self._population.members[0]
        if beam and self._count >= _WINDOWS_FROM:
            yield from self._polish("windows", self._windows(beam))
        yield from self._polish("greedy", self._iterate(self._sequence, self._share("greedy")))
        yield from self._cross()

    def _take_received(self) -> None:
        while self._received:
            self._population.add(*self._received.popleft())

    def _teach(self, beam: Beam) -> Slices:
        """Renew the guide from this thread's sequence. Guides that share theirs end up worse."""
        work = beam.work_to_learn
        beam.learn(self._sequence, self._population.members[0].cost)
        yield work, 0

    def _construct(self, builder: GreedySearch) -> Slices:
        """Build a first sequence by insertion, as NEH does, in up to a third of the budget."""
        builder.start_empty(insertion_order(self._problem))
        while builder.is_building and self.allowance.spent < self.allowance.left / 2:
            done = builder.advance(SLICE, iterations=0)
            yield done.work, done.evaluations
        self._adopt(builder.built())

    def _adopt(self, sequence: Ints) -> None:
        """Go on from `sequence` unless it is worse."""
        cost = sequence_cost(self._shop, sequence)
        if cost <= self._cost:
            self._sequence, self._cost = sequence, cost
            self._problem.offer(sequence, cost)

    def _share(self, tactic: str) -> float:
        """The work that a tactic gets in this round."""
        base = min(_MOST_BASE, max(_LEAST_BASE, (_SHORT / self._count) ** 2))
        share = self._round * (base + self._success[tactic])
        return max(SLICE, min(self.allowance.left, share))

    def _learn(self, tactic: str, succeeded: bool) -> None:
        self._success[tactic] += _LATEST_WEIGHT * (succeeded - self._success[tactic])

    def _leaders(self) -> list[int]:
        """The two least costs. A beam or a cross succeeds if it changes them."""
        return [member.cost for member in self._population.members[:2]]

    def _affordable_width(self, widest: int) -> int:
        work = min(_BEAM_BONUS * self._share("beam"), self.allowance.left / _BEAM_MARGIN)
        return int(max(2, min(widest, work / self._work_per_width)))

    def _build(self, beam: Beam, width: int) -> Slices:
        began = self.allowance.spent
        beam.start(self._sequence, 0, self._count, width)
        while beam.levels_left:
            yield beam.advance(SLICE)
        # A beam that its cutoff has ended early says little of the next one's work.
        least = _MOST_SPEEDUP * self._work_per_width if self._work_per_width < math.inf else 0
        self._work_per_width = max(least, (self.allowance.spent - began) / width)

    def _beam(self, beam: Beam, width: int) -> Slices:
        leaders = self._leaders()
        yield from self._build(beam, width)
        yield from self._iterate(beam.best(), self._share("greedy"), iterations=1)
        self._learn("beam", self._leaders() != leaders)

    def _polish(self, tactic: str, slices: Slices) -> Slices:
        before = self._cost
        yield from slices
        self._learn(tactic, self._cost < before * (1 - _WORTHWHILE))

    def _windows(self, beam: Beam) -> Slices:
        work = self._share("windows")
        affordable = work / (_WINDOW_PASSES * self._work_per_width)
        width = int(min(_WIDEST_WINDOW, max(_NARROWEST_WINDOW, affordable)))
        enough = self.allowance.spent + work
        while self.allowance.spent < enough:
            length = _SHORTEST_WINDOW + draw(self._rng, _WINDOW_LENGTHS)
            first = min(max(draw(self._rng, self._count) - length // 2, 0), self._count - length)
            beam.start(self._sequence, first, first + length, width)
            while beam.levels_left:
                yield beam.advance(SLICE)
            self._adopt(beam.best())
            yield _WINDOW_WORK + _WINDOW_WORK_PER_OPERATION * self._shop.times.size, 0

    def _cross(self) -> Slices:
        own, leaders = (self._sequence, self._cost), self._leaders()
        child = self._population.offspring(self._rng)
        if len(self._population.members) < 2:
            child = perturbed(self._rng, child, min(self._count, _MOST_MUTATIONS))
        yield from self._iterate(child, self._share("cross"))
        self._learn("cross", self._leaders() != leaders)
        self._sequence, self._cost = own

    def _iterate(self, start: Ints, work: float, iterations: int = NEVER) -> Slices:
        greedy, enough = self._greedy, self.allowance.spent + work
        greedy.start(start)
        while self.allowance.spent < enough and iterations and greedy.stalled < _PATIENCE:
            done = greedy.advance(SLICE, iterations)
            iterations -= done.iterations
            self._problem.offer(greedy.best, greedy.cost)
            yield done.work, done.evaluations
        self._sequence, self._cost = greedy.best.copy(), greedy.cost
        self._population.add(greedy.best, greedy.cost)


class Team:
    """A portfolio on each thread. They pass on the sequences that their rounds end with.

    The first member reports to the run. Against the clock no thread waits for another. Under an
    iteration budget they work in turns, and share in a fixed order, so that the result repeats.
    """

    def __init__(self, problem: Problem, workers: Workers) -> None:
        self._workers, self._run = workers, problem.run
        others = [problem.reporting_to(self._run.sibling()) for _ in range(workers.count - 1)]
        self._members = [Portfolio(own, stream) for stream, own in enumerate([problem, *others])]
        self._in_turns = self._run.budget.iterations is not None
        self._turn_is_over = False

    def advance(self, effort: float = math.inf, counted: bool = False) -> None:
        """Search on for `effort` more slices, which are the run's iterations if `counted`."""
        for member in self._members:
            member.allowance.grant(effort)
        while self._members[0].allowance.left > 0 and not self._run.proven:
            self._turn_is_over = False
            self._workers.map(partial(self._take_turn, counted), self._members)
            for member in self._members:
                self._pass_on(member)

    def _take_turn(self, counted: bool, member: Portfolio) -> None:
        allowance, run = member.allowance, self._run
        enough = allowance.effort + (_TURN if self._in_turns else math.inf)
        counts = counted and member.run is run
        try:
            while allowance.effort < enough and allowance.left > 0 and run.remaining:
                if self._turn_is_over or member.run.proven:
                    break
                before, evaluations = allowance.effort, member.step()
                run.count(allowance.effort - before if counts else 0, evaluations)
                if not self._in_turns:
                    self._pass_on(member)
        finally:  # also at Ctrl-C, which only the first thread gets
            self._turn_is_over = not self._in_turns

    def _pass_on(self, member: Portfolio) -> None:
        if member.run is not self._run and member.run.sequence:
            self._run.offer(member.run.sequence, member.run.cost or 0)
        found = member.take_found()
        for other in self._members:
            if other is not member:
                other.receive(found)
