"""What a solver is."""

from typing import ClassVar

import msgspec

from shopbench.instances import Instance

from .run import Budget, Run
from .scope import UNRESTRICTED, Scope


class Solver(msgspec.Struct, frozen=True, kw_only=True):
    """Its fields are its parameters, and its docstring's first line describes it in `list`."""

    #: The number of threads when the user names none.
    default_threads: ClassVar[int] = 1
    #: `solve` refuses other instances. A solver that gives no scope is tried on all.
    valid_for: ClassVar[Scope] = UNRESTRICTED

    @property
    def randomised(self) -> bool:
        """Whether the seed matters. The runner runs the other solvers once."""
        return False

    @property
    def free_order(self) -> bool:
        """Whether it takes every instance under free sequencing, whatever the instance says."""
        return False

    def default_budget(self, instance: Instance) -> Budget:
        """The budget when the user gives none. A solver that ends by itself needs no limit."""
        return Budget()

    def search(self, run: Run) -> None:
        """Offer solutions to `run` until its budget is spent."""
        raise NotImplementedError
