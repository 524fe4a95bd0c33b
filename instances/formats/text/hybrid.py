"""The hybrid flow shops of Pan, Ruiz and Alfaro-Fernández 2017, as Naderi et al. 2023 keep them.

After n and m comes a line with each stage's number of identical units, and then a row of times
for each order. The problem is makespan with free sequencing.
"""

from ...errors import InputError
from ...model.draft import Draft, MachineDraft
from .header import full_header, required_header
from .layout import Evidence, Layout
from .parts import line_of_times, times_in
from .rows import Rows
from .taillard import could_be_data

_MOST_USUAL_UNITS = 10  # a row of larger numbers may as well be one order too many


def _evidence(rows: Rows) -> Evidence:
    if not (header := full_header(rows)):
        return Evidence.NONE
    orders, machines, _, body = header
    grid = body.grid()
    if grid is None or grid.shape != (orders + 1, machines) or not _are_counts(body[:1]):
        return Evidence.NONE
    are_few = grid[0].max() <= min(orders, _MOST_USUAL_UNITS, grid[1:].mean() / 2)
    may_be_due_dates = orders == machines
    is_clear = are_few and not may_be_due_dates and not could_be_data(rows, header)
    return Evidence.LINES if is_clear else Evidence.HEADER


def _are_counts(row: Rows) -> bool:
    return all(count >= 1 and count.is_integer() for count in row.values.tolist())


def _read(rows: Rows, name: str) -> list[Draft]:
    orders, machines, _, body = required_header(rows)
    units = body[:1].table(1, machines, "units of each stage")[0].tolist()
    if not _are_counts(body[:1]):
        raise InputError(f"line {body.line}: a stage's units must be a whole number from 1")
    draft = line_of_times(name, times_in(body[1:], orders, machines, by_machine=False))
    for operation, count in zip(draft.operations, units, strict=True):
        draft.machines[operation.name] = MachineDraft(int(count))
    draft.sequencing = "free"
    return [draft]


HYBRID = Layout("hybrid", "counts, each stage's units, and a row for each order", _evidence, _read)
