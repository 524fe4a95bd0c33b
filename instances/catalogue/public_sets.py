"""The public sets whose files are not shipped, and where they lie once they are fetched."""

import csv
import os
from dataclasses import dataclass
from pathlib import Path, PurePath
from typing import NamedTuple

from ..errors import InputError, suggestion
from .bundled import ALL_TAILLARD
from .references import data_folder

LISTS = Path(__file__).parents[1] / "data" / "sets"
_GITHUB = "https://raw.githubusercontent.com"
_NADERI = f"{_GITHUB}/INFORMSJoC/2021.0326/8e13c2be9f9f1ed71d6bffe1bdb64f7ade331790"
_CICIRELLO = f"{_GITHUB}/cicirello/scheduling-benchmarks/e7b6158e4689d80535ae438bf7b8a38d93c07f58"
_LIBRALESSO = f"{_GITHUB}/librallu/dogs-pfsp/7bf5d386c0de2b95dbfc70d5e6407cdc0f54c2b2"


class SetFile(NamedTuple):
    name: str  # as the set's authors call it
    path: str  # in the repository
    sha256: str


@dataclass(frozen=True)
class PublicSet:
    name: str
    description: str
    root: str  # of its repository, at one commit

    @property
    def folder(self) -> Path:
        return data_folder() / "sets" / self.name

    def files(self) -> list[SetFile]:
        with (LISTS / f"{self.name}.csv").open(newline="", encoding="utf-8") as file:
            return [SetFile(**row) for row in csv.DictReader(file)]


SETS = {
    one.name: one
    for one in (
        PublicSet("vallada", "540 flow shops, total tardiness", _NADERI),
        PublicSet("ruiz", "440 flow shops with changeovers, makespan", _NADERI),
        PublicSet("cicirello", "120 on one machine with changeovers, tardiness", _CICIRELLO),
        PublicSet("orlib", "375 on one machine, weighted tardiness", _CICIRELLO),
        PublicSet("hybrid", "1,440 hybrid flow shops, makespan with free sequencing", _NADERI),
        PublicSet("vrf", "480 flow shops of up to 800 orders, makespan", _LIBRALESSO),
    )
}


def set_named(name: str) -> PublicSet:
    if name.lower() == "taillard":
        raise InputError("Taillard's instances are bundled, so there is nothing to fetch")
    if name.lower() not in SETS:
        raise InputError(f"unknown set {name!r}{suggestion(name, SETS)}")
    return SETS[name.lower()]


def expanded(target: str, folder: Path | None = None) -> str:
    """`target` as a path, if it starts with a set's name or names an instance of a fetched set.

    So `vallada`, `ruiz/SDST10_*`, `orlib/wt40.txt#3` and `wt40#3` are all targets. Whatever has
    that name in `folder`, by default the current one, goes first.
    """
    first = next(iter(PurePath(target).parts), "")
    here = (os.path.lexists((folder or Path()) / name) for name in (first, first.partition("#")[0]))
    if not target.startswith(first) or any(here):
        return target
    if target == "taillard":
        return ALL_TAILLARD
    if first not in SETS:
        members = (_member(one.folder, target) for one in SETS.values() if target == first)
        return next(filter(None, members), target)
    if not (root := SETS[first].folder).is_dir():
        raise InputError(f"{first}: the set is not fetched yet; run `shopbench fetch {first}`")
    return _member(root, target[len(first) + 1 :]) or str(root) + target.removeprefix(first)


def _member(folder: Path, name: str) -> str | None:
    """By the name that results show, which has no extension."""
    stem, mark, number = name.partition("#")
    paths = (f"{folder / stem}{suffix}" for suffix in (".txt", ".instance"))
    return next((path + mark + number for path in filter(os.path.isfile, paths)), None)
