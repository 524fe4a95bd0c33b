"""The source code behind a solver, so that a stored result can tell when it has changed."""

import ast
import functools
import hashlib
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path

from .libraries import uninstalled_file, versions_behind


def local_files(files: Iterable[Path], root: Path, package: str = "") -> list[Path]:
    """The files and all that they import from under `root`, the folder of `package` if any."""
    found = set(files)
    waiting = list(found)
    while waiting:
        for imported in _imported_files(waiting.pop(), root, package):
            if imported not in found:
                found.add(imported)
                waiting.append(imported)
    return sorted(found)


def content_digest(files: Iterable[Path]) -> str:
    return _hashed(files).hexdigest()[:20]


def digest(files: Iterable[Path], modules: Iterable[str] = ()) -> str:
    """A hash of the files, and of the libraries that they import or that `modules` names.

    A library counts by its version and those of all that it requires. One that is being worked on,
    and so lies outside of site-packages, counts by its source too.
    """
    files = list(files)
    imported = _absolute_imports(files) | set(modules)
    imported = {name for name in imported if not _is_among(name.partition(".")[0], files)}
    in_progress = source_files(imported)
    summary = _hashed(files + in_progress)
    for version in versions_behind(imported | _absolute_imports(in_progress)):
        summary.update(version.encode())
    return summary.hexdigest()[:20]


def _hashed(files: Iterable[Path]) -> "hashlib._Hash":
    summary = hashlib.sha256()
    for file in files:
        with file.open("rb") as stream:
            summary.update(hashlib.file_digest(stream, "sha256").digest())
    return summary


def _is_among(top: str, files: list[Path]) -> bool:
    """Whether a module of this name lies beside the files, so that they cover it already."""
    return any(file.stem == top or (file.parent / top / "__init__.py") in files for file in files)


def _absolute_imports(files: Iterable[Path]) -> set[str]:
    return {name for file in files for level, name in _imports(file) if level == 0}


def source_files(modules: Iterable[str]) -> list[Path]:
    """The files behind those modules that are neither Python's, nor installed, nor ours."""
    found: set[Path] = set()
    for file in set(filter(None, map(uninstalled_file, modules))):
        if file.stem == "__init__":
            found.update(file.parent.rglob("*.py"))
        found.update(local_files([file], file.parent))
    return sorted(found)


def _imported_files(file: Path, root: Path, package: str) -> Iterator[Path]:
    for level, name in _imports(file):
        if level:
            folder = file.parents[min(level, len(file.parents)) - 1]
        elif not package or name.startswith(f"{package}."):
            folder, name = root, name.removeprefix(package)
        else:
            continue
        for part in filter(None, name.split(".")):
            candidates = folder / f"{part}.py", folder / part / "__init__.py"
            yield from (path for path in candidates if path.is_file())
            folder /= part


def _imports(file: Path) -> tuple[tuple[int, str], ...]:
    return _parsed_imports(file.read_bytes()) if file.suffix == ".py" else ()


@functools.lru_cache(maxsize=512)
def _parsed_imports(source: bytes) -> tuple[tuple[int, str], ...]:
    """Each import's number of leading dots and its dotted name, inside functions too."""
    found = []
    with suppress(SyntaxError, ValueError):  # running the file reports that better
        for node in ast.walk(ast.parse(source)):
            if isinstance(node, ast.Import):
                found += [(0, alias.name) for alias in node.names]
            elif isinstance(node, ast.ImportFrom):
                found += [(node.level, f"{node.module or ''}.{alias.name}") for alias in node.names]
    return tuple(found)
