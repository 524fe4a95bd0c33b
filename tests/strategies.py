"""Awkward instances for hypothesis to draw, with every objective and feature."""

from hypothesis import HealthCheck, settings
from hypothesis import strategies as st
from plants import with_features

from shopbench.instances.model.features import Feature
from shopbench.instances.model.objectives import OBJECTIVES
from shopbench.solvers import Budget, Run
from shopbench.solvers.permutation.problem import Problem
from shopbench.solvers.permutation.timing.forms import SHOP
from shopbench.solvers.permutation.timing.packed import Packed
from shopbench.solvers.permutation.timing.shop import NarrowShop, Shop

NO_PLANT = {"shifts": False, "closed": False, "units": False, "waits": False}

#: For each form of the shop: its class, and the features that lead to it.
FORMS = {
    "packed": (Packed, {"skips": False, "huge": False, **NO_PLANT}),
    "skips": (NarrowShop, {"skips": True, "huge": False, **NO_PLANT}),
    "huge": (Shop, {"huge": True, **NO_PLANT}),
    "plant": (NarrowShop, {"huge": False, "units": True}),
    "huge plant": (Shop, {"huge": True, "units": True}),
}


def examples(count):
    """The same ones on every run. The first may have to wait for the compiler."""
    return settings(
        max_examples=count,
        derandomize=True,
        deadline=None,
        database=None,
        suppress_health_check=list(HealthCheck),
    )


def instances(objective=None, max_orders=8, max_operations=6, scope=SHOP, **forced):
    """With any of the features in `scope`. A failure shrinks to a small and plain one."""

    def build(features, **options):
        return with_features(features, **options | forced)

    return st.builds(
        build,
        st.sets(st.sampled_from([feature for feature in Feature if feature in scope.handles])),
        seed=st.integers(0, 10**6),
        orders=st.integers(1, max_orders),
        max_operations=st.integers(1, max_operations),
        objective=st.sampled_from([objective] if objective else list(OBJECTIVES)),
    )


def problem_of(instance):
    return Problem(Run(instance, Budget(), 1, 1))


def whole(problem, sequence):
    """The instance's sequence for one of the problem's."""
    return [*problem.instance.fixed, *problem.positions[sequence].tolist()]


def outcome(slices, allowance=None):
    """What a search returns once it has yielded all its work, which is charged to `allowance`."""
    while True:
        try:
            work, _ = next(slices)
        except StopIteration as end:
            return end.value
        if allowance:
            allowance.charge(work, 0)
