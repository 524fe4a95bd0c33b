"""The source code behind a solver, so that a stored result can tell when it has changed."""

import ast
import functools
import hashlib
import sys
from collections.abc import Iterable, Iterator
from contextlib import suppress
from importlib import metadata
from pathlib import Path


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


def digest(files: Iterable[Path]) -> str:
    """A hash of the files, and of the versions of the libraries that those in Python import."""
    summary, libraries = hashlib.sha256(), set()
    for file in files:
        with file.open("rb") as stream:
            summary.update(hashlib.file_digest(stream, "sha256").digest())
        libraries |= {name.partition(".")[0] for level, name in _imports(file) if level == 0}
    for library in sorted(libraries - sys.stdlib_module_names):
        summary.update(_version(library).encode())
    return summary.hexdigest()[:20]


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


@functools.cache
def _version(library: str) -> str:
    try:
        return metadata.version(library)
    except metadata.PackageNotFoundError:
        return ""
