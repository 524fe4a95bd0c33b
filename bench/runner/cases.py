"""Load the instances that a name, a path or a pattern stands for."""

import glob
import os
from pathlib import Path

from shopbench.instances import InputError, Instance, load_all
from shopbench.instances.api import references_beside
from shopbench.instances.catalogue import bundled
from shopbench.instances.catalogue.bundled import bundled_names
from shopbench.instances.catalogue.public_sets import expanded
from shopbench.instances.options import ReadingOptions
from shopbench.instances.reader import Reader
from shopbench.solvers.registry import SOLVERS

from .planned_run import Case, family_of


def case_of(instance: Instance, reading: ReadingOptions) -> Case:
    """For an instance that comes from no file."""
    instance = Reader(reading).retargeted(instance)
    return Case(instance, family_of(instance))


def cases_of(target: str | Path, reading: ReadingOptions, folder: Path | None = None) -> list[Case]:
    """With a `folder`, paths start from there."""
    cases = []
    for source in [target] if isinstance(target, Path) else _sources(target, folder):
        instances = load_all(source, **reading.keywords())
        references = references_beside(source, instances)
        cases += [Case(one, family_of(one), references.get(one.fingerprint)) for one in instances]
    return cases


def _sources(target: str, folder: Path | None) -> list[str]:
    """A bundled name means the same in every folder, and a file's name is never a pattern."""
    target = expanded(target, folder)
    if target in (*bundled_names(), *bundled.suite_names()) or bundled.find(target):
        return [target]
    path = target if folder is None else _joined(folder, target)
    is_there = any(map(os.path.exists, (path, path.rpartition("#")[0])))
    if target in SOLVERS and not is_there:
        raise InputError(f"{target} is a solver, not an instance; give each its own --solver")
    if is_there or not any(sign in target for sign in "*?["):
        return [path]
    names = glob.glob(os.path.expanduser(target), root_dir=folder, recursive=True)  # noqa: PTH111, PTH207
    paths = [_joined(folder or Path(), name) for name in sorted(names)]
    files = [path for path in paths if Path(path).is_file() and not _is_companion(Path(path))]
    if not files:
        raise InputError(f"{target}: no file matches")
    return files


def _joined(folder: Path, name: str) -> str:
    """Not with Path, which would turn ./small into the bundled suite's name."""
    return os.path.join(folder, os.path.expanduser(name))  # noqa: PTH111, PTH118


def _is_companion(path: Path) -> bool:
    """Files that lie beside instances without being any."""
    if path.name.startswith(("~$", ".~lock.")):  # the lock of a workbook that is open
        return True
    return path.name == "references.csv" or path.name.endswith((".toml", ".baseline.json"))
