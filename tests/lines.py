"""Random lines of the two classic variants, no-wait and blocking."""

from contextlib import suppress

from plants import any_shop, with_features

from shopbench.instances import InputError
from shopbench.instances.model.builder import build
from shopbench.instances.model.draft import as_variant, draft_of
from shopbench.instances.model.features import Feature
from shopbench.solvers import Budget, Run
from shopbench.solvers.permutation.problem import Problem


def variant_line(variant, features, seed, any_numbers=False, **options):
    """With some of these features, and at least two operations."""
    features = set(features) - {Feature.LONGEST_WAITS, Feature.BLOCKING}
    for attempt in range(seed * 100, seed * 100 + 100):
        if any_numbers:
            line = any_shop(attempt, features, **options)
        else:
            line = with_features(features, attempt, huge=False, **options)
        if len(line.operations) > 1 and line.magnitude.cost < 2**58:
            with suppress(InputError):  # its work may be too long for its shifts
                return build(as_variant(draft_of(line), variant))
    raise AssertionError


def reduced_problem(instance):
    return Problem(Run(instance, Budget(), 1, 1), reducing=True)
