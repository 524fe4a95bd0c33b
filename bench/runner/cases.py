"""Load the instances that a name, a path or a pattern stands for."""

import glob
import os
from dataclasses import dataclass, replace
from pathlib import Path

from shopbench.instances import InputError, Instance, library, load_all
from shopbench.instances.build import build, objective_named
from shopbench.instances.draft import draft_of
from shopbench.instances.loading import bundled_names, references_beside

from .job import Case, family_of


@dataclass(frozen=True)
class Reading:
    """The options of `instances.load`."""

    format: str | None = None
    objective: str | None = None
    start: str | None = None

    def over(self, other: "Reading") -> "Reading":
        return Reading(
            self.format or other.format,
            self.objective or other.objective,
            self.start or other.start,
        )


def case_of(instance: Instance, reading: Reading) -> Case:
    """For an instance that comes from no file."""
    if reading.objective and reading.objective != instance.objective:
        instance = build(replace(draft_of(instance), objective=objective_named(reading.objective)))
    return Case(instance, family_of(instance))


def cases_of(target: str, reading: Reading, folder: Path | None = None) -> list[Case]:
    """With a `folder`, paths start from there."""
    cases = []
    for source in _sources(target, folder):
        instances = load_all(
            source, format=reading.format, objective=reading.objective, start=reading.start
        )
        references = references_beside(source, instances)
        cases += [Case(one, family_of(one), references.get(one.fingerprint)) for one in instances]
    return cases


def _sources(target: str, folder: Path | None) -> list[str]:
    path = str((folder or Path()) / os.path.expanduser(target))  # noqa: PTH111 (it never raises)
    if os.path.exists(path) or os.path.exists(path.rpartition("#")[0]):  # noqa: PTH110
        return [path if folder else target]
    if any(sign in target for sign in "*?["):
        return _matches(target, folder or Path())
    return [target if folder is None or _is_bundled(target) else path]


def _matches(pattern: str, folder: Path) -> list[str]:
    names = glob.glob(pattern, root_dir=folder, recursive=True)  # noqa: PTH207 (may be absolute)
    paths = [folder / name for name in sorted(names)]
    files = [str(path) for path in paths if path.is_file() and not _is_companion(path)]
    if not files:
        raise InputError(f"{pattern}: no file matches")
    return files


def _is_companion(path: Path) -> bool:
    """Files that lie beside instances without being any."""
    return path.name == "references.csv" or path.name.endswith((".toml", ".baseline.json"))


def _is_bundled(name: str) -> bool:
    return name in (*bundled_names(), *library.suite_names()) or library.find(name) is not None
