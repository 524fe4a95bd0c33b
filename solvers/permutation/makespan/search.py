"""Ever wider beams, and then annealing from their best sequences.

Both are planned to fill the work that is left. If more is granted, they begin again, with the
prices learnt and the best sequences so far.
"""

from functools import partial

import numpy as np

from shopbench.solvers.runtime.kernels.arrays import Ints
from shopbench.solvers.runtime.kernels.portable import Rng

from ..allowance import Allowance, Slices
from ..population import draw
from ..problem import SLICE, Problem
from .bidirectional.search import BidirectionalBeam
from .blocking_beam import BlockingBeam
from .chains import CHAINS, Chains
from .line import Line

# With blocking. Tuned on the instances that benchmarks/variants.py names.
_ALL_BEAM = 300  # orders; the beams' share of the work is the number of orders over this
_MOST_BEAM_SHARE = 0.7
_FIRST_WIDTH = 16
_TRAINING_BEAMS = 80  # of that width, unless they take more than
_TRAINING_SHARE = 0.3  # of the beams' work
_GROWTH = 1.3  # of the width, from then on
_HOTTEST_BLOCKING = 0.07  # temperatures are shares of the mean time

# With buffers.
_BUFFERED_BEAM_SHARE = 0.88
_RIVAL = 0.3  # of the leading guide's work, for the other
_GROWTH_AFTER_GAIN, _GROWTH_AFTER_NONE = 1.3, 1.7  # of that work
_HOTTEST_BUFFERED = 0.04

# Annealing.
_COLDEST = 0.015
_REPLACEMENTS = 100  # of the worst chain, in the course of one annealing
_LONGEST_WHOLE = 250  # orders; a longer sequence is annealed in windows, which fit the cache
_WINDOW = 80  # orders
_WINDOW_PASSES = 3  # the windows cover the sequence about so many times

_LEAST_WORK = 4 * SLICE  # to plan for


def search_line(problem: Problem, rng: Rng, start: Ints, allowance: Allowance) -> Slices:
    """It never ends."""
    line = Line.of(problem)
    search = _Search(problem, line, rng, allowance)
    search.add(start)
    if line.blocks:
        build = partial(search.build_with_blocking, BlockingBeam(line))
    else:
        beams = [BidirectionalBeam(line, rng, by_paths) for by_paths in (True, False)]
        build = partial(search.build_from_both_ends, beams)
    while True:
        yield from build()
        yield from search.anneal() if problem.count <= _LONGEST_WHOLE else search.anneal_windows()


class _Search:
    def __init__(self, problem: Problem, line: Line, rng: Rng, allowance: Allowance) -> None:
        self._problem, self._line, self._rng, self._allowance = problem, line, rng, allowance
        self._mean_time = int(line.times.sum()) / line.times.size
        self._found: list[tuple[int, Ints]] = []  # the best, with their makespans

    def add(self, sequence: Ints) -> None:
        makespan = self._line.makespan(sequence)
        self._problem.offer(sequence, makespan)
        self._found = sorted([(makespan, sequence), *self._found], key=lambda one: one[0])[:CHAINS]

    def build_from_both_ends(self, beams: list[BidirectionalBeam]) -> Slices:
        """Of the two guides, the last to find a better sequence comes first, and leads."""
        allowance, began, work = self._allowance, self._allowance.spent, float(SLICE)
        while True:
            (leader, rival), least = beams, self._found[0][0]
            spent = allowance.spent - began
            affordable = _BUFFERED_BEAM_SHARE * (spent + allowance.left) - spent
            if affordable < (1 + _RIVAL + _GROWTH_AFTER_NONE / 2) * work:
                yield from self._try(leader, affordable)
                return
            yield from self._try(rival, _RIVAL * work)
            after_rival = self._found[0][0]
            yield from self._try(leader, work)
            if self._found[0][0] == after_rival < least:
                beams.reverse()
            if self._found[0][0] < least:
                work *= _GROWTH_AFTER_GAIN
            elif _RIVAL * work < rival.widest * rival.work_per_width:
                work *= _GROWTH_AFTER_NONE
            else:  # both are at their widest
                return

    def _try(self, beam: BidirectionalBeam, work: float) -> Slices:
        width = int(max(1, min(beam.widest, work / beam.work_per_width)))
        sequence = yield from beam.build(width, self._found[0][0], self._allowance)
        if sequence is not None:
            self.add(sequence)

    def build_with_blocking(self, beam: BlockingBeam) -> Slices:
        allowance, began = self._allowance, self._allowance.spent
        share = min(_MOST_BEAM_SHARE, self._problem.count / _ALL_BEAM)
        width, built = float(_FIRST_WIDTH), 0
        while True:
            spent = allowance.spent - began
            planned = share * (spent + allowance.left)
            affordable = (planned - spent) / beam.work_per_width
            if built and affordable < width / _GROWTH:
                return
            most = min(width, affordable if built else affordable / 8, beam.widest)
            self.add((yield from beam.build(max(1, int(most)))))
            built += 1
            if built >= _TRAINING_BEAMS or spent > _TRAINING_SHARE * planned:
                width = min(width * _GROWTH, beam.widest)

    def anneal(self) -> Slices:
        chains = Chains(self._line, [sequence for _, sequence in self._found], self._rng)
        for done in self._cool(chains, share=1):
            self._problem.offer(chains.best, chains.makespan)
            yield done
        self.add(chains.best.copy())

    def anneal_windows(self) -> Slices:
        count = self._problem.count
        places = count - _WINDOW + 1
        drawn = [draw(self._rng, places) for _ in range(_WINDOW_PASSES * count // _WINDOW)]
        firsts = [0, places - 1, *drawn]  # a beam is weakest at the end where it stops
        for done, first in enumerate(firsts):
            sequence = self._found[0][1].copy()
            before, window, after = np.split(sequence, [first, first + _WINDOW])
            chains = Chains(self._line.between(before, after), [window], self._rng)
            yield from self._cool(chains, share=1 / (len(firsts) - done))
            window[:] = chains.best
            self.add(sequence)

    def _cool(self, chains: Chains, share: float) -> Slices:
        """Lower the temperature over a share of the work that is left."""
        iterations = max(1, SLICE // chains.work_per_iteration)
        hottest = _HOTTEST_BLOCKING if self._line.blocks else _HOTTEST_BUFFERED
        spent, progress, replaced = 0, 0.0, 0
        while progress < 1:
            cooled = hottest + progress * (_COLDEST - hottest)
            evaluations = chains.advance(iterations, cooled * self._mean_time)
            spent += (work := iterations * chains.work_per_iteration)
            yield work, evaluations
            progress = spent / max(_LEAST_WORK, share * (spent + self._allowance.left))
            while replaced < min(progress, 1) * _REPLACEMENTS:
                chains.replace_worst()
                replaced += 1
