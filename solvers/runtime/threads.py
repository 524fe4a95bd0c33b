"""Threads that work in rounds, so that the outcome does not depend on which is quickest."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Self, TypeVar

Task = TypeVar("Task")
Outcome = TypeVar("Outcome")


class Workers:
    """The calling thread and `count` − 1 others. Kernels release the interpreter's lock."""

    def __init__(self, count: int) -> None:
        self.count = count
        self._pool = ThreadPoolExecutor(max(1, count - 1))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._pool.shutdown()

    def map(self, function: Callable[[Task], Outcome], tasks: Sequence[Task]) -> list[Outcome]:
        """One round, with at most one task for each thread."""
        others = [self._pool.submit(function, task) for task in tasks[1:]]
        return [*map(function, tasks[:1]), *(other.result() for other in others)]
