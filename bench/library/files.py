"""Find the instances of the public sets: bundled, fetched, or in a folder of the user's."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from shopbench.instances import InputError, Instance, load_all
from shopbench.instances.catalogue import bundled
from shopbench.instances.catalogue.public_sets import SETS
from shopbench.instances.catalogue.references import problem_key
from shopbench.instances.errors import file_errors, notes_about

from .groups import PublicGroup

#: The groups whose instances are bundled, and the options of `load` for each.
_TAILLARD: dict[str, dict[str, str]] = {
    "taillard": {},
    "taillard-free": {},
    "taillard-flow-time": {"objective": "weighted_flow_time"},
    "taillard-no-wait": {"variant": "no-wait"},
    "taillard-blocking": {"variant": "blocking"},
}


class AtHand(NamedTuple):
    """What some files hold."""

    instances: dict[str, Instance]  # by fingerprint; only those with a record
    differing: set[str]  # the names of published instances that stand for something else there


def at_hand(group: PublicGroup, given: AtHand) -> AtHand:
    if group.name in _TAILLARD:
        shipped = load_all(bundled.ALL_TAILLARD, **_TAILLARD[group.name])
        listed = {fingerprint for fingerprint, _ in group.published}
        differing = {one.name for one in shipped if one.fingerprint not in listed}
        return AtHand({one.fingerprint: one for one in shipped}, differing)
    lacking = {
        _file_name(record.instance)
        for record in group.records.values()
        if record.fingerprint not in given.instances
    }
    paths = SETS[group.set_name].folder.glob("*") if group.set_name in SETS else []
    fetched = _read([path for path in paths if path.stem in lacking], [group])[0]
    return AtHand(given.instances | fetched.instances, given.differing | fetched.differing)


def instances_in(places: Sequence[str | Path], groups: list[PublicGroup]) -> AtHand:
    found = AtHand({}, set())
    for place in map(Path, places):
        with file_errors(place):
            place.stat()
            paths = sorted(place.rglob("*")) if place.is_dir() else [place]
            here, count = _read([path for path in paths if path.is_file()], groups)
        if not count and not here.differing:
            raise InputError(f"{place}: it holds no instance of a public set")
        found = AtHand(found.instances | here.instances, found.differing | here.differing)
    return found


def _read(paths: Iterable[Path], groups: list[PublicGroup]) -> tuple[AtHand, int]:
    """Instances are known by content, under any name. The count is of the published ones."""
    published = [entry for group in groups for entry in group.published.values()]
    known = {entry.fingerprint for entry in published}
    with_record = {fingerprint for group in groups for fingerprint, _ in group.records}
    # Taillard's names are left out: people give them to copies with due dates or changeovers.
    named = [
        entry for group in groups if group.set_name in SETS for entry in group.published.values()
    ]
    instances, seen, stems = {}, set(), set()
    for path in paths:
        stems.add(path.stem)
        with suppress(InputError), notes_about(path) as notes:
            for instance in load_all(path):
                seen.add(fingerprint := problem_key(instance)[0])
                if fingerprint in with_record:
                    instances[fingerprint] = instance
            notes.clear()
    missed = (entry.instance for entry in named if entry.fingerprint not in seen)
    differing = {name for name in missed if _file_name(name) in stems}
    return AtHand(instances, differing), len(seen & known)


def _file_name(instance: str) -> str:
    """Without the extension."""
    return instance.partition("#")[0]
