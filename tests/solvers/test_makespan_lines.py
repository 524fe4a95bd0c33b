"""The search for makespan on a line, with buffers and without."""

from dataclasses import replace

import numpy as np
import pytest
from lines import variant_line
from plants import plant_optimum
from strategies import outcome, problem_of, whole

from shopbench.instances import from_arrays, generate, load
from shopbench.instances.model.builder import build
from shopbench.instances.model.draft import as_variant, draft_of
from shopbench.solvers import solve
from shopbench.solvers.permutation.allowance import Allowance
from shopbench.solvers.permutation.makespan.bidirectional import search as bidirectional
from shopbench.solvers.permutation.makespan.bidirectional.search import BidirectionalBeam
from shopbench.solvers.permutation.makespan.blocking_beam import BlockingBeam
from shopbench.solvers.permutation.makespan.chains import CHAINS, Chains
from shopbench.solvers.permutation.makespan.line import LINES, Line, is_line
from shopbench.solvers.runtime.kernels.portable import rng_for
from support import checked_cost


def blocking(instance):
    return build(as_variant(draft_of(instance), "blocking"))


def problems(orders, count=30, buffers=(False, False, True, True)):
    """Some are under way, and some have times that need 32 bits."""
    for seed in range(count):
        options = {"orders": orders, "objective": "makespan"}
        line = variant_line("blocking", LINES.handles, seed, seed % 2, **options)
        line = buffered(line) if buffers[seed % len(buffers)] else line
        if is_line(line) and (problem := problem_of(line)).count > 1:
            yield problem


def checked(problem, sequence):
    return checked_cost(problem.instance, whole(problem, sequence))


def built(beam, width):
    return outcome(beam.build(width))


def buffered(instance):
    draft = draft_of(instance)
    draft.operations = [replace(operation, blocking=False) for operation in draft.operations]
    return build(draft)


def from_both_ends(problem, by_paths, width, least=10**9):
    beam = BidirectionalBeam(Line.of(problem), rng_for(1), by_paths)
    return outcome(beam.build(width, least, Allowance(problem.run)))


def test_a_front_and_a_tail_give_the_checkers_makespan_wherever_they_meet():
    for problem in problems(6):
        line, sequence = Line.of(problem), np.arange(problem.count)[::-1]
        for first, stop in ((0, problem.count), (0, 1), (1, 2), (1, problem.count)):
            before, window, after = np.split(sequence, [first, stop])
            assert line.between(before, after).makespan(window) == checked(problem, sequence)


def test_every_chain_keeps_a_whole_sequence_with_its_true_makespan():
    kinds = set()
    for problem in problems(11):
        before, window, after = np.split(np.arange(problem.count), [2, problem.count - 1])
        line = Line.of(problem).between(before, after)
        chains = Chains(line, [window, window[::-1]], rng_for(1))
        chains.advance(40, temperature=line.times.mean())
        chains.replace_worst()
        kept, lanes = chains._state.kept, chains._state.lanes
        for chain in range(CHAINS):
            sequence = kept[:, -1, chain].astype(np.int64)
            assert sorted(sequence) == window.tolist()
            assert line.makespan(sequence) == int(lanes[1, chain]) + chains._offset
        assert chains.makespan == checked(problem, np.concatenate([before, chains.best, after]))
        kinds.add(kept.dtype.name)
    assert kinds == {"int16", "int32"}


@pytest.mark.parametrize(("time", "kind"), [(2730, "int16"), (2731, "int32")])
def test_sixteen_bits_are_used_only_where_the_longest_path_fits(time, kind):
    line = Line.of(problem_of(blocking(from_arrays(np.full((9, 3), time)))))
    chains = Chains(line, [np.arange(9)], rng_for(1))
    chains.advance(20, temperature=1.0)
    assert (chains._state.kept.dtype.name, chains.makespan) == (kind, 11 * time)


def test_the_chains_find_the_optimum_of_a_tiny_line():
    for problem in problems(5, count=16):
        chains = Chains(Line.of(problem), [np.arange(problem.count)], rng_for(1))
        chains.advance(100, temperature=1.0)
        assert chains.makespan == plant_optimum(problem.instance)


@pytest.mark.parametrize("width", [1, 3, 200])
def test_a_beam_from_either_end_gives_a_whole_sequence(width):
    for problem in problems(19, count=8, buffers=[False]):
        beam = BlockingBeam(Line.of(problem))
        for _ in range(2):
            assert sorted(built(beam, width)) == list(range(problem.count))


def test_the_beam_gains_from_its_prices():
    line = Line.of(problem_of(load("ta085", variant="blocking")))
    beam = BlockingBeam(line)
    makespans = [line.makespan(built(beam, 8)) for _ in range(60)]
    assert np.mean(makespans[-10:]) < 0.995 * min(makespans[:2])


def test_a_line_with_one_buffer_is_left_to_the_general_search():
    draft = as_variant(draft_of(load("ta001")), "blocking")
    assert is_line(build(draft))
    draft.operations[1].blocking = False
    assert not is_line(build(draft))


@pytest.mark.parametrize(("name", "listed"), [("ta015", 1617), ("ta045", 3582), ("ta095", 13055)])
def test_auto_comes_close_to_the_list_and_repeats(name, listed):
    line = load(name, variant="blocking")
    first, second = (solve(line, iterations=300, threads=1) for _ in range(2))
    assert first.schedule == second.schedule
    assert first.objective < 1.012 * listed


@pytest.mark.parametrize("threads", [1, 2])
def test_a_long_line_is_annealed_in_windows_and_keeps_a_better_start(threads):
    line = blocking(generate("line", orders=270, machines=3, changeover=0, objective="makespan"))
    good = solve(line, iterations=150, threads=threads)
    again = solve(line, iterations=5, initial=good.sequence, threads=threads)
    assert again.objective <= good.objective < 0.9 * solve(line, "edd").objective


@pytest.mark.parametrize("by_paths", [False, True])
def test_a_beam_from_both_ends_that_drops_nothing_finds_the_optimum(by_paths, monkeypatch):
    monkeypatch.setattr(bidirectional, "_AIM", 0)  # a cutoff below the optimum does drop something
    for problem in problems(5, buffers=[True]):
        if (optimum := plant_optimum(problem.instance)) < 2**23:  # floats hold those exactly
            for least in (10**9, optimum + 1):
                assert checked(problem, from_both_ends(problem, by_paths, 120, least)) == optimum
            assert from_both_ends(problem, by_paths, 120, Line.of(problem).front.max()) is None


def test_a_narrow_beam_by_the_bound_beats_neh():
    line = load("ta101")
    neh = solve(line, "neh").cost
    assert checked_cost(line, from_both_ends(problem_of(line), False, 64, neh)) < neh


@pytest.mark.parametrize(("scale", "offset"), [(1, 0), (1000, 0), (1, 500)])
def test_on_many_machines_a_narrow_beam_by_paths_saves_a_twelfth_of_neh_s_waits(scale, offset):
    times = np.random.default_rng(1).integers(1, 100, (150, 50)) * scale + offset
    line = from_arrays(times, objective="makespan")
    found = checked_cost(line, from_both_ends(problem_of(line), True, 16))
    usual = (150 + 50 - 1) * times.mean()
    assert found - usual < 11 / 12 * (solve(line, "neh").cost - usual)


@pytest.mark.parametrize(
    "times", [[[0, 0, 0]] * 20, [[5, 7, 3]] * 20, [[1, 1]] * 19 + [[10**7, 1]]]
)
def test_a_beam_by_paths_takes_times_that_do_not_vary_or_vary_wildly(times):
    problem = problem_of(from_arrays(times, objective="makespan"))
    assert sorted(from_both_ends(problem, True, 8)) == list(range(20))
