"""The search under free sequencing, against the checker and against enumeration."""

import random

import numpy as np
import pytest
from plants import any_shop, plant_optimum, random_plant

from shopbench.instances import InputError, check, earliest_schedule, generate, load
from shopbench.instances.model.features import Feature
from shopbench.instances.schedule.queues import left_shifted
from shopbench.instances.schedule.schedule import tasks
from shopbench.solvers import Budget, Run, TaskEvaluator, evaluate, solve
from shopbench.solvers.free.bounds import lower_bound
from shopbench.solvers.free.search import Preferences, Walker, search_queues
from support import DATA, rows_of

NO_SCHEDULE = 2**62
PLANT = {"shifts": "Mon-Fri 06:00-22:00", "parallel": 2, "waits": 1, "families": 3, "skips": 0.2}


def listed(instance):
    first = instance.with_sequencing("common").fixed
    return earliest_schedule(instance, list(dict.fromkeys([*first, *range(len(instance.orders))])))


def annealed(instance, effort, start=None, **preferences):
    run = Run(instance, Budget(None, effort), seed=1, threads=1)
    found = search_queues(run, start or listed(instance), effort, Preferences(**preferences))
    assert check(instance, found.schedule) == found.cost
    return found


def queues_of(instance, schedule):
    queues = {}
    for task in tasks(instance, schedule):
        queues.setdefault((task.machine, task.unit), []).append((task.order, task.operation))
    return queues


def test_the_annealing_alone_reaches_the_optimum_of_nearly_all_tiny_shops():
    missed = 0
    for seed in range(80):
        instance = any_shop(seed, max_orders=3, max_operations=3).with_sequencing("free")
        optimum, found = plant_optimum(instance), annealed(instance, 3)
        assert lower_bound(instance) <= optimum <= found.cost, seed
        missed += found.cost > optimum
    assert missed <= 2


@pytest.mark.parametrize(
    "options",
    [
        {"skips": 0.3},
        {"parallel": 2, "unequal": 0.3, "set_up": 2, "families": 3, "ready": 2, "fixed": 2},
        PLANT,
        PLANT | {"closures": 3, "overtime": 2, "unequal": 0.3},
    ],
)
@pytest.mark.parametrize("family", ["line", "assembly"])
def test_the_scan_estimates_the_cost_of_the_plan_that_it_leads_to(family, options):
    instance = generate(family, orders=18, tightness=0.7, sequencing="free", **options)
    walker = Walker(Run(instance, Budget(), 1, 1), listed(instance), Preferences(), 0)
    walker._walk.temperatures[:] = check(instance, listed(instance)) / 100
    walker._advance(0, afresh=True)
    costs = set()
    for _ in range(100):
        walker._advance(5000, afresh=False)
        costs.add(cost := walker._timing.cost(walker._walk.plan))
        assert walker._state["energy"] == pytest.approx(cost, rel=1e-5)
    assert len(costs) > 30


@pytest.mark.parametrize("row", rows_of("small/optima.csv"), ids=lambda row: row["instance"])
@pytest.mark.parametrize("sequencing", ["common", "free"])
def test_the_optima_of_the_small_plants_are_met_and_proven(row, sequencing):
    result = solve(DATA / "small" / f"{row['instance']}.json", sequencing=sequencing)
    assert result.status == "optimal"
    if row[sequencing]:
        assert result.objective == float(row[sequencing])
    else:  # the list has only the optimum for one sequence
        assert result.objective <= float(row["common"])


def test_the_case_gains_by_overtaking():
    result = solve("case10", sequencing="free", iterations=200)
    assert (result.objective, result.sequence) == (70.1945, None)
    assert result.bound is None or result.bound <= 70.1945


def test_a_bound_for_one_sequence_is_not_passed_on():
    instance = generate("line", orders=14, machines=4, skips=0.3, tightness=0.7, seed=3)
    common = solve(instance, "exact")
    free = solve(instance, sequencing="free", iterations=100)
    assert common.status == "optimal"
    assert (free.cost_bound or 0) <= free.cost < common.cost


@pytest.mark.parametrize("objective", ["makespan", "max_tardiness", "weighted_tardy_orders"])
def test_other_objectives_gain_too(objective):
    gain = 0
    for seed in range(4):
        instance = generate(
            "line", orders=20, machines=6, skips=0.4, objective=objective, seed=seed
        )
        common = solve(instance, iterations=50)
        gain += common.cost - annealed(instance.with_sequencing("free"), 100, common.schedule).cost
    assert gain > 0


@pytest.mark.parametrize("threads", [1, 2])
def test_an_iteration_budget_repeats_itself(threads):
    instance = generate("line", orders=20, sequencing="free", **PLANT)
    first, second = (solve(instance, iterations=40, threads=threads) for _ in range(2))
    assert (first.schedule, first.iterations) == (second.schedule, second.iterations)
    assert first.iterations <= 40


def test_held_visits_keep_their_places():
    instance = generate("line", orders=12, tightness=0.7, sequencing="free", **PLANT)
    before = queues_of(instance, listed(instance))
    found = annealed(instance, 10, held=[queue[1] for queue in before.values()])
    after = queues_of(instance, found.schedule)
    assert after != before
    for (machine, unit), queue in before.items():
        if instance.resources[machine].units:
            assert after[machine, unit][:2] == queue[:2]


def test_a_high_price_keeps_the_earlier_plan_and_a_low_one_does_not():
    instance = generate("line", orders=12, tightness=0.7, sequencing="free")
    start = listed(instance)
    earlier, cost = queues_of(instance, start), check(instance, start)
    assert annealed(instance, 10, earlier=earlier, displacement=cost).cost == cost
    assert annealed(instance, 10, earlier=earlier, displacement=1).cost < cost


def test_with_nothing_late_it_goes_on_to_fewer_changeovers():
    instance = generate("line", orders=16, tightness=0, families=3, sequencing="free")
    plain = annealed(instance, 30)
    thrifty = annealed(instance, 30, plain.schedule, fewer_changeovers=True)
    before, after = (
        sum(task.changeover for task in tasks(instance, one.schedule)) for one in (plain, thrifty)
    )
    assert thrifty.cost <= plain.cost
    assert after < before


def random_rows(instance, rng):
    rows = [
        (order, k, rng.choice(instance.units_for(order, k)[:2]))
        for order in range(len(instance.orders))
        for k in range(len(instance.operations))
        if instance.units_for(order, k)
    ]
    return sorted(rows, key=lambda row: row[0] + rng.gauss(0, 0.7))


def test_the_task_evaluator_times_queues_as_plain_python_does():
    timed = refused = 0
    for seed in range(150):
        instance = any_shop(seed, set(Feature) - {Feature.FIXED, Feature.RUNNING})
        evaluator, rows = TaskEvaluator(instance), random_rows(instance, random.Random(seed))
        instance, start = evaluator.instance, listed(instance)
        if not rows or any(len(own) == 1 for own in start.visits):
            continue
        units = np.zeros((len(instance.orders), len(instance.operations)), int)
        visits = [[] for _ in instance.machines]
        for order, k, unit in rows:
            units[order, k] = unit
            visits[instance.machine_of[k]].append((order, k))
        given = type(start)(None, start.starts, tuple(map(tuple, visits)), units.tolist())
        plain, cost = left_shifted(instance, given), evaluator.cost(rows)
        if cost == NO_SCHEDULE:
            refused += 1
            assert plain is None or any(0 in order.times for order in instance.orders), seed
        else:
            timed += 1
            assert cost == check(instance, plain), seed
    assert timed > 50 and refused > 5


def test_a_solver_can_answer_with_the_evaluators_tasks():
    instance = generate("line", orders=8, sequencing="free", tightness=0.7, **PLANT)
    evaluator, rows = TaskEvaluator(instance), random_rows(instance, random.Random(1))
    answer = {"tasks": evaluator.tasks(rows)}
    assert evaluate(instance, plan=answer).cost == evaluator.cost(rows)
    assert solve(instance, lambda instance: answer).cost == evaluator.cost(rows)


def test_the_task_evaluator_names_a_bad_row_and_keeps_fixed_orders_first():
    evaluator = TaskEvaluator(generate("line", orders=2, machines=1).with_fixed(["2"]))
    assert evaluator.cost([(1, 0, 0), (0, 0, 0)]) < NO_SCHEDULE
    assert evaluator.cost([(0, 0, 0), (1, 0, 0)]) == NO_SCHEDULE
    for rows, cause in [
        ([(1, 0, 0)], "has no row"),
        ([(1, 0, 0), (1, 0, 0)], "row 1.* twice"),
        ([(2, 0, 0)], "row 0.* no such order"),
        ([(0, 0, 1)], "row 0.* no such unit"),
        ([1, 0], "expected rows"),
    ]:
        with pytest.raises(InputError, match=cause):
            evaluator.cost(rows)


@pytest.mark.parametrize("rule", ["edd", "spt", "lpt", "wspt", "slack", "cr", "wmdd", "atcs"])
def test_under_a_rule_no_unit_stands_idle_while_an_order_waits_for_it(rule):
    for seed in range(25):
        instance = random_plant(
            seed,
            free=True,
            shifts=False,
            closed=False,
            fixed=False,
            unequal=True,
            changeovers=False,
        )
        done = tasks(instance, solve(instance, rule).schedule)
        ends = {(task.order, task.operation): task.end for task in done}
        for task in done:
            before = instance.predecessors(task.order)[task.operation]
            arrival = max(
                [instance.orders[task.order].release, *(ends[task.order, k] for k in before)]
            )
            for number in instance.units_for(task.order, task.operation):
                unit = instance.resources[task.machine].unit(number)
                since = max(arrival, unit.ready)
                busy = sum(
                    max(0, min(other.end, task.start) - max(other.start, since))
                    for other in done
                    if (other.machine, other.unit) == (task.machine, number)
                )
                assert busy >= task.start - since, seed


def test_each_unit_takes_the_most_urgent_of_the_orders_at_hand(tmp_path):
    (tmp_path / "shop.csv").write_text("order,A,B,due\nurgent,9,1,5\nquick,,2,50\nlater,,2,40\n")
    result = solve(load(tmp_path / "shop.csv", sequencing="free"), "edd")
    on_b = [task["order"] for task in result.tasks if task["operation"] == "B"]
    assert on_b == ["later", "quick", "urgent"]
