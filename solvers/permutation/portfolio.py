"""The strongest search here: beam search with a learnt guide, and local search from what it finds.

The guide gains nearly as much from a narrow beam as from a wide one, so narrow beams *train* it
first. Then each round is longer than the last, and has two parts:

1. a beam builds a sequence afresh, with a guide learnt from all earlier ones;
2. iterated greedy *polishes* that or the best sequence, and then crosses of the best ones.

The beam tends to win on long sequences, and polishing on few orders, few families or one machine.
Either gains about as much from each doubling of its time, so each gets a share in proportion to
its gains. On a plant, all this first races the annealing in `plants`, and the winner gets the rest.

All threads work on the same step, and meet every few slices. So under an iteration budget a result
repeats on the same number of threads.
"""

import math
from collections import deque
from itertools import pairwise
from statistics import median

from ..runtime.kernels.arrays import Ints
from ..runtime.kernels.portable import rng_for
from ..runtime.threads import Workers
from .allowance import Allowance, Slices
from .beam.search import BeamSearch, beam_for
from .dedicated import dedicated_search, on_each_thread
from .greedy.search import TEMPERATURE, GreedySearch
from .greedy.team import GreedyTeam
from .plants.search import PlantAnnealing, is_plant
from .population import Population, perturbed
from .problem import SLICE, Problem
from .rules import Edd, Wspt, insertion_order
from .timing.shop import NEVER
from .timing.step import sequence_cost

# All were tuned on generated instances.

# The start.
_FIRST_REACH = 32  # positions that the first construction tries, so that it is quick at any size
_ORDERS_PER_REACH = 16  # it tries one position more for so many orders
_FIRST_DESCENT = 2 * SLICE  # work; the first guide should not learn from a raw construction

# On a plant.
_TRIAL = 0.05  # of the whole budget, for the rounds and for annealing
_LONGEST_TRIAL = 2000 * SLICE
_HANDICAP, _HANDICAP_WITH_BATCHES = 1, 3  # times the spread of the beams

# Training. Each beam takes about as much work as its guide.
_FEWEST_GUIDES, _MOST_GUIDES = 16, 40
_TRAINING, _LONGEST_TRAINING = 0.15, 0.45  # of the whole budget; the latter for the fewest guides
_NARROWEST = 4  # nodes
_ROOM_FOR_BEAM = 3  # times the work of learning a guide; with less left, a beam is not worth it

# The length of a round. The last takes all that is left.
_FIRST_ROUND = 4  # times the work of a guide and its beam in training
_GROWTH = 2.0  # from round to round, so that any budget has both many rounds and wide beams
_LONGEST_ROUND = 0.45  # of the whole budget
_LONG = 200  # orders; with fewer, the longest round is shorter in proportion

# The share of polishing.
_FIRST_SHARE, _LEAST_SHARE, _MOST_SHARE = 0.3, 0.03, 0.9
_SHORT_SHARE = 0.6  # at least, up to `_SHORT` orders. It falls with the square of the length
_SHORT = 50
_CROSSING_FROM = 0.35  # with a larger share, half of it goes to crosses
_LATEST_WEIGHT = 0.5  # of the latest gain, in the usual one
_RECENT_BEAMS = 8  # by whose differences the beam's gain is judged

# Crosses.
_FEW = 40  # with up to this many orders, diversifying pays more than polishing the best
_MOST_TO_CROSS = 300  # orders; with more, repairing a cross takes too long
_POPULATION = 8  # sequences
_MOST_MUTATIONS = 64  # moves that stand in for a cross while there is only one parent


class Gains:
    """What beams and polishing have lately gained, as shares of the cost."""

    def __init__(self, count: int) -> None:
        self._least_share = max(_LEAST_SHARE, _SHORT_SHARE * min(1, _SHORT / count) ** 2)
        self._beam_costs: deque[int] = deque(maxlen=_RECENT_BEAMS)
        self._polishing: float | None = None
        self._deficit = 0.0

    def note_beam(self, cost: int) -> None:
        self._beam_costs.append(cost)

    def note_descent(self, cost: int, least: int) -> None:
        """Of the latest beam's sequence, beside the best so far."""
        self._deficit = _gain(cost, least)

    def note_polishing(self, gain: float) -> None:
        usual = gain if self._polishing is None else self._polishing
        self._polishing = usual + _LATEST_WEIGHT * (gain - usual)

    @property
    def spread(self) -> float:
        """By how much one beam usually differs from the next."""
        return median([abs(_gain(*pair)) for pair in pairwise(self._beam_costs)] or [0])

    @property
    def beam_may_catch_up(self) -> bool:
        """With the best sequence, if it is polished."""
        return self._deficit <= (self._polishing or 0)

    @property
    def polishing_share(self) -> float:
        """A wider beam gains about as much as beams differ, unless they are far behind the best."""
        if self._polishing is None or len(self._beam_costs) < 2:
            return max(self._least_share, _FIRST_SHARE)
        spread = self.spread + 1e-9
        beams = spread / (1 + (self._deficit / spread) * (self._deficit / spread))
        share = self._polishing / (self._polishing + beams)
        return min(_MOST_SHARE, max(self._least_share, share))


def _gain(before: int, after: int) -> float:
    """Close to the logarithm of their ratio, in arithmetic that is the same on every machine."""
    return 2 * (before - after) / max(1, before + after)


class Portfolio:
    def __init__(self, problem: Problem, workers: Workers) -> None:
        self._problem, self._count, self._workers = problem, problem.count, workers
        self._run, self._allowance = problem.run, Allowance(problem.run)
        self._rngs = [rng_for(self._run.seed, thread) for thread in range(workers.count)]
        self._population, self.gains = Population(_POPULATION), Gains(self._count)
        self._round = 2.0 * SLICE
        self._sequence, self._cost = Edd().sequence(problem), NEVER
        for start in (self._sequence, Wspt().sequence(problem), problem.initial):
            if start is not None:
                self._adopt(start)
        self._slices = self._search()

    def advance(self, effort: float = math.inf, counted: bool = False) -> None:
        """Search on for `effort` more slices, which are the run's iterations if `counted`."""
        allowance, run = self._allowance, self._run
        allowance.grant(effort)
        while allowance.left > 0 and not run.proven:
            began, before = run.elapsed, allowance.effort
            work, evaluations = next(self._slices)
            allowance.charge(work, run.elapsed - began)
            run.count(allowance.effort - before if counted else 0, evaluations)

    def _search(self) -> Slices:
        problem, workers, rngs = self._problem, self._workers, self._rngs
        if search := dedicated_search(problem):
            return on_each_thread(search, problem, workers, rngs, self._sequence, self._allowance)
        return self._race_annealing() if is_plant(problem) else self._rounds()

    def _race_annealing(self) -> Slices:
        """Annealing wins on plants with many late orders, and the beam on others. So try both.

        Annealing gains more from the rest of the time, so it may be somewhat behind in the trial.
        """
        allowance, rounds = self._allowance, self._rounds()
        annealing = PlantAnnealing(self._problem, self._workers, self._rngs, self._sequence)
        while allowance.spent < min(_TRIAL * allowance.whole, _LONGEST_TRIAL):
            yield next(rounds)
        handicap = _HANDICAP_WITH_BATCHES if annealing.has_batches else _HANDICAP
        least = self._problem.incumbent * (1 + handicap * self.gains.spread)
        yield from annealing.cool(allowance, min(1, allowance.spent / (1 + allowance.left)))
        while annealing.cost < least:
            yield from annealing.cool(allowance, 1.0)
        yield from rounds

    def _rounds(self) -> Slices:
        temperature = 2 * TEMPERATURE if self._count <= _FEW else TEMPERATURE
        self._greedy = GreedyTeam(self._problem, self._workers, self._rngs, temperature)
        yield from self._construct()
        yield from self._improve(_FIRST_DESCENT)
        if beam := beam_for(self._problem, self._workers):
            yield from self._train(beam)
        while True:
            yield from self._one_round(beam if beam and self._has_room_for(beam) else None)

    def _construct(self) -> Slices:
        """Build a first sequence by insertion, as NEH does, in up to a third of the budget."""
        reach = _FIRST_REACH + self._count // _ORDERS_PER_REACH
        builder = GreedySearch(self._problem, self._rngs[0], reach=reach)
        builder.start_empty(insertion_order(self._problem))
        while builder.is_building and self._allowance.spent < self._allowance.left / 2:
            done = builder.advance(SLICE, iterations=0)
            yield done.work, done.evaluations
        self._adopt(builder.built())

    def _train(self, beam: BeamSearch) -> Slices:
        allowance = self._allowance
        for guides in range(_MOST_GUIDES):
            share = _LONGEST_TRAINING if guides < _FEWEST_GUIDES else _TRAINING
            if allowance.spent > share * allowance.whole or not self._has_room_for(beam):
                return
            began = allowance.spent
            yield from self._build(beam, beam.work_to_learn)
            self._round = _FIRST_ROUND * (allowance.spent - began) / _GROWTH

    def _one_round(self, beam: BeamSearch | None) -> Slices:
        allowance, share = self._allowance, self.gains.polishing_share if beam else 1
        longest = allowance.whole * _LONGEST_ROUND * min(1, self._count / _LONG)
        self._round = max(SLICE, min(self._round * _GROWTH, longest, NEVER))
        length = allowance.left if allowance.left < 2 * self._round else self._round
        end = allowance.spent + length
        if beam:
            yield from self._build(beam, (1 - share) * length - beam.work_to_learn)
            yield from self._improve(length, iterations=1)
            self.gains.note_descent(self._cost, self._population.members[0].cost)
        if self._count > _FEW and not (beam and self.gains.beam_may_catch_up):
            self._cost, self._sequence, _ = self._population.members[0]
        work = max(SLICE, min(share * length, end - allowance.spent))
        is_crossing = share > _CROSSING_FROM and self._count <= _MOST_TO_CROSS
        yield from self._polish(work, is_crossing)

    def _polish(self, work: float, is_crossing: bool) -> Slices:
        allowance, members = self._allowance, self._population.members
        before, least, end = self._cost, members[0].cost, allowance.spent + work
        yield from self._improve(work / 2 if is_crossing else work)
        while is_crossing and allowance.spent < end:
            children = [self._offspring(thread) for thread in range(self._workers.count)]
            yield from self._greedy.search_each(children, end - allowance.spent)
            self._keep_results()
        gains = _gain(before, self._cost), _gain(least, self._population.members[0].cost)
        self.gains.note_polishing(max(gains))

    def _has_room_for(self, beam: BeamSearch) -> bool:
        return self._allowance.left > _ROOM_FOR_BEAM * beam.work_to_learn

    def _build(self, beam: BeamSearch, work: float) -> Slices:
        learning = beam.work_to_learn
        beam.learn(self._sequence, self._problem.incumbent)
        yield learning, 0
        width = int(min(beam.widest, max(_NARROWEST, work / beam.work_per_width)))
        sequence = yield from beam.build(width, self._allowance)
        self._cost = NEVER  # go on from any beam: the same sequence would teach nothing new
        self._adopt(sequence)
        self._population.add(sequence, self._cost)
        self.gains.note_beam(self._cost)

    def _adopt(self, sequence: Ints) -> None:
        """Go on from `sequence` unless it is worse."""
        cost = sequence_cost(self._problem.shop, sequence)
        if cost <= self._cost:
            self._sequence, self._cost = sequence, cost
            self._problem.offer(sequence, cost)

    def _improve(self, work: float, iterations: int = NEVER) -> Slices:
        jointly = self._count > _FEW
        yield from self._greedy.search(self._sequence, work, iterations, jointly)
        self._sequence, self._cost = self._greedy.leader.best.copy(), self._greedy.leader.cost
        self._keep_results()

    def _keep_results(self) -> None:
        for search in self._greedy.searches:
            self._population.add(search.best, search.cost)

    def _offspring(self, thread: int) -> Ints:
        child = self._population.offspring(self._rngs[thread])
        if len(self._population.members) < 2:
            return perturbed(self._rngs[thread], child, min(self._count, _MOST_MUTATIONS))
        return child
