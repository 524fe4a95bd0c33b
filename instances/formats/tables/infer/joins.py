"""Guess which other sheets have details of the orders, and the keys that join them."""

from collections.abc import Sequence

from shopbench.instances.formats.numbers import is_numeric
from shopbench.instances.notation.headings import bare_name
from shopbench.instances.notation.labels import Labels, key_of, unpadded, words_of
from shopbench.instances.notation.vocabulary import known
from shopbench.instances.options import TIME_ROLES

from ..table import Column, Table, matches
from .claims import claimed_role, is_headed, names_process, says_time
from .doubts import Doubts, sheet_flags
from .evidence import may_hold_times
from .titles import role_by_title

_MOST_KEYS = 12  # a key is among the first columns


def guess_details(
    orders: Table,
    others: Sequence[Table],
    stated: Sequence[Table],
    are_listed: bool,
    doubts: Doubts,
) -> list[Table]:
    """Of the others, those with times or roles that the orders lack. They get their keys."""
    partners = [other for other in others if _guess_keys(orders, other) or other in stated]
    own = _times(orders)
    is_sure = any(c.role or says_time(c.heading) or names_process(c.heading) for c in own)
    timed = [p for p in partners if _times(p) and (not own or _says_times(p, is_sure))]
    timed = [partner for partner in timed if _says_times(partner, False)] or timed
    bridges = []
    if not own and not timed and (found := _through_another(partners, others)):
        bridges, timed = [found[0]], [found[1]]
    if not own and not timed:
        timed = [other for other in others if _has_paces_for_all(other)][:1]
    if len(timed) > 1 and not are_listed and not any(one in stated for one in timed):
        first, second = (partner.sheet for partner in timed[:2])
        doubts.stop(
            first,
            f"both the sheets {first.title!r} and {second.title!r} could hold the times; "
            f"{sheet_flags(second, 'ignore', 'details')}",
        )
    used = []
    present = {
        column.role or claimed_role(column.label) for column in orders.columns if column.filled
    }
    for other in dict.fromkeys([*bridges, *others]):
        is_by_order = other.spec.link in [column.label for column in orders.having("order")]
        wanted = {"due", "weight", "release", "family"} if is_by_order else {"family"}
        offered = {column.role or claimed_role(column.label) for column in other.columns}
        is_offering = other in partners and offered & (wanted - present)
        if other in (*timed, *stated, *bridges) or is_offering:
            present |= offered
            _prepare(other, orders, has_times=other in (*timed, *stated))
            used.append(other)
    return used


def _through_another(
    partners: Sequence[Table], others: Sequence[Table]
) -> tuple[Table, Table] | None:
    """An order names its item, the item its routing, and the routing has the times."""
    for bridge in partners:
        for other in others:
            if other not in partners and _times(other) and _guess_keys(bridge, other):
                return bridge, other
    return None


def _times(table: Table) -> list[Column]:
    free = [column for column in table.having("") if column.label != table.spec.key]
    free = [c for c in free if not is_headed(c.heading, "steps", "machines", "positions")]
    return [*table.having(*TIME_ROLES), *filter(may_hold_times, free)]


def _says_times(table: Table, only_routing: bool) -> bool:
    title = table.sheet.title
    is_timed = not only_routing and not known("times").isdisjoint(words_of(title))
    return is_timed or role_by_title(title) == "operations"


def _has_paces_for_all(table: Table) -> bool:
    """A row for each operation with its time per piece, and no order or product."""
    has_steps = any(is_headed(column.heading, "steps", "machines") for column in table.columns)
    return has_steps and any(column.heading.pace for column in _times(table))


def _guess_keys(orders: Table, other: Table) -> bool:
    """The pair of columns with the same names, by how many rows it joins and by its headings."""
    best = 0.0
    for key in [column for column in other.columns if column.filled][:_MOST_KEYS]:
        names = Labels(set(key.texts), unpadded)
        if sum(names.find(column.heading.text) is not None for column in other.columns) > 1:
            return False  # a matrix
        for link in orders.columns:
            if (kinship := _kinship(link, key, other)) is None:
                continue
            found = matches(link, key)
            own_share = sum(map(bool, found)) / max(len(link.filled), 1)
            other_share = len({row for rows in found for row in rows}) / len(key.filled)
            merit = 2 * own_share + other_share + kinship
            if own_share >= (0.5 if kinship < 1 or link.role != "order" else 0.01) and merit > best:
                best, other.spec.key, other.spec.link = merit, key.label, link.label
    return best > 0


def _kinship(link: Column, key: Column, other: Table) -> float | None:
    """What the headings add to a pair's merit. None if its values could only match by chance."""
    roles = {column.role or claimed_role(column.label) for column in (link, key)}
    if roles - {"order", "family", None} or not link.filled:
        return None
    is_id = [column.heading.key in known("identifiers") for column in (link, key)]
    if is_id[0] != is_id[1]:  # as `id` and `job_id`, or `product_id` and the `id` of Products
        named, own = (key, link) if is_id[0] else (link, key)
        if named.heading.words[:1] and named.heading.words[0][:4] in key_of(own.sheet.title):
            return 1.5
    if link.heading.key and link.heading.key == key.heading.key and not is_id[0]:
        is_name = claimed_role(key.label) or not any(map(is_numeric, key.filled))
        return (
            1
            if is_name or key.heading.words[-1] in known("identifiers") or key is other.columns[0]
            else None
        )
    if not any(map(is_numeric, link.filled)):
        return 0.5 if link.role == "order" or key is other.columns[0] else 0
    is_name = key is other.columns[0] or claimed_role(key.label) == "order"
    return 0 if is_name and (link.role == "order" or claimed_role(link.label) == "order") else None


def _prepare(details: Table, orders: Table, has_times: bool) -> None:
    """Ignore its key and what the orders have too, and name a sheet's only time after it."""
    times, present = (
        _times(details),
        {key_of(column.label) for column in orders.columns if column.filled},
    )
    for column in details.having(""):
        role = claimed_role(column.label)
        is_useful = has_times or role in ("due", "weight", "release", "family")
        is_repeated = key_of(column.label) in present and role != "status"
        if (
            column.label == details.spec.key
            or not column.heading.text
            or is_repeated
            or not is_useful
        ):
            column.spec.role = "ignore"
    has_steps = any(is_headed(column.heading, "steps", "machines") for column in details.columns)
    is_unnamed = len(times) == 1 and not bare_name(times[0].name) and not times[0].heading.pace
    if has_times and is_unnamed and not has_steps and not _says_times(details, False):
        times[0].spec.name = details.sheet.title
    for column in times:
        column.spec.unit = column.unit or details.spec.unit
    details.spec.unit = None
