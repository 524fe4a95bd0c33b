"""The bundled suites. Each member is stored as a generator's options and a hash of the result."""

import functools
from pathlib import Path
from typing import Literal

import msgspec

from .errors import InputError, suggestion
from .generators import generate
from .model import Instance

FOLDER = Path(__file__).parent / "data" / "suites"


class Member(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    name: str
    family: str
    options: dict[str, int | float | str]
    fingerprint: str

    def instance(self) -> Instance:
        instance = generate(self.family, name=self.name, **self.options)
        if instance.fingerprint != self.fingerprint:
            raise InputError(f"{self.name}: the generator no longer gives the stored instance")
        return instance


class Suite(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    version: Literal[1]
    description: str
    members: tuple[Member, ...]


def suite_names() -> list[str]:
    """From the smallest instances to the largest."""
    return list(_suites())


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
    return dict(sorted(found.items(), key=lambda item: item[1].members[0].options["orders"]))
