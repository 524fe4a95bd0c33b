"""Generated instances stay the same for ever, and follow their options."""

import numpy as np
import pytest

from shopbench.instances import InputError, generate, load
from shopbench.instances.catalogue.bundled import bundled_names
from shopbench.instances.catalogue.references import reference_of


@pytest.mark.parametrize(
    ("family", "options", "fingerprint"),
    [
        ("assembly", {}, "0835d231255d039ab7a9"),
        ("assembly", {"seed": 2, "families": 3, "changeover": 4.5}, "5c2a47208b882f4eddcd"),
        ("line", {}, "df12245278f63541785f"),
        (
            "line",
            {"machines": 3, "tightness": 0.7, "due_range": 0.2, "families": 4},
            "46be34ae37a97c820a72",
        ),
        ("line", {"changeover": 124, "due_rule": "work"}, "7f099f9e9f019987a486"),
    ],
)
def test_the_draws_are_fixed(family, options, fingerprint):
    assert generate(family, orders=12, **options).fingerprint == fingerprint


PLANT = {"shifts": "Mon-Fri 06:20-22:00", "closures": 3, "parallel": 2, "waits": 1, "ready": 2}


@pytest.mark.parametrize(
    ("family", "fingerprint"),
    [("assembly", "eb94acef37bdce7f8b5c"), ("line", "2ef6ff860f9eea0056b1")],
)
def test_a_plant_has_what_was_asked_for(family, fingerprint, caplog):
    made = generate(family, orders=12, **PLANT, units=3, fixed=2, skips=0.2, objective="makespan")
    units = [resource.units for resource in made.resources]
    assert (units.count(3), units.count(None), len(made.fixed)) == (2, 1, 2)
    assert sum(resource.ready > 0 for resource in made.resources) == 2
    assert sum(len(hours.closed) for hours in made.plant.own_hours.values()) == 3
    assert (made.objective, made.fingerprint, caplog.text) == ("makespan", fingerprint, "")


@pytest.mark.parametrize(("share", "kept"), [(0.4, 0.6), (1, 0.1)])
def test_skips_only_take_times_away(share, kept):
    plain, made = (generate("line", orders=200, machines=10, skips=s) for s in (0, share))
    times, all_times = (np.array([o.times for o in i.orders], float) for i in (made, plain))
    visited = ~np.isnan(times)
    assert visited.any(axis=1).all() and visited.mean() == pytest.approx(kept, abs=0.03)
    assert (times[visited] == all_times[visited]).all()


def test_shifts_leave_as_much_open_time_before_each_due_date():
    plain, made = (generate("line", orders=60, shifts=text) for text in ("", "Mon-Fri 6-14"))
    opened = [made.resources[0].calendar.open_until(order.due) for order in made.orders]
    assert opened == [order.due for order in plain.orders]


def dues(instance):
    return np.array([instance.to_time(order.due) for order in instance.orders])


@pytest.mark.parametrize("family", ["assembly", "line"])
def test_due_date_options_move_the_due_dates_alone(family):
    usual, tight, narrow = (
        generate(family, orders=40, **options)
        for options in ({}, {"tightness": 0.7}, {"due_range": 0.1})
    )
    assert dues(tight).mean() < 0.7 * dues(usual).mean()
    assert np.ptp(dues(narrow)) < np.ptp(dues(usual)) / 4
    assert [order.times for order in tight.orders] == [order.times for order in usual.orders]


@pytest.mark.parametrize("longest", [9, 49, 99, 124])
def test_the_literatures_generator(longest):
    instance = generate("line", orders=100, machines=3, changeover=longest, due_rule="work")
    matrices = np.array([table.matrix for table in instance.changeovers.values()])
    assert set(matrices[:, ~np.eye(100, dtype=bool)].ravel()) == set(range(1, longest + 1))
    assert {order.weight for order in instance.orders} == set(range(1, 11))
    work = [sum(order.times) for order in instance.orders] + matrices.sum(axis=(0, 2)) / 99
    stretch = dues(instance) / work
    assert 0.99 < stretch.min() < 1.2
    assert 3.8 < stretch.max() < 4.01


def test_assembly_has_the_routing_of_the_case():
    made, case = generate("assembly", orders=3), load("case10")
    assert [op.after for op in made.operations] == [op.after for op in case.operations]


@pytest.mark.parametrize(
    ("family", "options", "message"),
    [
        ("lines", {"orders": 3}, "did you mean 'line'"),
        ("line", {"orders": 2001}, "orders=2001"),
        ("line", {"orders": 3, "tightnes": 1}, "did you mean 'tightness'"),
        ("assembly", {"orders": 3, "machines": 2}, "unknown parameter 'machines'"),
        ("line", {"orders": 3, "waits": 2, "parallel": 4}, "parallel=4, but the number .* is 3"),
        ("line", {"orders": 3, "objective": "makespam"}, "did you mean 'makespan'"),
        ("line", {"orders": 2000, "machines": 100}, "too large"),
    ],
)
def test_bad_options_are_refused(family, options, message):
    with pytest.raises(InputError, match=message):
        generate(family, **options)


def test_taillards_first_instance_has_its_published_times():
    first_machine = [order.times[0] for order in load("ta001").orders]
    assert first_machine[:8] == [54, 83, 15, 71, 77, 36, 53, 38]


def test_each_of_taillards_instances_has_a_value_above_its_busiest_machine():
    names = [name for name in bundled_names() if name.startswith("ta")]
    assert names == [f"ta{number:03}" for number in range(1, 121)]
    for instance in map(load, names):
        busiest = max(map(sum, zip(*(order.times for order in instance.orders), strict=True)))
        assert busiest < reference_of(instance).objective < 2.1 * busiest
