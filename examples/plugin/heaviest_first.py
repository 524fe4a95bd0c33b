"""A solver as an entry point: pip install ./examples/plugin, then --solver heaviest-first"""


def solve(instance):
    """The orders that cost most when late go first."""
    return sorted(instance.orders, key=lambda order: -order.weight)
