"""Tiny plants with awkward shifts, closures, units, waits and work under way."""

import itertools
import random
from dataclasses import replace
from datetime import datetime

from enumeration import free_optimum, free_schedules

from shopbench.instances import InputError, check, earliest_schedule
from shopbench.instances.model.builder import build
from shopbench.instances.model.draft import (
    Draft,
    MachineDraft,
    OperationDraft,
    OrderDraft,
    TableDraft,
    UnitDraft,
    draft_of,
)
from shopbench.instances.model.features import Feature
from shopbench.instances.model.objectives import OBJECTIVES
from shopbench.instances.schedule.schedule import changeover_time
from support import checked_cost, random_instance

#: The keywords of `random_plant` that can give an instance each feature.
SWITCHES = {
    Feature.GRAPH: ["graph"],
    Feature.SHARED_MACHINES: ["shared"],
    Feature.SKIPS: ["skips"],
    Feature.RELEASES: ["releases"],
    Feature.CHANGEOVERS: ["changeovers", "by"],
    Feature.CALENDARS: ["shifts", "closed", "overtime"],
    Feature.UNITS: ["units"],
    Feature.CHOICE_OF_UNITS: ["units"],
    Feature.UNEQUAL_UNITS: ["unequal"],
    Feature.SET_UP: ["set_up"],
    Feature.RUNNING: ["running"],
    Feature.UNBROKEN: ["unbroken"],
    Feature.LONGEST_WAITS: ["max_wait"],
    Feature.BLOCKING: ["blocking"],
    Feature.WAITS: ["waits"],
    Feature.READY: ["ready"],
    Feature.FIXED: ["fixed"],
    Feature.FREE_SEQUENCING: ["free"],
}
#: What an instance cannot have a feature without.
COMPANIONS = {
    Feature.UNITS: {Feature.CHOICE_OF_UNITS},
    Feature.CHOICE_OF_UNITS: {Feature.UNITS},
    Feature.UNEQUAL_UNITS: {Feature.UNITS, Feature.CHOICE_OF_UNITS},
    Feature.SET_UP: {Feature.CHANGEOVERS},
    Feature.RUNNING: {Feature.FIXED},
    Feature.UNBROKEN: {Feature.CALENDARS},
}
#: These are off unless they are asked for.
_FURTHER = ("unequal", "set_up", "unbroken", "max_wait", "blocking", "running", "overtime", "by")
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
    sequencing = "free" if forced.pop("free", False) else "common"
    has |= {feature: forced.pop(feature, False) for feature in _FURTHER}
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
    return _built_with_further(
        random.Random(f"further {seed}"),
        has,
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
            sequencing=sequencing,
        ),
    )


def _built_with_further(rng, has, draft):
    """With _FURTHER. Rules that some order can never meet are dropped."""

    def chosen(feature, chance):
        return has[feature] and rng.random() < chance

    def stretches():
        begin = rng.randint(0, 80) / 2
        return [[begin, begin + rng.choice([2, 10, 30])]]

    for name, table in draft.changeovers.items():
        if table.families and chosen("by", 0.6):
            table.by = name
            for order in draft.orders:
                order.attributes = (order.attributes or {}) | {name: rng.choice(table.families)}
    draft.overtime = stretches() if chosen("overtime", 0.5) else ()
    for name, machine in draft.machines.items():
        own = [k for k, op in enumerate(draft.operations) if (op.machine or op.name) == name]
        tables = [draft.changeovers.get(draft.operations[k].changeover) for k in own]
        families = [family for table in tables if table for family in table.families or ()]
        machine.overtime = stretches() if chosen("overtime", 0.3) else ()
        machine.set_up_for = rng.choice(families) if families and chosen("set_up", 0.7) else None
        if machine.units in (2, 3) and chosen("unequal", 0.8):
            machine.units = [
                UnitDraft(
                    label,
                    rng.choice([0, 2, 9]) if chosen("ready", 0.4) else None,
                    rng.choice(SHIFTS) if chosen("shifts", 0.3) else None,
                    stretches() if chosen("closed", 0.3) else (),
                    stretches() if chosen("overtime", 0.3) else (),
                    rng.choice(families) if families and chosen("set_up", 0.5) else None,
                )
                for label in "abc"[: machine.units]
            ]
            for order, k in itertools.product(draft.orders, own):
                if order.times[k] is not None and rng.random() < 0.6:
                    able = rng.sample(machine.units, rng.randint(1, len(machine.units)))
                    order.times[k] = {one.name: order.times[k] + rng.randint(0, 3) for one in able}
        for operation in (draft.operations[k] for k in own):
            operation.pausable = not chosen("unbroken", 0.5)
            if len(own) == 1:
                operation.max_wait = rng.choice([0, 0, 1, 4]) if chosen("max_wait", 0.6) else None
                operation.blocking = chosen("blocking", 0.6)
    for operation in rng.sample(draft.operations, len(draft.operations)):
        try:
            return _with_running(rng, draft) if has["running"] else build(draft)
        except InputError as error:
            assert "can never" in str(error)
            operation.pausable, operation.max_wait = True, None
    return build(draft)


def _with_running(rng, draft):
    """Some machines are at work on an order that has nothing left before them."""
    instance = build(draft)
    for machine in draft.machines.values():
        for order in rng.sample(draft.orders, len(draft.orders)):
            machine.running = order.name
            try:
                build(draft).with_sequencing("common")
                instance = build(draft)
                break
            except InputError:
                machine.running = None
    return instance


def with_features(features, seed, **options):
    """A `random_plant` that may have these features, and has no others."""
    rng, switches = random.Random(f"switches {seed}"), {}
    for feature in Feature:
        on = rng.sample(SWITCHES[feature], rng.randint(1, len(SWITCHES[feature])))
        for name in SWITCHES[feature]:
            switches[name] = switches.get(name) or (feature in features and name in on)
    switches["changeovers"] |= switches["by"]
    switches["shifts"] |= switches["overtime"]
    if Feature.SET_UP in features or switches["by"]:
        switches["families"] = True
    return random_plant(seed, **switches | options)


def any_shop(seed, features=tuple(Feature), **options):
    """With some of these features, and numbers of any size that the loader takes."""
    rng = random.Random(f"any {seed}")
    chosen = {feature for feature in Feature if feature in features and rng.random() < 0.5}
    instance = with_features(chosen, seed, huge=False, **options)
    bits = rng.choice([0, rng.randint(1, 62), 62])
    while bits:
        try:
            return build(_inflated(draft_of(instance), bits, random.Random(seed)))
        except InputError:
            bits -= 1
    return instance


def _inflated(draft, bits, rng):
    """All times, a few changeovers as if they were forbidden, a few times or weights, or a mix."""
    kind = rng.choice(["all", "forbidden", "few", "weights", "weights and times"])
    factor = 2 ** (bits // 2 if kind == "weights and times" else bits)

    def grown(value, chance):
        if isinstance(value, dict):
            return {unit: grown(time, chance) for unit, time in value.items()}
        if not value or rng.random() >= chance:
            return value
        return int(value * factor) + rng.randint(0, 3)

    chance = {"all": 1, "weights and times": 1, "few": 0.15}.get(kind, 0)
    for order in draft.orders:
        order.times = [grown(time, chance) for time in order.times]
        order.due, order.release = grown(order.due, chance), grown(order.release, chance)
        order.weight = grown(order.weight, 0.6 if "weights" in kind else 0)
    for table in draft.changeovers.values():
        share = 0.3 if kind == "forbidden" else chance
        table.matrix = [[grown(time, share) for time in row] for row in table.matrix]
    return draft


def sequences_of(instance):
    """Every sequence that begins with the fixed orders."""
    others = [order for order in range(len(instance.orders)) if order not in instance.head]
    return [(*instance.head, *rest) for rest in itertools.permutations(others)]


def plant_optimum(instance):
    if instance.sequencing == "free":
        return free_optimum(instance)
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


def blocked_lines():
    """Two lines that differ, and one packer. B is sewn by 10:00, and blocks its line until 14:00.

    The new line is free at 07:00, and is closed from 08:00 to 09:00.
    """
    lines = [UnitDraft("Old line"), UnitDraft("New line", 1, closed=[[2, 3]], set_up_for="coat")]
    draft = Draft(
        "lines",
        [OperationDraft("Sew", changeover="style", blocking=True), OperationDraft("Pack", ["Sew"])],
        [
            OrderDraft("A", [{"Old line": 3}, 5], due=9, family="shirt", attributes={"Qty": "40"}),
            OrderDraft("B", [{"Old line": 1, "New line": 2}, 1], due=6, family="coat"),
            OrderDraft("C", [{"Old line": 4}, 1], due=2, family="coat"),
        ],
        {"style": TableDraft([[0, 2], [2, 0]], families=["shirt", "coat"])},
        time_unit="h",
        start=datetime(2027, 3, 1, 6),
        machines={"Sew": MachineDraft(lines)},
    )
    instance = build(draft)
    return instance, earliest_schedule(instance, range(3))


def changeover_optimum(instance):
    """The least cost, and the least changeover time at that cost."""
    if instance.sequencing == "free":
        schedules = free_schedules(instance)
    else:
        schedules = (earliest_schedule(instance, one) for one in sequences_of(instance))
    return min((check(instance, one), changeover_time(instance, one)) for one in schedules)
