"""Forecast the search's work from its last layer. A wrong forecast costs time, never the truth."""

_LEARNING_SHARE = 0.35  # of the work that the next layer is expected to take
_OVERHEAD = 1.3  # for learning and diving
_MOST_GROWTH = 4
_USUAL_DECAY, _OPTIMISTIC_DECAY = 0.8, 0.7  # of the layers' growth, from each to the next
_STEPS_TO_EXPAND = 2000  # a label, with its share of learning and pruning
_MOST_DESCENDANTS = 30  # the first layers grow faster than the later ones bear out


class Forecast:
    def __init__(self) -> None:
        self._steps_per_label = 500.0
        self._growth = self._fertility = float(_MOST_GROWTH)
        self._rationing = False

    def record(self, parents: float, spared: float, children: int, steps: float) -> None:
        """`spared` is the share of the parents that were not pruned."""
        self._steps_per_label = max(100, steps / max(1, parents))
        self._growth = min(children / max(1, parents), _MOST_GROWTH)
        self._fertility = min(children / max(1, parents * spared), _MOST_GROWTH)

    def saved_by_pruning(self, layers_left: int) -> float:
        """The steps that one label and its descendants would take."""
        labels = _descendants(self._fertility, _USUAL_DECAY, layers_left)
        return _STEPS_TO_EXPAND * min(labels, _MOST_DESCENDANTS)

    def for_learning(self, labels: float) -> float:
        return _LEARNING_SHARE * labels * self._steps_per_label * min(max(self._growth, 0.5), 3)

    def affordable(self, labels: float, layers_left: int, steps_left: float) -> float:
        """All `labels`, unless even an optimistic forecast exceeds the steps.

        From then on there is no proof to be had, and the steps left are shared among the layers.
        """
        budget = steps_left / (_OVERHEAD * self._steps_per_label)
        share = budget / (1 + layers_left / 3)
        expected = labels * _descendants(self._growth, _OPTIMISTIC_DECAY, layers_left)
        kept = min(labels, share) if self._rationing or expected > budget else labels
        self._rationing |= kept < labels
        return max(0.0, kept)


def _descendants(growth: float, decay: float, layers: int) -> float:
    """Of one label, itself included."""
    total, layer = 0.0, 1.0
    for _ in range(layers):
        total, growth = total + layer, growth * decay
        layer *= growth
    return total
