"""`load`, `load_all` and `save`: instances by name or by path."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import date, time
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .catalogue import bundled
from .catalogue.bundled import bundled_names
from .catalogue.public_sets import expanded
from .catalogue.references import Reference
from .errors import InputError, file_errors
from .formats import registry
from .formats.base import REFERENCES
from .model.instance import Instance
from .options import ReadingOptions
from .reader import Reader, note_if_shadowed

if TYPE_CHECKING:
    from pandas import DataFrame


def load(
    source: "str | Path | DataFrame | Mapping[str, Any]",
    *,
    format: str | None = None,
    objective: str | None = None,
    start: str | date | None = None,
    columns: Mapping[str, str] | Sequence[str] | None = None,
    operations: Sequence[str] | None = None,
    shifts: Sequence[str] | None = None,
    due_at: str | time | None = None,
    sequencing: str | None = None,
    variant: str | None = None,
    sheets: Mapping[str, str] | Sequence[str] | None = None,
    mapping: str | Path | None = None,
) -> Instance:
    """Load a bundled name, a file, FILE#K for its Kth instance, or a folder of CSVs.

    `variant` is "no-wait" or "blocking", and sets that on every operation.

    A DataFrame is read like a sheet, and a dict like JSON. The format is recognised by content
    unless it is given. `objective` and `sequencing` replace the file's. `start` is the moment that
    calendar dates count from, `shifts` are texts such as "Mon-Fri 06:00-14:00", and `due_at` is the
    time of a due date that has none. In a table, `columns` gives roles by heading, as in
    {"Ref": "order"}, and `operations` lists exactly the columns that are operations. `sheets` gives
    roles by title. With a `mapping`, a file as `shopbench inspect` prints, nothing is guessed.
    """
    reader = Reader(
        ReadingOptions(
            format,
            objective,
            start,
            columns,
            operations,
            shifts,
            due_at,
            sequencing,
            variant,
            sheets,
            mapping,
        )
    )
    if isinstance(source, str | PathLike):
        return reader.instances(
            expanded(source) if isinstance(source, str) else str(source), only_one=True
        )[0]
    return reader.in_memory(source)


def load_all(
    target: str | Path,
    *,
    format: str | None = None,
    objective: str | None = None,
    start: str | date | None = None,
    columns: Mapping[str, str] | Sequence[str] | None = None,
    operations: Sequence[str] | None = None,
    shifts: Sequence[str] | None = None,
    due_at: str | time | None = None,
    sequencing: str | None = None,
    variant: str | None = None,
    sheets: Mapping[str, str] | Sequence[str] | None = None,
    mapping: str | Path | None = None,
) -> list[Instance]:
    """Like `load`, but every instance in a file, a folder or a bundled suite."""
    reader = Reader(
        ReadingOptions(
            format,
            objective,
            start,
            columns,
            operations,
            shifts,
            due_at,
            sequencing,
            variant,
            sheets,
            mapping,
        )
    )
    target = expanded(target) if isinstance(target, str) else target
    path = Path(target)
    if isinstance(target, str) and target in bundled.suite_names():
        note_if_shadowed(target)
        return [reader.retargeted(instance) for instance in bundled.load_suite(target)]
    with file_errors(target):
        if str(target) not in bundled_names() and path.is_dir() and not reader.is_plan(path):
            return reader.folder(path)
    return reader.instances(str(target), only_one=False)


def references_beside(target: str | Path, instances: Iterable[Instance]) -> dict[str, Reference]:
    """By fingerprint, the values in a `references.csv` beside instances loaded from `target`."""
    from_files = [instance for instance in instances if instance.origin]
    is_inside = any(Path(str(instance.origin)).parent == Path(target) for instance in from_files)
    path = (Path(target) if is_inside else Path(target).parent) / REFERENCES
    if not from_files or not path.is_file():
        return {}
    from .catalogue.reference_list import listed_references

    with file_errors(path):
        return listed_references(path, from_files)


def save(instance: Instance, path: str | Path) -> None:
    """Write in the format of the extension. A path without one becomes a folder of CSVs."""
    target = Path(path)
    with file_errors(path):
        if not target.suffix or str(path).endswith("/"):
            from .formats.tables.saving import write_folder

            return write_folder(instance, target)
        chosen = registry.format_by_suffix(target)
        if chosen is None or chosen.write is None:
            known = ", ".join(f.suffixes[0] for f in registry.formats() if f.write)
            raise InputError(f"{path}: cannot write {target.suffix}; use {known} or a folder")
        return chosen.write(instance, target)
