"""The instances and suites that ship with shopbench.

A member of our own suites is stored as its fingerprint, and either our generator's options or a
file in an archive. Taillard's instances come from his seeds.
"""

import functools
import zipfile
from pathlib import Path
from typing import Literal

import msgspec

from ..errors import InputError, suggestion
from ..formats import native
from ..model.instance import Instance
from .generators import generate, taillard

FOLDER = Path(__file__).parents[1] / "data" / "suites"
ALL_TAILLARD = "taillard-all"

#: Orders and machines of ta001 to ta010, of ta011 to ta020, and so on.
_TAILLARD_SIZES = (
    *((orders, machines) for orders in (20, 50, 100) for machines in (5, 10, 20)),
    (200, 10),
    (200, 20),
    (500, 20),
)

_DATA = Path(__file__).parents[1] / "data"


class Member(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    name: str
    family: str
    options: dict[str, int | float | str]
    fingerprint: str | None = None  # Taillard's are in their references
    archive: str | None = None  # a zip file that holds NAME.json, if no generator of ours made it

    def instance(self) -> Instance:
        if self.family == "taillard":
            return taillard.instance(self.name)
        if self.archive:
            with zipfile.ZipFile(FOLDER / self.archive) as archive:
                instance = native.loads(archive.read(f"{self.name}.json").decode())
        else:
            instance = generate(self.family, name=self.name, **self.options)
        if instance.fingerprint != self.fingerprint:
            origin = self.archive or "the generator"
            raise InputError(f"{self.name}: {origin} no longer gives the stored instance")
        return instance


class Suite(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    version: Literal[1]
    description: str
    members: tuple[Member, ...]


def suite_names() -> list[str]:
    """Our own and then Taillard's, each from the smallest instances to the largest."""
    return list(_suites())


def own_suite_names() -> list[str]:
    return [name for name in suite_names() if not name.startswith("taillard-")]


def suite(name: str) -> Suite:
    if name not in _suites():
        raise InputError(f"unknown suite {name!r}{suggestion(name, _suites())}")
    return _suites()[name]


def load_suite(name: str) -> list[Instance]:
    return [member.instance() for member in suite(name).members]


def find(name: str) -> Instance | None:
    """The member of any suite that has this name."""
    members = (member for stored in _suites().values() for member in stored.members)
    return next((member.instance() for member in members if member.name == name), None)


@functools.cache
def _suites() -> dict[str, Suite]:
    found = {
        path.stem: msgspec.json.decode(path.read_bytes(), type=Suite)
        for path in FOLDER.glob("*.json")
    }
    by_size = sorted(found.items(), key=lambda item: item[1].members[0].options["orders"])
    return dict(by_size) | _taillard_suites()


def _taillard_suites() -> dict[str, Suite]:
    suites = {}
    for group, (orders, machines) in enumerate(_TAILLARD_SIZES):
        names = [f"ta{10 * group + number:03}" for number in range(1, 11)]
        size: dict[str, int | float | str] = {"orders": orders, "machines": machines}
        suites[f"taillard-{orders}x{machines}"] = Suite(
            1,
            f"{names[0]} to {names[-1]}, {orders} orders on {machines} machines",
            tuple(Member(name, "taillard", size) for name in names),
        )
    members = tuple(member for group in suites.values() for member in group.members)
    return suites | {ALL_TAILLARD: Suite(1, "all of Taillard's groups", members)}


def bundled_names() -> list[str]:
    """The bundled instances that belong to no suite."""
    return [*sorted(path.stem for path in _DATA.glob("*.json")), *taillard.names()]


def bundled_instance(name: str) -> Instance | None:
    if name in taillard.names():
        return taillard.instance(name)
    if name in bundled_names():
        return native.loads((_DATA / f"{name}.json").read_text(encoding="utf-8"))
    return None if "/" in name else find(name)
