"""Planning again from an earlier plan."""

import logging
import random
from dataclasses import replace
from datetime import datetime, timedelta

import pytest
from plants import random_plant, sequences_of, two_presses

from shopbench.bench.planner.changes import Changes
from shopbench.bench.planner.summary import Summary
from shopbench.bench.planner.timetable import save_timetable
from shopbench.instances import InputError, check, earliest_schedule, generate
from shopbench.instances.model.builder import build
from shopbench.instances.model.draft import Draft, OperationDraft, OrderDraft, draft_of
from shopbench.instances.replanning.file import read_earlier
from shopbench.instances.replanning.progress import brought_up_to_date
from shopbench.instances.schedule.schedule import completions
from shopbench.solvers import evaluate, solve
from support import DATA


def later(instance, hours):
    """The same plant and orders, with a start that is so much later."""
    draft = draft_of(instance)
    draft.start += timedelta(hours=hours)
    for order in draft.orders:
        order.due = None if order.due is None else order.due - hours
        order.release = max(0, order.release - hours)
    units = [u for m in draft.machines.values() if isinstance(m.units, list) for u in m.units]
    for part in (draft, *draft.machines.values(), *units):
        for key in ("closed", "overtime"):
            ahead = [[max(0, a - hours), b - hours] for a, b in getattr(part, key) if b > hours]
            setattr(part, key, ahead)
        if part is not draft:
            part.ready, part.set_up_for = part.ready and max(0, part.ready - hours), None
    return build(draft, instance.time_scale)


def saved(result, path):
    save_timetable(result.instance, result.schedule, path, earlier=result.earlier)
    return path


def ends(instance, schedule):
    return dict(
        zip((o.name for o in instance.orders), completions(instance, schedule), strict=True)
    )


def changes(result):
    return Changes(Summary(result.instance, result.schedule), result.earlier)


@pytest.mark.parametrize("seed", range(120))
def test_a_plan_that_is_carried_out_ends_no_later_when_it_is_taken_up_again(seed, tmp_path):
    """Twice in a row, so that the second time rests on what the first has written."""
    rng, free = random.Random(seed), seed % 3 > 0
    kinds = {"unequal": free, "set_up": True, "blocking": free and seed % 2 == 0}
    kinds |= {"free": True} if free else {"units": False, "graph": False, "shared": False}
    monday = random_plant(seed, orders=6, huge=False, fixed=False, **kinds)
    schedule = earliest_schedule(monday, rng.choice(sequences_of(monday)))
    planned, path = (
        ends(monday, schedule),
        tmp_path / ("plan.xlsx" if seed % 10 == 1 else "plan.json"),
    )
    save_timetable(monday, schedule, path)
    last = max((task.end for task in Summary(monday, schedule).tasks), default=0)
    days = range(-(-last // monday.time_scale))
    for hours in sorted(rng.sample(days, min(2, len(days)))):
        stated = later(monday, hours)
        instance, earlier = brought_up_to_date(stated, read_earlier(stated, path))
        kept = earlier.schedule(instance)
        check(instance, kept)
        for name, end in ends(instance, kept).items():
            assert end <= max(0, planned[name] - hours * monday.time_scale), name
        save_timetable(instance, kept, path, earlier=earlier)
        if max(ends(instance, kept).values()) + hours * monday.time_scale < last:
            break  # it has gained time, and may be over by the next day


def test_the_earlier_plan_supplies_progress_running_work_and_a_changeover_under_way(
    tmp_path, caplog
):
    instance, schedule = two_presses()
    save_timetable(instance, schedule, tmp_path / "friday.xlsx")
    monday = later(instance, 72).with_sequencing("free")
    with caplog.at_level(logging.INFO, "shopbench"):
        result = solve(monday, "edd", iterations=5, from_plan=tmp_path / "friday.xlsx")
    assert "finished, by the earlier plan: 'A'" in caplog.text
    printing = [(t["order"], t["unit"], t["start"], t["end"]) for t in result.tasks[:2]]
    assert printing == [("C", 1, 1, 3), ("B", 2, 0, 2)]
    assert (changes(result).gone, changes(result).moved) == (["A"], [])


def test_what_the_instance_says_of_its_progress_holds(tmp_path):
    instance, schedule = two_presses()
    save_timetable(instance, schedule, tmp_path / "friday.json")
    draft = draft_of(later(instance, 72))
    draft.orders[0].times, draft.orders[1].times = [None, 3], [5, 4]
    result = evaluate(build(draft), ["A", "B", "C"], from_plan=tmp_path / "friday.json")
    assert [order.times for order in result.instance.orders] == [(None, 3), (5, 4), (2, 4)]
    assert result.instance.running == {(1, 0): 1}


@pytest.fixture(params=["common", "free"])
def week(request, tmp_path):
    """A plan, its file, and the same week with a rush order."""
    instance = generate("line", orders=24, machines=3, seed=5, tightness=0.6)
    instance = instance.with_sequencing(request.param)
    result, draft = solve(instance, iterations=300), draft_of(instance)
    rush = replace(draft.orders[0], name="rush", due=sum(draft.orders[0].times), weight=50)
    draft.orders.append(rush)
    for table in draft.changeovers.values():
        table.matrix = [[*row, row[0]] for row in [*table.matrix, table.matrix[0]]]
        table.initial = table.initial and [*table.initial, table.initial[0]]
    return result, saved(result, tmp_path / "plan.json"), build(draft)


@pytest.mark.parametrize("sequencing", ["common", "free"])
def test_with_nothing_changed_and_no_gain_to_be_had_nothing_moves(sequencing, tmp_path):
    instance = generate("line", orders=9, machines=3, seed=5, tightness=0.6, families=3)
    first = solve(instance, sequencing=sequencing, time_limit=60)
    assert first.status == "optimal"
    path = saved(first, tmp_path / "plan.json")
    again = solve(first.instance, iterations=100, seed=2, from_plan=path, then="changeover_time")
    assert again.tasks == first.tasks


def test_a_rush_order_moves_less_and_costs_little_more_than_a_fresh_plan(week):
    _, path, rushed = week
    result = solve(rushed, iterations=400, from_plan=path)
    assert result.instance.names_of(changes(result).new) == ["rush"]
    afresh = solve(rushed, iterations=400)
    assert len(changes(result).moved) < len(result.earlier.moved(rushed, afresh.schedule))
    assert result.cost <= 1.1 * afresh.cost  # 3% is tolerated, and short searches vary


def test_frozen_tasks_keep_their_unit_and_their_turn(week):
    first, path, rushed = week
    result = solve(rushed, iterations=100, from_plan=path, freeze=300)
    frozen = [task for task in first.tasks if task["start"] < 300]
    assert len(frozen) > 5 and all(task in result.tasks for task in frozen)


@pytest.mark.parametrize(
    ("content", "freeze", "message"),
    [
        ({}, None, "no list of `tasks`"),
        ({"tasks": [{"order": "Z", "operation": "Print", "start": 0}]}, None, "none of its tasks"),
        ({"tasks": [{"order": "A", "operation": "Dry", "start": "x"}]}, None, "task 1: start"),
        ({"tasks": [{"order": "A", "operation": "Dry", "start": 0}]}, "soon", "such as 8h"),
        (None, "8h", "name one with --from"),
    ],
)
def test_what_is_no_earlier_plan_is_refused(content, freeze, message):
    with pytest.raises(InputError, match=message):
        solve(two_presses()[0], "edd", from_plan=content, freeze=freeze)


def test_the_rush_order_of_a_wednesday_passes_the_orders_that_have_begun():
    result = solve(DATA / "typed" / "shop-wednesday.xlsx", iterations=100, sequencing="free")
    assert max(task["end"] for task in result.tasks if task["order"] == "RUSH") <= 8 * 60


def test_orders_that_need_each_others_machines_are_planned_on_freely(tmp_path):
    operations = [OperationDraft("in", [], "M"), OperationDraft("mid", ["in"])]
    operations.append(OperationDraft("out", ["mid"], "M"))
    orders = [OrderDraft("A", [2, 4, 1], due=7), OrderDraft("B", [4, 1, 1], due=8)]
    draft = Draft("loop", operations, orders, time_unit="h", sequencing="free")
    instance = build(replace(draft, start=datetime(2027, 3, 1)))
    path = saved(solve(instance, iterations=20), tmp_path / "plan.json")
    result = solve(later(instance, 3), iterations=20, from_plan=path)
    assert not result.instance.has_head and result.objective == 0
    listed = Summary(result.instance, result.schedule).as_listed
    assert check(result.instance, listed.schedule) == listed.cost
