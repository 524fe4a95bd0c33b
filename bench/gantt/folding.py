"""A time axis on which each stretch that the whole plant is closed shrinks to a narrow seam."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from shopbench.instances.model.calendars import Stretch, gaps

#: Shares of the open time: a seam must be seen, and all together must leave room for the work.
_ONE_SEAM, _ALL_SEAMS = 0.008, 0.12


@dataclass(frozen=True)
class Folding:
    """A *place* is a position on the axis. Outside the folds, places differ as times do."""

    folds: tuple[Stretch, ...] = ()
    seam: float = 0  # the length of each fold, as a place

    @classmethod
    def of(cls, closed: list[list[Stretch]], begin: int, end: int) -> Self:
        """For units with these closed stretches between `begin` and `end`."""
        opened = [stretch for own in closed for stretch in gaps(own, begin, end)]
        shared = gaps(opened, begin, end) if opened else []
        open_time = end - begin - sum(opens - closes for closes, opens in shared)
        seam = open_time * min(_ONE_SEAM, _ALL_SEAMS / max(1, len(shared)))
        return cls(tuple(fold for fold in shared if fold[1] - fold[0] > seam), seam)

    def place(self, times: ArrayLike) -> NDArray[np.float64]:
        edges, saved = self._saved()
        given = np.asarray(times, np.float64)
        return np.asarray(given - np.interp(given, edges, saved))

    def time(self, places: ArrayLike) -> NDArray[np.float64]:
        edges, saved = self._saved()
        given = np.asarray(places, np.float64)
        return np.asarray(given + np.interp(given, edges - saved, saved))

    def hides(self, time: float) -> bool:
        return any(closes < time < opens for closes, opens in self.folds)

    def _saved(self) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """The edges of the folds, and the length that has been folded away up to each."""
        edges = np.array(self.folds or [(0, 0)], np.float64)
        each = edges[:, 1] - edges[:, 0] - (self.seam if self.folds else 0)
        return edges.ravel(), np.column_stack([np.cumsum(each) - each, np.cumsum(each)]).ravel()
