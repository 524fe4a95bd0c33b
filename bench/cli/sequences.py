"""A sequence as one line of CSV, so that what `solve` prints is what `evaluate` takes."""

import csv
import io
from collections.abc import Collection, Sequence

from shopbench.instances import InputError, Instance
from shopbench.instances.errors import listing, located, log


def format_sequence(names: Sequence[str]) -> str:
    line = io.StringIO()
    csv.writer(line).writerow(names)
    return line.getvalue().removesuffix("\r\n")


def parse_sequence(text: str, known: Collection[str]) -> list[str]:
    """Names between commas or line ends; between spaces, if there are none of those."""
    if text in known:
        return [text]
    lines = io.StringIO(text, newline="")
    try:
        cells = [cell for row in csv.reader(lines) for cell in row]
    except csv.Error as error:
        raise InputError(f"sequence: {error}") from None
    if not all(cell in known for cell in cells):
        lines.seek(0)
        cells = [cell.strip() for row in csv.reader(lines, skipinitialspace=True) for cell in row]
    if len(cells) == 1 and cells[0] not in known:
        return cells[0].split()
    return [cell for cell in cells if cell]


def orders_named(text: str, instance: Instance) -> list[str]:
    """Without those that the file leaves out, such as orders that are done."""
    planned = {order.name for order in instance.orders}
    names = parse_sequence(text, {*planned, *instance.statuses})
    if left_out := [name for name in names if name not in planned and name in instance.statuses]:
        passed = (f"{name!r} ({instance.statuses[name]})" for name in left_out)
        log.info(f"passed over, as they are not planned: {listing(passed, 8)}")
    return [name for name in names if name not in left_out]


def order_asked(name: str | None, instance: Instance) -> int | None:
    """The position of the order that `--why` names."""
    with located("--why"):
        return None if name is None else instance.positions_of([name])[0]


def with_fix(instance: Instance, text: str | None) -> Instance:
    """The instance under `--fix`, which replaces the file's fixed orders."""
    if text is None:
        return instance
    changed = instance.with_fixed(orders_named(text, instance))
    if freed := instance.names_of(k for k in instance.fixed if k not in changed.fixed):
        log.warning(f"--fix frees {listing(map(repr, freed))}, which the file has as fixed")
    return changed
