"""Find the columns that name the orders and give their due dates, weights and the like."""

from collections.abc import Sequence

from shopbench.instances.errors import InputError
from shopbench.instances.formats.sheet import Cell, Row, text_of
from shopbench.instances.notation.labels import key_of

from ..numbers import is_moment, is_numeric
from ..vocabulary import NO, YES
from . import words as said
from .block import Block, Column
from .claims import (
    Claim,
    claim_of,
    names_process,
    says_time,
)
from .clocks import check_no_clock_beside, date_of
from .refusals import check_honoured, check_weight, is_deadline

#: The roles that at most one column has.
SINGLE_ROLES = (*said.ROLES, "due-time", "release-time", "quantity")


def find_roles(block: Block, columns: Sequence[Column], rows: Sequence[Row]) -> dict[str, Column]:
    """Those that are stated, and then those that headings claim and values bear out."""
    roles: dict[str, Column] = {}
    for column in columns:
        if column.stated in SINGLE_ROLES and roles.setdefault(column.stated, column) != column:
            raise InputError(f"both {roles[column.stated]} and {column} are the {column.stated}")
    free = [column for column in columns if not column.stated]
    clocks = {column: dated for column in free if (dated := date_of(column, columns, rows))}
    free = [column for column in free if column not in clocks]
    for role in said.ROLES:
        if role not in roles and (chosen := _column_for(role, free, rows)):
            roles[role] = chosen
            free.remove(chosen)
    roles |= _lettered(roles, free)
    free = [column for column in free if column not in roles.values()]
    if "order" not in roles and (names := unnamed_orders(free, rows)):
        roles["order"] = names
    if "due" not in roles and (late := [c for c in free if is_deadline(c)]):
        roles["due"] = late[0]
    for role in ("due", "release"):
        if own := [clock for clock, dated in clocks.items() if dated == roles.get(role)]:
            roles.setdefault(f"{role}-time", own[0])
    free = [column for column in free if column not in roles.values()]
    if "due" in roles and "due-time" not in roles:
        check_no_clock_beside(roles["due"], free, rows)
    check_honoured(free, roles, rows)
    check_weight(block, roles, free, rows)
    return dict(sorted(roles.items(), key=lambda item: SINGLE_ROLES.index(item[0])))


def order_column(columns: Sequence[Column], rows: Sequence[Row]) -> Column | None:
    stated = next((column for column in columns if column.stated == "order"), None)
    return stated or _column_for("order", [c for c in columns if not c.stated], rows)


def _column_for(role: str, free: Sequence[Column], rows: Sequence[Row]) -> Column | None:
    """The one with the surest heading, among those whose cells suit the role."""
    tiers = {
        column: claim.tier
        for column in free
        if (claim := claim_of(column.heading)) and claim.role == role
        if _suits(claim, column.filled(rows))
    }
    tiers = {column: tier for column, tier in tiers.items() if column.filled(rows)} or tiers
    if role == "due" and len(tiers) > 1:
        tiers = {column: tier for column, tier in tiers.items() if not is_deadline(column)} or tiers
    if not tiers:
        return None
    best, *rivals = (column for column, tier in tiers.items() if tier == min(tiers.values()))
    if rivals and role not in ("order", "status") and best.filled(rows):
        raise InputError(
            f"both {best} and {rivals[0]} could give the {role}; choose, as in {best.flag(role)}"
        )
    return best


def _suits(claim: Claim, cells: Sequence[Cell]) -> bool:
    if claim.role == "weight" and claim.tier >= said.PENALTY_TIER:  # it may be `high` or `low`
        return any(char.isdigit() for cell in cells for char in text_of(cell)[:2])
    if claim.role == "release" and claim.tier > 0:  # `Ready` may be `yes` or `no`
        return any(map(is_moment, cells))
    if claim.role == "status":
        if claim.tier == 3:  # these could be about something else
            known = frozenset().union(*said.STATUSES.values())
            return bool(cells) and all(key_of(text_of(cell)) in known for cell in cells)
        is_tick = all(key_of(text_of(cell)) in YES | NO | {"1"} for cell in cells)
        return is_tick if claim.tier == 2 else not all(map(is_numeric, cells))
    if claim.role == "fixed":
        return all(key_of(text) in YES | NO or text.isdecimal() for text in map(text_of, cells))
    return True


def _lettered(roles: dict[str, Column], free: Sequence[Column]) -> dict[str, Column]:
    """The literature's `d`, `w` and `r`, unless the machines are lettered too."""
    names = {key_of(column.heading.name): column for column in free}
    letters = {key for key in names if len(key) == 1 and key.isalpha()} - set("jipts")
    found = {said.LETTERS.get(letter, ""): names[letter] for letter in sorted(letters)}
    if "" in found or found.keys() & roles.keys():
        found = {}
    if "due" not in roles and (deliveries := sorted(said.DELIVERIES & names.keys())):
        found.setdefault("due", names[deliveries[0]])
    return found


def unnamed_orders(free: Sequence[Column], rows: Sequence[Row]) -> Column | None:
    """The first column, if it tells the rows apart and cannot be one of times."""
    first = next((column for column in free if column.filled(rows)), None)
    if first is None or len(set(cells := first.filled(rows))) < len(cells):
        return None
    is_text = not first.heading.text or sum(map(is_moment, cells)) < len(cells) / 2
    is_work = says_time(first.heading) or names_process(first.heading)
    counts = [text_of(cell) for cell in cells] == [str(k + 1) for k in range(len(rows))]
    return first if is_text or (counts and len(rows) > 1 and not is_work) else None
