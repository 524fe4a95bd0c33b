"""The plant's model and timing rule, held against a clock that is walked minute by minute."""

import csv
import json
import random
from dataclasses import replace
from datetime import timedelta
from pathlib import Path

import pytest
from plants import COMPANIONS, plant_optimum, random_plant, sequences_of

from shopbench.instances import CheckError, InputError, Schedule, check, earliest_schedule, load
from shopbench.instances.formats import native
from shopbench.instances.model.draft import draft_of
from shopbench.instances.model.features import Feature
from shopbench.instances.notation.shifts import parse_shifts
from shopbench.instances.schedule.schedule import completions, tasks
from shopbench.solvers import solve
from support import DATA, checked_cost, rows_of

EXAMPLES = Path(__file__).parents[3] / "examples" / "plants"
GOOD = list(csv.DictReader((EXAMPLES / "sequences.csv").read_text(encoding="utf-8").splitlines()))


def plant(times=((6, 1), (3, 1)), changeovers=None, **keys):
    """Cut, then Dry, in hours from a Friday at 06:00."""
    document = {
        "format": "shopbench/1",
        "time_unit": "h",
        "start": "2027-03-05 06:00",
        "objective": "makespan",
        "operations": [
            {"name": "Cut", "changeover": changeovers and "cut"},
            {"name": "Dry", "after": ["Cut"]},
        ],
        "orders": [{"name": "ABCD"[k], "times": row} for k, row in enumerate(times)],
        "changeovers": changeovers and {"cut": {"matrix": changeovers}},
    }
    return native.loads(json.dumps(document | keys))


def ends(instance):
    schedule = earliest_schedule(instance, range(len(instance.orders)))
    assert check(instance, schedule) == max(completions(instance, schedule))
    return [instance.to_time(end) for end in completions(instance, schedule)]


@pytest.mark.parametrize("row", GOOD, ids=lambda row: row["plan"])
def test_the_good_sequences_of_the_three_plants(row):
    instance = load(EXAMPLES / f"{row['plan']}.json")
    cost = checked_cost(instance, instance.sequence_of(row["sequence"].split()))
    assert instance.to_objective(cost) == int(row["objective"])


@pytest.mark.parametrize("row", rows_of("plants/references.csv"), ids=lambda row: row["instance"])
def test_the_known_optima_are_enumerated_and_proven(row):
    instance = load(DATA / "plants" / f"{row['instance']}.json")
    assert plant_optimum(instance) == instance.to_cost(row["objective"])
    result = solve(instance)
    assert (result.cost, result.status) == (instance.to_cost(row["objective"]), "optimal")


def test_work_pauses_over_the_weekend_and_a_wait_does_not():
    shifts = ["Mon-Fri 06:00-14:00"]
    assert ends(plant([(6, 4), (3, 1)], shifts=shifts)) == [74, 75]
    waiting = plant([(6, 4), (3, 1)], shifts=shifts, machines={"Dry": {"units": "unlimited"}})
    assert ends(waiting) == [10, 74]


def test_a_shift_in_thirds_of_an_hour_is_exact():
    instance = plant([(1, None)], shifts=["Fri 06:20-06:40"])
    assert earliest_schedule(instance, [0]).starts == ((1, None),)
    assert (instance.time_scale, checked_cost(instance, [0])) == (3, 2 * 168 * 3 + 2)


@pytest.mark.parametrize("seed", range(25))
def test_calendars_agree_with_the_wall_clock(seed):
    instance = random_plant(seed, max_operations=2, shifts=True, huge=False)
    draft, rng = draft_of(instance), random.Random(seed)
    own = draft.machines.get(instance.machines[0])
    resource, is_wait = instance.resources[0], instance.resources[0].units is None
    texts = (own and own.shifts) or (None if is_wait else draft.shifts) or ["00:00-24:00"]
    shifts = [shift for text in texts for shift in parse_shifts(text)]
    closed = [*(own.closed if own else ()), *(() if is_wait else draft.closed)]

    def is_open(tick):
        hours = (tick + 0.5) / instance.time_scale
        now = instance.start + timedelta(hours=hours)
        minute = now.hour * 60 + now.minute
        return not any(begin <= hours < end for begin, end in closed) and any(
            (now.weekday() - back) % 7 in shift.days
            and shift.begin <= minute + back * 1440 < shift.end
            for shift in shifts
            for back in (0, 1)
        )

    span = 600 * instance.time_scale
    ticks = [tick for tick in range(span) if is_open(tick)]
    if resource.calendar:
        stretches = resource.calendar.open_stretches(0, span)
        assert [tick for pair in stretches for tick in range(*pair)] == ticks
    for _ in range(50):
        moment = rng.randrange(ticks[-1])
        ahead = [tick for tick in ticks if tick >= moment]
        duration = rng.randint(1, len(ahead))
        assert resource.work(moment, duration) == ahead[duration - 1] + 1
        assert resource.begin(ahead[duration - 1] + 1, duration) == ahead[0]


@pytest.mark.parametrize("seed", range(150))
def test_random_plants_pass_the_checker_within_the_horizon_and_survive_json(seed):
    instance = random_plant(seed, max_orders=4)
    for sequence in sequences_of(instance):
        schedule = earliest_schedule(instance, sequence)
        done = completions(instance, schedule)
        assert check(instance, schedule) == instance.criterion.cost(instance.orders, done)
        assert max(done) <= instance.horizon
    text = native.dumps(instance)
    assert native.loads(text) == native.restore(text) == instance


@pytest.mark.parametrize("seed", range(60))
def test_no_work_can_end_earlier_and_pass(seed):
    instance = random_plant(seed, max_orders=4)
    schedule = earliest_schedule(instance, sequences_of(instance)[-1])
    for task in tasks(instance, schedule):
        time = instance.orders[task.order].times[task.operation]
        resource, starts = instance.resources[task.machine], [*map(list, schedule.starts)]
        if time and resource.calendar and not resource.calendar.open_until(task.start):
            continue
        starts[task.order][task.operation] = (
            resource.begin(task.start, 1) if time else task.start - 1
        )
        with pytest.raises(CheckError):
            check(instance, replace(schedule, starts=starts))


def test_a_cleverer_choice_of_units_is_no_schedule_of_the_sequence():
    """B ends first on the idle unit, although that unit would have served C better."""
    changeovers = [[0, 0, 9], [0, 0, 9], [0, 0, 0]]
    instance = plant([(1, None)] * 3, changeovers, machines={"Cut": {"units": 2}})
    assert ends(instance) == [1, 1, 11]
    starts, units = ((0, None), (1, None), (0, None)), ((0, 0), (0, 0), (1, 0))
    clever = Schedule(None, starts, (((0, 0), (1, 0), (2, 0)), ()), units)
    assert check(instance, clever) == 2
    with pytest.raises(CheckError, match="'B' is not on the unit that ends 'Cut' first"):
        check(instance, replace(clever, sequence=(0, 1, 2)))
    with pytest.raises(CheckError, match="has no unit 2"):
        check(instance, replace(clever, units=((0, 0), (0, 0), (2, 0))))


def test_fixed_orders_come_first():
    instance = plant(fixed=["B"])
    schedule = earliest_schedule(instance, [0, 1])
    with pytest.raises(CheckError, match="does not begin with the fixed"):
        check(instance, schedule)
    with pytest.raises(CheckError, match="does not take the fixed orders first"):
        check(instance, replace(schedule, sequence=None))
    with pytest.raises(InputError, match="must begin with the fixed orders: 'B'"):
        instance.sequence_of(["A", "B"])


def test_an_overdue_order_counts_all_its_lateness():
    orders = [{"name": "A", "times": [2, 1], "due": -4.5, "weight": 2}]
    instance = plant(objective="weighted_tardiness", orders=orders)
    assert instance.to_objective(checked_cost(instance, [0])) == 15


def test_the_fingerprint_goes_by_meaning():
    plain, week = plant(start=None), plant(shifts=["Mon-Fri 06:00-22:00"])
    idle = plant(shifts=["24/7"], closed=[[3, 3]], fixed=[], machines={"Cut": {"units": 1}})
    assert (idle.fingerprint, idle.features) == (plain.fingerprint, frozenset())
    same = [
        plant(shifts=["weekdays 6am to 2:20pm", "Mo-Fr 14.20-22.00"], closed=[[20, 60]]),
        plant(machines={name: {"shifts": "Mon-Fri 6-22"} for name in ("Dry", "Cut")}),
        plant(shifts=["Mon-Fri 06:00-22:00"], start="2027-03-12 06:00"),
    ]
    assert {instance.fingerprint for instance in same} == {week.fingerprint}
    others = {
        Feature.CALENDARS: plant(closed=[[1, 2]]),
        Feature.UNITS: plant(machines={"Cut": {"units": 2}}),
        Feature.WAITS: plant(machines={"Cut": {"units": "unlimited"}}),
        Feature.READY: plant(machines={"Cut": {"ready": 2}}),
        Feature.FIXED: plant(fixed=["A"]),
    }
    for feature, instance in others.items():
        assert instance.features == {feature, *COMPANIONS.get(feature, ())}
    assert len({instance.fingerprint for instance in (plain, week, *others.values())}) == 7


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"shifts": ["Mon 6-14"], "start": None}, "shifts need a `start`"),
        ({"shifts": ["Mon 6-14"], "time_unit": "ticks"}, "need a `time_unit`.*not 'ticks'"),
        ({"start": "soon"}, "start: 'soon' is not a date"),
        ({"machines": {"Cut": {"shifts": []}}}, "machine 'Cut'.*never open"),
        ({"machines": {"Cut": {"shifts": ["later"]}}}, "machine 'Cut': cannot read the shift"),
        ({"machines": {"Cutt": {"units": 2}}}, "did you mean 'Cut'"),
        ({"machines": {"Cut": {"units": 0}}}, "units: expected a whole number"),
        ({"machines": {"Cut": {"units": 1.5}}}, "units: expected a whole number"),
        (
            {"machines": {"Cut": {"units": "many"}}},
            "units: expected a number, a list or",
        ),
        ({"machines": {"Cut": {"ready": -1}}}, "ready: -1 is negative"),
        ({"machines": {"Cut": {"units": "unlimited", "ready": 1}}}, "has no `ready`"),
        (
            {"machines": {"Cut": {"units": "unlimited"}}, "changeovers": [[0, 1], [1, 0]]},
            "has no changeover",
        ),
        ({"closed": [[5, 2]]}, "closed, entry 1: it ends at 2, before it begins at 5"),
        ({"closed": [[5]]}, r"expected \[from, to\]"),
        ({"closed": [[1e9, 2e9]], "shifts": ["Mon 6-14"]}, "too far in the future"),
        ({"fixed": ["Z"]}, "fixed: no order named 'Z'"),
        ({"fixed": ["A", "A"]}, "appears twice"),
        ({"times": [(2**58, 1)], "shifts": ["Mon 06:00-07:00"]}, "too large"),
    ],
)
def test_a_bad_plant_is_refused_by_its_cause(keys, cause):
    with pytest.raises(InputError, match=cause):
        plant(**keys)
