"""Tiny plants with awkward shifts, closures, units, waits and work under way."""

import itertools
import random
from dataclasses import replace
from datetime import datetime

from shopbench.instances import earliest_schedule
from shopbench.instances.model.builder import build
from shopbench.instances.model.draft import (
    Draft,
    MachineDraft,
    OperationDraft,
    OrderDraft,
    TableDraft,
    draft_of,
)
from shopbench.instances.model.objectives import OBJECTIVES
from support import checked_cost, random_instance

PLANT_FEATURES = ("shifts", "closed", "units", "waits", "ready", "fixed", "overdue")
SHIFTS = (
    ["Mon-Fri 06:00-14:00"],
    ["Sun-Thu 22:00-06:00"],
    ["Mon-Sat 07:30-12:00", "Mon-Fri 12:45-16:30"],
    ["Mon,Wed,Fri 00:00-24:00", "Tue 20:00-02:00"],
    ["Mon-Sun 06:20-09:00", "Mon-Sun 10:00-13:10"],
    ["Sat 08:00-08:00"],
    ["Mon-Sun 00:00-24:00"],
)


def random_plant(seed, orders=None, max_orders=6, max_operations=5, objective=None, **forced):
    """`random_instance` with any objective, and each of PLANT_FEATURES on or off by chance.

    Force one as in units=False. Other keywords go to `random_instance`. With none forced on, a
    feature may still be absent, as when the only machine is a wait.
    """
    rng = random.Random(f"plant {seed}")
    has = {feature: forced.pop(feature, rng.random() < 0.5) for feature in PLANT_FEATURES}
    plain = random_instance(seed, orders, max_orders, max_operations, **forced)
    draft = draft_of(plain)

    def closures():
        begins = [rng.randint(0, 80) / 2 for _ in range(rng.randint(1, 3))]
        return [[begin, begin + rng.choice([0.5, 3, 24, 200])] for begin in begins]

    def chosen(feature, chance):
        return has[feature] and rng.random() < chance

    machines = {}
    for name in dict.fromkeys(plain.machines):
        machine = machines[name] = MachineDraft()
        if chosen("waits", 0.3):
            machine.units = "unlimited"
            for operation in draft.operations:
                if (operation.machine or operation.name) == name:
                    operation.changeover = None
        else:
            machine.units = rng.choice([2, 2, 3]) if chosen("units", 0.6) else 1
            machine.ready = rng.choice([1.5, 4, 30]) if chosen("ready", 0.5) else 0
        machine.shifts = rng.choice(SHIFTS) if chosen("shifts", 0.3) else None
        machine.closed = closures() if chosen("closed", 0.4) else ()
    for order in draft.orders:
        if chosen("overdue", 0.25):
            order.due = -rng.randint(1, 30)
    names = [order.name for order in draft.orders]
    return build(
        replace(
            draft,
            name=f"plant-{seed}",
            objective=objective or rng.choice(list(OBJECTIVES)),
            time_unit="h",
            start=datetime(2027, 1, rng.randint(4, 10), *rng.choice([(0, 0), (6, 0), (13, 30)])),
            shifts=rng.choice(SHIFTS) if chosen("shifts", 0.8) else None,
            closed=closures() if chosen("closed", 0.7) else (),
            fixed=rng.sample(names, rng.randint(1, min(3, len(names)))) if has["fixed"] else (),
            machines=machines,
        )
    )


def sequences_of(instance):
    """Every sequence that begins with the fixed orders."""
    others = [order for order in range(len(instance.orders)) if order not in instance.fixed]
    return [(*instance.fixed, *rest) for rest in itertools.permutations(others)]


def plant_optimum(instance):
    return min(checked_cost(instance, sequence) for sequence in sequences_of(instance))


def two_presses():
    """A plant and its schedule, from a Friday at 06:00 with work until 14:00 on weekdays.

    Both presses are free at 07:00. A takes the first until 13:00, and B the second until Monday
    08:00. C follows A after a changeover of two hours, which the weekend cuts in half.
    """
    draft = Draft(
        "presses",
        [OperationDraft("Print", changeover="ink"), OperationDraft("Dry", ["Print"])],
        [
            OrderDraft("A", [6, 4], due=18, family="red"),
            OrderDraft("B", [9, 4], due=18, family="red"),
            OrderDraft("C", [2, 4], due=90, family="blue"),
        ],
        {"ink": TableDraft([[0, 2], [2, 0]], families=["red", "blue"])},
        time_unit="h",
        start=datetime(2027, 3, 5, 6),
        shifts=["Mon-Fri 06:00-14:00"],
        machines={"Print": MachineDraft(2, ready=1), "Dry": MachineDraft("unlimited")},
    )
    instance = build(draft)
    return instance, earliest_schedule(instance, range(3))
