"""Maximise a smooth function with limited-memory BFGS (Liu and Nocedal 1989)."""

from collections import deque
from collections.abc import Callable, Iterator

from shopbench.solvers.runtime.kernels.arrays import Floats

_MEMORY = 30  # steps that the curvature is estimated from; cheap beside one evaluation
_SUFFICIENT = 1e-4  # of the rise that the gradient promises
_NEGLIGIBLE = 1e-4
_CURVED = 0.05  # a step that takes less than this off the slope is repeated, and longer


def ascend(function: Callable[[Floats], tuple[float, Floats]], point: Floats) -> Iterator[Floats]:
    """The best point so far, after each evaluation, until little is left to gain.

    `function` gives the value and the gradient. Its curvature should be about 1.
    """
    history: deque[tuple[Floats, Floats, float]] = deque(maxlen=_MEMORY)
    value, gradient = function(point)
    reach = 1.0
    step = _shortened(gradient, reach)
    while (promised := _dot(step, gradient)) > _NEGLIGIBLE:
        yield point
        new_value, new_gradient = function(point + step)
        fall = gradient - new_gradient
        if (curvature := _dot(step, fall)) > _CURVED * promised:
            history.append((step, fall, curvature))
        if new_value < value + _SUFFICIENT * promised:
            step = step * max(0.1, promised / 2 / (value + promised - new_value))
            continue
        point, value, gradient = point + step, new_value, new_gradient
        reach = max(reach / 2, 4 * float(abs(step).max()))
        curved = curvature > _CURVED * promised
        step = _shortened(_direction(gradient, history), reach) if curved else 4 * step
    yield point


def _shortened(step: Floats, reach: float) -> Floats:
    return step * (reach / max(reach, float(abs(step).max())))


def _direction(gradient: Floats, history: deque[tuple[Floats, Floats, float]]) -> Floats:
    direction, parts = gradient.copy(), []
    for step, fall, curvature in reversed(history):
        parts.append(_dot(step, direction) / curvature)
        direction -= parts[-1] * fall
    if history:
        _, fall, curvature = history[-1]
        direction *= curvature / _dot(fall, fall)
    for step, fall, curvature in history:
        direction += (parts.pop() - _dot(fall, direction) / curvature) * step
    return direction


def _dot(first: Floats, second: Floats) -> float:
    """The dot product.

    Not by BLAS, whose rounding depends on the processor.
    """
    return float((first * second).sum())
