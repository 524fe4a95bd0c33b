"""Where an order's time in the shop goes."""

import random

import pytest
from plants import any_shop, blocked_lines, plant_optimum, sequences_of, with_features

from shopbench.bench.planner.delays import Cause, Delays, totals
from shopbench.bench.planner.phrases import Calendar, Phrasing
from shopbench.bench.planner.summary import Summary
from shopbench.instances import earliest_schedule
from shopbench.instances.model.features import Feature
from shopbench.instances.model.overtaking import could_gain_by_overtaking


@pytest.mark.parametrize("seed", range(300))
def test_the_parts_add_up_to_the_time_in_the_shop(seed):
    instance = any_shop(seed)
    sequence = random.Random(seed).choice(sequences_of(instance.with_sequencing("common")))
    summary = Summary(instance, earliest_schedule(instance, sequence))
    delays, say = Delays(summary), Phrasing(instance, Calendar.own(instance))
    for position, order in enumerate(instance.orders):
        parts = delays.parts(position)
        assert sum(part.time for part in parts) == summary.completions[position] - order.release
        assert all(part.time > 0 for part in parts)
        assert all((part.behind is not None) == (part.cause == Cause.BEHIND) for part in parts)
        if instance.is_line:
            work = sum(task.time(instance) for task in summary.routes[position])
            assert totals(parts)[Cause.WORK] == work
        if instance.features.isdisjoint({Feature.LONGEST_WAITS, Feature.UNBROKEN}):
            assert Cause.HELD_BACK not in totals(parts)
        if position in summary.late:
            assert delays.main_cause(position, say)


def test_each_part_has_its_cause():
    parts = Delays(Summary(*blocked_lines())).parts(1)
    assert [(part.cause, part.time, part.behind) for part in parts] == [
        (Cause.NOT_READY, 1, None),
        (Cause.CLOSED, 1, None),
        (Cause.WORK, 2, None),
        (Cause.BEHIND, 4, 0),
        (Cause.WORK, 1, None),
    ]


def test_where_overtaking_is_said_to_gain_nothing_it_gains_nothing():
    tried, kinds = 0, [kind for kind in Feature if kind != Feature.FREE_SEQUENCING]
    for seed in range(400):
        features = set(random.Random(seed).sample(kinds, seed % 4))
        instance = with_features(features, seed, orders=3, max_operations=3, huge=False)
        if not could_gain_by_overtaking(instance):
            assert plant_optimum(instance.with_sequencing("free")) == plant_optimum(instance), seed
            tried += len(instance.operations) > 1
    assert tried > 10
