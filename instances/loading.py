"""Find instances by name or path, and save them."""

from collections.abc import Iterable
from datetime import date
from pathlib import Path

from . import library
from .bundled import bundled_names
from .errors import InputError
from .formats import registry
from .model import Instance
from .reading import Reader, file_errors, note_if_shadowed
from .references import Reference

__all__ = ["bundled_names", "load", "load_all", "references_beside", "save"]


def load(
    source: str | Path,
    *,
    format: str | None = None,
    objective: str | None = None,
    start: str | date | None = None,
) -> Instance:
    """Load a bundled name, a file, FILE#K for its Kth instance, or a folder of CSVs.

    The format is recognised by content unless it is given. `objective` replaces the file's.
    `start` is the moment that calendar dates count from.
    """
    return Reader.of(format, objective, start).instances(str(source), only_one=True)[0]


def load_all(
    target: str | Path,
    *,
    format: str | None = None,
    objective: str | None = None,
    start: str | date | None = None,
) -> list[Instance]:
    """Like `load`, but every instance in a file, a folder or a bundled suite."""
    reader, path = Reader.of(format, objective, start), Path(target)
    if isinstance(target, str) and target in library.suite_names():
        note_if_shadowed(target)
        return [reader.retargeted(instance) for instance in library.load_suite(target)]
    with file_errors(target):
        if str(target) not in bundled_names() and path.is_dir() and not reader.is_plan(path):
            return reader.folder(path)
    return reader.instances(str(target), only_one=False)


def references_beside(target: str | Path, instances: Iterable[Instance]) -> dict[str, Reference]:
    """By fingerprint, the values in a `references.csv` beside the instances.

    `instances` were loaded from `target`. Each is looked up by its file's name, then by its own.
    """
    origins = [(instance, Path(instance.origin)) for instance in instances if instance.origin]
    is_inside = any(origin.parent == Path(target) for _, origin in origins)
    path = (Path(target) if is_inside else Path(target).parent) / "references.csv"
    if not origins or not path.is_file():
        return {}
    from .formats.reference_list import read_references

    with file_errors(path):
        listed = read_references(path)
    found = {}
    for instance, origin in origins:
        file, mark, number = origin.name.rpartition("#")
        stem = Path(file).stem + mark + number if mark and number.isdecimal() else origin.stem
        if name := next((n for n in (origin.name, stem, instance.name) if n in listed), None):
            found[instance.fingerprint] = listed[name]
    return found


def save(instance: Instance, path: str | Path) -> None:
    """Write in the format of the extension. A path without one becomes a folder of CSVs."""
    target = Path(path)
    with file_errors(path):
        if not target.suffix or str(path).endswith("/"):
            from .formats.delimited import write_folder

            return write_folder(instance, target)
        chosen = registry.format_by_suffix(target)
        if chosen is None or chosen.write is None:
            known = ", ".join(f.suffixes[0] for f in registry.formats() if f.write)
            raise InputError(f"{path}: cannot write {target.suffix}; use {known} or a folder")
        return chosen.write(instance, target)
