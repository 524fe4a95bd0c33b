"""Numbers and lists as they are written for people, in terminals, figures and pages."""

from collections.abc import Iterable
from decimal import Decimal
from typing import TYPE_CHECKING

if TYPE_CHECKING:  # `--help` imports this module, and must not wait for NumPy
    from shopbench.instances.model.scale import Number

CASE_NOTE = "the published case; the rescaling of four orders' times is inferred"


def amount(value: "Number") -> str:
    """A time or an objective with all its digits, in groups of three."""
    if not value % 1:
        return f"{int(value):,}"
    # By way of its text, since eight places of a large float show its error.
    return f"{Decimal(str(value)):,.8f}".rstrip("0").rstrip(".")


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listed(names: Iterable[str]) -> str:
    *others, last = names
    return f"{', '.join(others)} and {last}" if others else last


def record(wins: int, ties: int, losses: int) -> str:
    return f"{wins}–{ties}–{losses}"


def percent(share: float) -> str:
    """A share that is not zero never looks it."""
    if 0 < abs(share) < 5e-5:
        return "<0.01%" if share > 0 else ">-0.01%"
    return f"{share:,.2%}"
