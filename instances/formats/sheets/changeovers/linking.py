"""Decide which operation has which table of changeovers."""

from collections.abc import Sequence

from shopbench.instances.errors import InputError, listing, log, suggestion
from shopbench.instances.model.draft import OperationDraft
from shopbench.instances.notation.labels import Labels, key_of

from ..headings import bare_name, heading_of, joined_words
from ..vocabulary import CHANGEOVER_WORDS, CLEANING_WORDS, NO, YES


def is_named_for_changeovers(title: str) -> bool:
    return bool(CHANGEOVER_WORDS.intersection(joined_words(title)))


def bare_title(title: str) -> str:
    """As in `Setup cut (min)` or `Cleaning cut`."""
    words = joined_words(heading_of(title).name)
    return bare_name(" ".join(word for word in words if word not in CLEANING_WORDS))


def link(names: list[str], operations: Sequence[OperationDraft], may_infer: bool) -> None:
    """Set each operation's `changeover` to one of the tables' `names`, and say so."""
    (_infer if may_infer else _resolve)(names, operations)
    for name in names:
        if all(operation.changeover != name for operation in operations):
            log.warning(f"no operation uses the changeovers {name!r}")
    if used := [f"{op.changeover!r} on {op.name!r}" for op in operations if op.changeover]:
        log.info(f"changeovers (row = from, column = to): {listing(used, 8)}")


def _resolve(names: list[str], operations: Sequence[OperationDraft]) -> None:
    """The operations name their tables, perhaps loosely, or just say yes or no."""
    labels = Labels(names, key_of, bare_title)
    for operation in operations:
        if (stated := operation.changeover) is None:
            continue
        position = labels.find(stated)
        if position is None and key_of(stated) in NO:
            operation.changeover = None
            continue
        if position is None and key_of(stated) in YES:
            position = 0 if len(names) == 1 else labels.find(operation.name)
        if position is None:
            raise InputError(
                f"operation {operation.name!r}: no sheet of changeovers named {stated!r}"
                + suggestion(stated, names)
            )
        operation.changeover = names[position]


def users_of(title: str, operations: Sequence[OperationDraft]) -> list[OperationDraft]:
    """The operations that a sheet is named after, directly or through their machine."""
    keys = (key_of(title), bare_name(heading_of(title).name), bare_title(title))
    for key in filter(None, keys):
        named = [op for op in operations if key in (key_of(op.name), bare_name(op.name))]
        if named := named or [op for op in operations if key == key_of(op.machine or "")]:
            return named
    return []


def _infer(names: list[str], operations: Sequence[OperationDraft]) -> None:
    """A table belongs to the operation that it is named after. An only table may serve them all."""
    general = [name for name in names if not users_of(name, operations)]
    for name in names:
        for operation in users_of(name, operations):
            if operation.changeover:
                raise InputError(
                    f"both {operation.changeover!r} and {name!r} are for {operation.name!r}"
                )
            operation.changeover = name
    if len(general) > 1 or (general and len(names) > 1):
        raise InputError(
            f"which operations have the changeovers {general[0]!r}? Name the sheet after one, "
            "or say so in the column 'changeover' of a sheet 'operations'"
        )
    if general:
        log.warning(f"no operation is named for the changeovers {general[0]!r}, so all have them")
        for operation in operations:
            operation.changeover = general[0]
