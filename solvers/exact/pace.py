"""Forecast a sweep's work from its last layer. A wrong forecast costs time, never the truth."""

_LEARNING_SHARE = 0.35  # of the work that the next layer is expected to take
_OVERHEAD = 1.3  # for learning and diving
_MOST_GROWTH = 4
_HOPEFUL_DECAY = 0.7  # of the layers' growth, from each to the next


class Pace:
    def __init__(self) -> None:
        self._steps_per_label = 500.0
        self._growth = float(_MOST_GROWTH)
        self._rationing = False

    def record(self, parents: float, children: int, steps: float) -> None:
        self._steps_per_label = max(100, steps / max(1, parents))
        self._growth = min(children / max(1, parents), _MOST_GROWTH)

    def for_learning(self, labels: float) -> float:
        return _LEARNING_SHARE * labels * self._steps_per_label * min(max(self._growth, 0.5), 3)

    def affordable(self, labels: float, layers_left: int, steps_left: float, room: float) -> float:
        """All `labels`, unless even a hopeful forecast exceeds the steps or the next layer's room.

        From then on there is no proof to be had, and the steps left are shared among the layers.
        """
        budget = steps_left / (_OVERHEAD * self._steps_per_label)
        share = budget / (1 + layers_left / 3)
        forecast, layer, growth = 0.0, labels, self._growth
        for _ in range(layers_left):
            forecast, growth = forecast + layer, growth * _HOPEFUL_DECAY
            layer *= growth
        kept = min(labels, share) if self._rationing or forecast > budget else labels
        if labels * self._growth * _HOPEFUL_DECAY**2 > room:
            kept = min(kept, room / max(self._growth, 0.1))
        self._rationing |= kept < labels
        return max(0.0, kept)
