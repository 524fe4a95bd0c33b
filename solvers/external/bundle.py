"""Carry a solver in a Python file to a machine that does not have the file."""

from dataclasses import dataclass
from pathlib import Path

from .origins import PythonFile, origin_of


@dataclass(frozen=True)
class SourceBundle:
    """It can be pickled. Other kinds of solver must be installed on every machine."""

    main: str
    sources: dict[str, bytes]  # by path from the main file's folder
    ending: str  # of the spec, after the file

    def unpack(self, folder: Path) -> str:
        """Write the files into `folder`, and return the solver's spec there."""
        for name, source in self.sources.items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_bytes(source)
        return f"{folder / self.main}:{self.ending}"


def pack(spec: str) -> SourceBundle | None:
    """The solver's file with the neighbours that it imports, or None if it is not in a file."""
    origin, parameters = origin_of(spec) or (None, "")
    if not isinstance(origin, PythonFile):
        return None
    main = origin.file.resolve()
    sources = {
        file.relative_to(main.parent).as_posix(): file.read_bytes()
        for file in origin.files()
        if file.is_relative_to(main.parent)
    }
    return SourceBundle(main.name, sources, f"{origin.attribute}:{parameters}")
