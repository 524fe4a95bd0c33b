"""Take in better results: as the bundled references, or as the user's own."""

from collections.abc import Iterable, Sequence
from decimal import Decimal
from pathlib import Path

from msgspec.structs import replace

from shopbench.instances import Instance
from shopbench.instances.catalogue.references import (
    FOLDER,
    Entry,
    Reference,
    best_entry,
    kept_file,
    read_entries,
    write_entries,
)

from ..runner.outcome import Outcome
from ..runner.planned_run import PlannedRun
from ..runner.store.store import Store
from .entries import Key, change, entry_of_run, entry_of_sequence, key_of, merged
from .groups import by_key, own_groups, public_groups


def update(store: str | Path, folder: Path = FOLDER) -> list[str]:
    """Take in a stored run's better sequences and bounds, all or none, and say what changed."""
    return take_in([entry_of_run(*run) for run in _solved(store)], folder)


def take_in(found: Sequence[Entry], folder: Path = FOLDER) -> list[str]:
    """Like `update`, for entries that have been checked."""
    changes, files = [], {}
    for own in own_groups(folder):
        better = _merged_into(own.entries, [e for e in found if e.fingerprint in own.instances])
        changes += [change(own.entries.get(key), entry) for key, entry in better.items()]
        if better:
            files[own.path] = list((own.entries | better).values())
    for group in public_groups(folder):
        known = group.published | group.records
        better = _improving(known, found)
        changes += [change(known[key], entry) for key, entry in better.items()]
        if better:
            records = group.records | better
            files[group.path] = [records[key] for key in known if key in records]
    for path, entries in files.items():
        write_entries(path, entries)
    return changes


def keep(store: str | Path) -> list[str]:
    """Keep a stored run's results that beat their references, in the user's data folder."""
    return _keep([(entry_of_run(run, done), run.problem.reference) for run, done in _solved(store)])


def keep_sequence(
    instance: Instance, names: Sequence[str], source: str, listed: Reference | None = None
) -> list[str]:
    """Like `keep`, for one sequence. `listed` is a value from beside the instance's file."""
    return _keep([(entry_of_sequence(instance, instance.sequence_of(names), source), listed)])


def _keep(found: Sequence[tuple[Entry, Reference | None]]) -> list[str]:
    """Bounds are left out: they cannot be checked, and a false one would fail later runs."""
    known: dict[Key, Entry] = {}
    for entry, listed in found:
        options = [best_entry(*key_of(entry)), _as_entry(listed, entry) if listed else None]
        if best := min(filter(None, options), key=lambda option: option.rank, default=None):
            known[key_of(entry)] = best
    unproven = [replace(e, bound=Decimal(0), status="best-known") for e, _ in found]
    if better := _improving(known, unproven):
        write_entries(kept_file(), (by_key(read_entries(kept_file())) | better).values())
    return [change(known[key], entry) for key, entry in better.items()]


def _as_entry(listed: Reference, like: Entry) -> Entry:
    return Entry(
        instance=like.instance,
        fingerprint=like.fingerprint,
        free_order=like.free_order,
        objective=Decimal(str(listed.objective)),
        status=listed.status,
        source=listed.source,
    )


def _solved(store: str | Path) -> list[tuple[PlannedRun, Outcome]]:
    with Store(store) as opened:
        return [(run, outcome) for run, outcome in opened.runs() if outcome.cost is not None]


def _merged_into(known: dict[Key, Entry], found: Iterable[Entry]) -> dict[Key, Entry]:
    """The entries that change."""
    entries = dict(known)
    for entry in found:
        entries[key_of(entry)] = merged(entries.get(key_of(entry)), entry)
    return {key: entry for key, entry in entries.items() if entry != known.get(key)}


def _improving(known: dict[Key, Entry], found: Iterable[Entry]) -> dict[Key, Entry]:
    """The entries that go below a known value, or prove it."""
    changed = _merged_into(known, [entry for entry in found if key_of(entry) in known])
    return {key: entry for key, entry in changed.items() if entry.rank < known[key].rank}
