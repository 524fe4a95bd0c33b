"""The files of references, and the instances that each is about.

A suite of our own has `NAME.jsonl`, with a sequence for every instance. A public set has
`published-NAME.jsonl`, with the values of the literature, and `records-NAME.jsonl`, with our
sequences or schedules that improve on them.
"""

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from shopbench.instances import Instance, load
from shopbench.instances.catalogue import bundled
from shopbench.instances.catalogue.references import Entry, read_entries

from .entries import Key, key_of

_CASES = ("case10", "case10-printed", "case10-shared")


class OwnGroup(NamedTuple):
    name: str
    path: Path
    instances: dict[str, Instance]  # by fingerprint
    entries: dict[Key, Entry]


class PublicGroup(NamedTuple):
    name: str
    path: Path  # of the records
    published: dict[Key, Entry]
    records: dict[Key, Entry]

    @property
    def set_name(self) -> str:
        """Several groups may be about one set's instances, such as `vrf` and `vrf-free`."""
        return self.name.partition("-")[0]


def own_groups(folder: Path) -> Iterator[OwnGroup]:
    for name in ("case", *bundled.own_suite_names()):
        instances = map(load, _CASES) if name == "case" else bundled.load_suite(name)
        path = folder / f"{name}.jsonl"
        by_fingerprint = {instance.fingerprint: instance for instance in instances}
        yield OwnGroup(name, path, by_fingerprint, by_key(read_entries(path)))


def public_groups(folder: Path) -> Iterator[PublicGroup]:
    for published in sorted(folder.glob("published-*.jsonl"), key=lambda path: path.stem):
        name = published.stem.removeprefix("published-")
        path = folder / f"records-{name}.jsonl"
        yield PublicGroup(name, path, by_key(read_entries(published)), by_key(read_entries(path)))


def by_key(entries: Iterable[Entry]) -> dict[Key, Entry]:
    return {key_of(entry): entry for entry in entries}
