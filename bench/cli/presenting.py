"""The end of `solve` and `evaluate`: print the result and write the files."""

from shopbench.instances.calendar import Calendar
from shopbench.instances.output import to_json
from shopbench.solvers import SolverError

from ..standing import Standing
from .account import account
from .exports import Exports


def present(
    standing: Standing, exports: Exports, start: str | None, as_json: bool, solved: bool = True
) -> None:
    """Neither a full disk nor a closed pipe costs the other kind of output."""
    result = standing.result
    calendar = Calendar.of(result.instance, start) if start else None
    try:
        text = to_json(standing.to_dict()) if as_json else account(standing, calendar, solved)
        print(text, flush=True)
    finally:
        exports.write(result, calendar)
    if standing.contradiction:
        raise SolverError(f"{result.solver} on {result.instance.name}: {standing.contradiction}")
