"""Forecast the search's work from its last layer. A wrong forecast costs time, never the truth."""

from typing import NamedTuple

_LEARNING_SHARE = 0.35  # of the work that the next layer is expected to take
_OVERHEAD = 1.3  # for learning and diving
_MOST_GROWTH = 4  # from layer to layer; only the first few grow faster
_USUAL_DECAY, _OPTIMISTIC_DECAY = 0.8, 0.7  # of the layers' growth, from each to the next
_STEPS_TO_EXPAND = 2000  # a label, with its share of learning and pruning
_MOST_DESCENDANTS = 30  # the first layers grow faster than the later ones bear out
_FULL_SIZE = 30  # orders; with fewer, the most descendants fall about with the fourth power
_FIRST_STEPS, _LEAST_STEPS = 500.0, 100  # for a label, before any is measured, and at least
_LEARNING_GROWTH = (0.5, 3)  # the range of growth that the share for learning follows
_LAYERS_PER_SHARE = 3  # under a lowered cutoff the layers shrink, so three take about one's work
_MOST_SHARES = 4  # however many layers are left, they soon die out


class Thinning(NamedTuple):
    """What is left of a layer when it is expanded."""

    alive: float  # the labels within the cutoff, under the newest tables
    past_tables: float  # the share that got past those tables
    past_suffixes: float  # the share of `alive` that was not pruned then


class Forecast:
    """How fast the layers grow, and how many steps a label takes."""

    def __init__(self) -> None:
        self._steps_per_label = _FIRST_STEPS
        self._growth = self._unpruned_growth = float(_MOST_GROWTH)
        #: Whether the cutoff has come down, so that there is no proof to be had.
        self.is_rationing = False

    def record(self, thinning: Thinning, part: float, children: int, steps: float) -> None:
        """Take note that a layer has been expanded, or that `part` of it has."""
        parents = max(1, thinning.alive * part)
        growth = thinning.past_tables * children / parents
        self._steps_per_label = max(_LEAST_STEPS, steps / parents)
        self._growth = min(growth, _MOST_GROWTH)
        self._unpruned_growth = min(growth / max(1 / parents, thinning.past_suffixes), _MOST_GROWTH)

    def saved_by_pruning(self, layers_left: int) -> float:
        """The steps that one label and its descendants would take."""
        labels = _descendants(self._unpruned_growth, _USUAL_DECAY, layers_left)
        return _STEPS_TO_EXPAND * min(labels, _MOST_DESCENDANTS)

    def ahead(self, labels: float, layers_left: int, orders: int) -> float:
        """The steps that the search from a layer of so many labels takes."""
        size = min(1, orders / _FULL_SIZE)
        most = _MOST_DESCENDANTS * size * size * size * size
        descendants = min(_descendants(self._growth, _USUAL_DECAY, layers_left), most)
        return labels * self._steps_per_label * descendants

    def for_learning(self, labels: float) -> float:
        """The steps to spend on new tables for a layer of so many labels."""
        least, most = _LEARNING_GROWTH
        growth = min(max(self._growth, least), most)
        return _LEARNING_SHARE * labels * self._steps_per_label * growth

    def affordable(self, labels: float, layers_left: int, steps_left: float) -> float:
        """How many labels to keep: all, unless even an optimistic forecast exceeds the steps.

        From then on there is no proof to be had, and the steps left are shared among the layers.
        """
        budget = steps_left / (_OVERHEAD * self._steps_per_label)
        share = budget / (1 + min(layers_left / _LAYERS_PER_SHARE, _MOST_SHARES))
        expected = labels * _descendants(self._growth, _OPTIMISTIC_DECAY, layers_left)
        kept = min(labels, share) if self.is_rationing or expected > budget else labels
        return max(0.0, kept)


def _descendants(growth: float, decay: float, layers: int) -> float:
    """How many labels come of one over so many layers, itself included."""
    total, layer = 0.0, 1.0
    for _ in range(layers):
        total, growth = total + layer, growth * decay
        layer *= growth
    return total
