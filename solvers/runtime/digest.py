"""The digest of code: a hash of some files and of all that they import.

Stored runs go by the digest of their solver, compiled kernels by that of their module, and a
cluster by that of all of shopbench. Neither the files' place nor their line endings count.
"""

import functools
import hashlib
import os
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from pathlib import Path

from .libraries import uninstalled_file, versions_behind

#: The folder of each package that absolute imports are followed into. "" stands for any.
Roots = Mapping[str, Path]

# Parsing every file would add a tenth to each start. A false match only adds a file to the digest.
_IMPORT = re.compile(
    r"(?:^|[;:])[ \t]*(?:from[ \t]+([\w.]+)[ \t]+)?import\b[ \t]*(\([^)]*\)|[^;\n]*)", re.MULTILINE
)
_COMMENT = re.compile(r"#.*")


def digest_of(files: Iterable[Path], facts: Iterable[str] = ()) -> str:
    """Of the files' content in this order, and of other facts such as versions."""
    summary = hashlib.sha256()
    for file in files:
        if file.suffix == ".py":
            summary.update(hashlib.sha256(_source(file)).digest())
        else:  # a program may be large
            with file.open("rb") as stream:
                summary.update(hashlib.file_digest(stream, "sha256").digest())
    summary.update("\0".join(facts).encode())
    return summary.hexdigest()[:20]


def solver_digest(files: Iterable[Path], modules: Iterable[str] = ()) -> str:
    """Of the files, and of the libraries that they import or that `modules` names.

    A library counts by its version and those of all that it requires. One that is being worked on,
    and so lies outside of site-packages, counts by its source too.
    """
    files = list(files)
    imported = _absolute_imports(files) | set(modules)
    imported = {name for name in imported if not _is_among(name.partition(".")[0], files)}
    in_progress = uninstalled_files(imported)
    versions = versions_behind(imported | _absolute_imports(in_progress))
    return digest_of(files + in_progress, versions)


def with_imports(
    files: Iterable[Path], roots: Roots, counts: Callable[[Path], bool] = lambda file: True
) -> list[Path]:
    """The files, and all that they import by a relative name or from `roots`, directly or not."""
    found, packages = set(files), tuple(roots.items())
    waiting = list(found)
    while waiting:
        for imported in _imported_files(waiting.pop(), packages):
            if imported not in found and counts(imported):
                found.add(imported)
                waiting.append(imported)
    return sorted(found, key=Path.as_posix)


def uninstalled_files(modules: Iterable[str]) -> list[Path]:
    """The files behind those modules that are neither Python's, nor installed, nor ours."""
    found: set[Path] = set()
    for file in set(filter(None, map(uninstalled_file, modules))):
        if file.stem == "__init__":
            found.update(file.parent.rglob("*.py"))
        found.update(with_imports([file], {"": file.parent}))
    return sorted(found, key=Path.as_posix)


def _is_among(top: str, files: list[Path]) -> bool:
    """Whether a module of this name lies beside the files, so that they cover it already."""
    return any(file.stem == top or (file.parent / top / "__init__.py") in files for file in files)


def _absolute_imports(files: Iterable[Path]) -> set[str]:
    return {name for file in files for name in _imports(file) if not name.startswith(".")}


def _imported_files(file: Path, packages: Iterable[tuple[str, Path]]) -> Iterator[Path]:
    for name in _imports(file):
        if dots := len(name) - len(name.lstrip(".")):
            yield from _along(file.parents[min(dots, len(file.parents)) - 1], name)
            continue
        for package, folder in packages:
            if not package or name.startswith(f"{package}."):
                yield from _along(folder, name.removeprefix(package))


def _along(folder: Path, name: str) -> Iterator[Path]:
    """The modules that importing a dotted name runs."""
    place = str(folder)
    for part in filter(None, name.split(".")):
        place = f"{place}/{part}"
        if os.path.isfile(f"{place}/__init__.py"):  # noqa: PTH113 (Path takes thrice as long)
            yield Path(place, "__init__.py")
        elif os.path.isfile(f"{place}.py"):  # noqa: PTH113
            yield Path(f"{place}.py")
            return


def _source(file: Path) -> bytes:
    return file.read_bytes().replace(b"\r\n", b"\n")


def _imports(file: Path) -> frozenset[str]:
    return _names_imported(_source(file)) if file.suffix == ".py" else frozenset()


@functools.lru_cache(maxsize=512)
def _names_imported(source: bytes) -> frozenset[str]:
    """Each import's dotted name, inside functions too. `from ..a import b` gives "..a.b"."""
    text = _COMMENT.sub("", source.decode("utf-8-sig", errors="replace")).replace("\\\n", " ")
    names = set()
    for module, listed in _IMPORT.findall(text):
        prefix = module if module.endswith(".") or not module else f"{module}."
        for item in listed.strip("()").split(","):
            if found := re.match(r"\s*(\w[\w.]*|\*)", item):
                names.add(prefix + found[1])
    return frozenset(names)
