"""The layout of Naderi, Ruiz and Roshanaei 2023, in which the sets of Vallada and Ruiz are fetched.

n and m have a line each. Then come a line of due dates, if any, a row of times for each order,
and a matrix of changeovers for each machine, if any.
"""

from ...model.draft import Draft
from .header import Header, full_header, required_header
from .labels import mentions_more_than_times
from .layout import Evidence, Layout
from .parts import (
    has_rows_of,
    line_of_times,
    note_few_orders,
    note_square,
    set_changeovers,
    set_values,
    times_in,
    unexpected,
    without_bounds,
)
from .rows import Rows
from .taillard import could_be_data


def _evidence(rows: Rows) -> Evidence:
    if not (header := full_header(rows)):
        return Evidence.NONE
    dues, times, changeovers = _parts(header)
    if not has_rows_of(times, header.orders, header.machines):
        return Evidence.SHAPE if header.body.count == header.cells else Evidence.NONE
    # With both counts on one line, a plain matrix is a copy of Taillard's.
    is_whole = bool(dues or changeovers) and times.count == header.cells
    has_more = is_whole and header.orders != header.machines
    is_clear = (header.is_split or has_more) and not could_be_data(rows, header)
    return Evidence.LINES if is_clear else Evidence.SHAPE


def _parts(header: Header) -> tuple[Rows, Rows, Rows]:
    """Due dates, times and changeovers."""
    orders, machines, _, body = header
    extra, all_changeovers = body.count - header.cells, header.cells * orders
    is_counted = extra in (orders, orders + all_changeovers)
    stands_out = orders != machines and body[1 : orders + 1].mostly(machines)
    dated = int(body[:1].count == orders and (is_counted or stands_out))
    rest = body[dated:]
    end = rest.holding(header.cells) if 2 * extra > orders * (orders + 2) else len(rest)
    if extra - dated * orders == all_changeovers:
        end = rest.holding(header.cells)
    return body[:dated], rest[:end], rest[end:]


def _read(rows: Rows, name: str) -> list[Draft]:
    header = required_header(rows)
    orders, machines = header[:2]
    if label := next(filter(mentions_more_than_times, header.body.labels), None):
        raise unexpected(label)
    dues, times, changeovers = _parts(header)
    times = without_bounds(header, times)
    draft = line_of_times(name, times_in(times, orders, machines, by_machine=False))
    if dues:
        set_values(draft, "due", dues.table(1, orders, "due dates")[0].tolist())
    if changeovers:
        matrices = changeovers.table(machines * orders, orders, "changeovers")
        set_changeovers(draft, matrices.reshape(machines, orders, orders))
    if not dues and not changeovers:
        note_square(header, "orders, as Naderi has them", "taillard")
        note_few_orders(header, times)
    return [draft]


NADERI = Layout("naderi", "counts, and a row for each order", _evidence, _read)
