"""Check every bundled reference against its instance."""

from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from shopbench.instances import Instance
from shopbench.instances.catalogue.references import FOLDER, Entry
from shopbench.solvers import solve

from .entries import fault_of
from .files import AtHand, at_hand, instances_in
from .groups import OwnGroup, PublicGroup, own_groups, public_groups

_ALL_PROVEN = ("case", "small", "medium")


class Verdict(NamedTuple):
    group: str
    references: int
    proven: int
    faults: list[str]
    records: int = 0  # sequences that improve on a published value
    checked: int = 0  # those whose instance was at hand

    @property
    def summary(self) -> str:
        parts = [f"{self.references} references", f"{self.proven} proven"]
        if self.records:
            parts.append(f"{self.checked} of {self.records} records checked")
        if self.faults or self.checked == self.records:
            parts.append("FAILED" if self.faults else "ok")
        else:
            name = self.group.partition("-")[0]
            parts.append(f"the others need `shopbench fetch {name}` or a folder of its files")
        return f"{self.group}: {', '.join(parts)}"


def verify(
    prove: bool = False, folder: Path = FOLDER, files: Sequence[str | Path] = ()
) -> Iterator[Verdict]:
    """Check each reference that has a sequence. `prove` solves the proven ones again.

    The instances of a public set come from the folders in `files`, or else from the fetched set.
    """
    public = list(public_groups(folder))
    given = instances_in(files, public)
    for own in own_groups(folder):
        yield _own_verdict(own, prove)
    for group in public:
        yield _public_verdict(group, given, prove)


def _own_verdict(group: OwnGroup, prove: bool) -> Verdict:
    entries = group.entries.values()
    faults = [
        f"{instance.name}: it has no reference"
        for fingerprint, instance in group.instances.items()
        if (fingerprint, False) not in group.entries
    ]
    faults += [f"{e.instance}: {fault}" for e in entries if (fault := _own_fault(group, e, prove))]
    return Verdict(group.name, len(entries), _proven(entries), faults)


def _own_fault(group: OwnGroup, entry: Entry, prove: bool) -> str | None:
    instance = group.instances.get(entry.fingerprint)
    if instance is None:
        return "no bundled instance has its fingerprint"
    if fault := fault_of(entry, instance):
        return fault
    if not entry.free_order:
        if group.name in _ALL_PROVEN and entry.status != "optimal":
            return "it is not proven"
        cost = instance.to_cost(entry.objective)
        if group.name != "case" and solve(instance, "edd").cost == cost:
            return "EDD solves it"
    return _unproven(entry, instance) if prove else None


def _unproven(entry: Entry, instance: Instance) -> str | None:
    if entry.status != "optimal":
        return None
    spec = "cpsat" if entry.free_order else "exact"
    result = solve(instance.with_sequencing("free" if entry.free_order else "common"), spec)
    if result.cost == result.cost_bound == instance.to_cost(entry.objective):
        return None
    return f"{spec} gives {result.objective} with bound {result.bound}"


def _public_verdict(group: PublicGroup, given: AtHand, prove: bool) -> Verdict:
    instances, differing = at_hand(group, given)
    faults = [
        f"{entry.instance}: its file does not hold the published instance"
        for entry in group.published.values()
        if entry.instance in differing
    ]
    checked = 0
    for key, record in group.records.items():
        published, fault = group.published.get(key), None
        if published is None or record.rank >= published.rank:
            fault = "it improves on no published value"
        elif published.status == "optimal":
            fault = f"it is below the proven optimum {published.objective}"
        elif instance := instances.get(record.fingerprint):
            fault = fault_of(record, instance) or (_unproven(record, instance) if prove else None)
            checked += 1
        faults += [f"{record.instance}: {fault}"] if fault else []
    best = (group.published | group.records).values()
    return Verdict(group.name, len(best), _proven(best), faults, len(group.records), checked)


def _proven(entries: Iterable[Entry]) -> int:
    return sum(entry.status == "optimal" for entry in entries)
