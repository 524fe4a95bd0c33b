"""Which units do each operation, and so which machines a plan has.

A sheet may name them in three ways: beside the operation (`Press 1, Press 2`), on a row of its own
with its operation, or by a name that is its machine's and a number (`Mill 2`).
"""

import re
from collections import defaultdict
from collections.abc import Sequence
from typing import Literal, NamedTuple

from shopbench.instances.errors import InputError
from shopbench.instances.model.draft import UNLIMITED, OperationDraft
from shopbench.instances.model.plant_builder import MAX_UNITS
from shopbench.instances.notation.headings import bare_name
from shopbench.instances.notation.labels import Labels, folded, key_of
from shopbench.instances.notation.vocabulary import known

_NUMBERED = re.compile(r"(?i)(.*?\S)(?:[\s_-]*(?:#|no\.?|nr\.?|unit)?\s*(\d{1,4})|[\s_-]+([a-z]))")
_BETWEEN_UNITS = re.compile(r"\s*(?:[,;|\n]|\s(?:/|or|and|oder|und|&|\+)\s)\s*")


class Place(NamedTuple):
    """A machine, or one of its units."""

    machine: str
    unit: str | None = None

    def __str__(self) -> str:
        return repr(self.unit or self.machine) if self.machine else "the plant"


PLANT = Place("")


def machine_of(operation: OperationDraft) -> str:
    return operation.machine or operation.name


def unit_names(text: str) -> list[str]:
    """As in `Press 1, Press 2` or `Press 1 or Press 2`."""
    return [name for name in _BETWEEN_UNITS.split(text) if name]


def numbered_unit(text: str) -> tuple[str, int] | None:
    """The machine and the number in `Mill #2`, `Mill 2` or `Mill B`."""
    if not (found := _NUMBERED.fullmatch(text[:200])):
        return None
    return found[1], int(found[2]) if found[2] else ord(found[3].lower()) - ord("a") + 1


def count_of(text: str, place: Place) -> int | Literal["unlimited"]:
    if text == "∞" or key_of(text) in known("unlimited"):
        return UNLIMITED
    count = re.fullmatch(r"(?:x ?)?([0-9]{1,9})(?:[.,]0+)?(?: ?[^\W\d]+)?", text)
    if count and int(count[1]) == 0:
        raise InputError(f"with 0 units, {place} is never open; close it on a sheet 'closed'")
    if not count or int(count[1]) > MAX_UNITS:
        raise InputError(f"expected 1 to {MAX_UNITS:,} units or 'unlimited', not {text[:40]!r}")
    return int(count[1])


class Units:
    def __init__(self, operations: Sequence[OperationDraft]) -> None:
        self.operations = operations
        #: By machine: how many units it has, and their names once any is told apart.
        self.counts: dict[str, int | Literal["unlimited"]] = {}
        self.names: dict[str, list[str]] = defaultdict(list)
        #: By operation, the units that do it, if they are named for it.
        self.able: dict[str, list[str]] = defaultdict(list)
        #: The units of a name that stands for several equal ones.
        self._groups: dict[Place, list[str]] = {}
        self._spellings: dict[str, str] = {}

    def assign(self, operation: OperationDraft, names: Sequence[str]) -> None:
        """Let these units do the operation. `form_machines` must follow."""
        for name in names:
            spelt = self._spellings.setdefault(folded(name), name)
            if spelt not in self.able[operation.name]:
                self.able[operation.name].append(spelt)

    def form_machines(self) -> None:
        """Operations that share any unit are on one machine, which has the units of them all."""
        for operation in self.operations:
            if operation.name not in self.able and folded(machine_of(operation)) in self._spellings:
                self.assign(operation, [machine_of(operation)])
                operation.machine = None
        for group in self._sharing():
            names = [*dict.fromkeys(name for op in group for name in self.able[op.name])]
            stated = [op.machine for op in group if op.machine]
            is_lone = len(names) == 1 and stated[:1] in ([], names)
            machine = names[0] if is_lone else [*stated, " / ".join(op.name for op in group)][0]
            for operation in group:
                operation.machine = None if machine == operation.name else machine
                if is_lone:
                    del self.able[operation.name]
            if not is_lone:
                self.names[machine] = names

    def _sharing(self) -> list[list[OperationDraft]]:
        groups: list[tuple[set[str], list[OperationDraft]]] = []
        for operation in (op for op in self.operations if op.name in self.able):
            own = {*self.able[operation.name], operation.machine or ""} - {""}
            linked = [group for group in groups if group[0] & own]
            members = [op for _, others in linked for op in others]
            groups = [group for group in groups if not group[0] & own]
            groups.append((own.union(*(names for names, _ in linked)), [*members, operation]))
        return [members for _, members in groups]

    def add(self, machine: str, name: str) -> None:
        if name not in self.names[machine]:
            self.names[machine].append(name)

    def set_count(self, place: Place, count: int | Literal["unlimited"]) -> None:
        """A count beside a unit's name makes so many units of it."""
        names = self.names.get(place.machine)
        if not names:
            self.counts[place.machine] = count
        elif place.unit is None and count not in (1, len(names)):
            raise InputError(f"{count} units, but {len(names)} are named for {place}")
        elif place.unit and count == UNLIMITED:
            raise InputError(f"{place} is one unit of several, so it cannot be unlimited")
        elif place.unit and isinstance(count, int) and count > 1:
            copies = self._groups[place] = [f"{place.unit} #{k + 1}" for k in range(count)]
            own = [op.name for op in self.operations if machine_of(op) == place.machine]
            for listed in (names, *(self.able[name] for name in own if name in self.able)):
                listed[:] = [c for one in listed for c in (copies if one == place.unit else [one])]

    def of(self, operation: OperationDraft) -> list[str]:
        """The names of those that do it. None if its machine's units have no names."""
        return self.able.get(operation.name) or self.names.get(machine_of(operation), [])

    def places(self, text: str) -> list[Place]:
        """The machines and units in a list of them. A machine may go by its operation's name."""
        named: dict[str, list[Place]] = {}
        for operation in self.operations:
            machine = machine_of(operation)
            is_whole = len(self.of(operation)) == len(self.names.get(machine, ()))
            own = [Place(machine, unit) for unit in self.of(operation)]
            named[operation.name] = [Place(machine)] if is_whole else own
        named |= {machine: [Place(machine)] for machine in map(machine_of, self.operations)}
        named |= {n: [Place(machine, n)] for machine, names in self.names.items() for n in names}
        for (machine, name), copies in self._groups.items():
            named[name or machine] = [Place(machine, copy) for copy in copies]
        labels = Labels(named, key_of, bare_name)
        try:
            names = labels.all_in(text, "machine")
            return list(dict.fromkeys(place for name in names for place in named[name]))
        except InputError:
            found = []
            for part in unit_names(text):
                machine, number = numbered_unit(part) or ("", 0)
                if (position := labels.find(part)) is not None:
                    found += named[labels.all[position]]
                elif (position := labels.find(machine)) is not None:
                    found.append(self.unit(named[labels.all[position]][0].machine, str(number)))
                else:
                    raise
            if not found:
                raise
            return found

    def within(self, machine: str, text: str) -> list[Place]:
        """The machine's units that go by a name."""
        if copies := self._groups.get(Place(machine, self._spellings.get(folded(text), text))):
            return [Place(machine, copy) for copy in copies]
        return (
            [Place(machine)]
            if folded(text) == folded(machine) and not self.names.get(machine)
            else [self.unit(machine, text)]
        )

    def unit(self, machine: str, text: str) -> Place:
        """One of the machine's units, by its name or its number. Counted ones then get names."""
        count = self.counts.get(machine, 1)
        if count == 1 and not self.names.get(machine):
            if text != "1":
                raise InputError(
                    f"{machine!r} has no unit {text!r}; give its number of units on a sheet "
                    "'machines'"
                )
            return Place(machine)
        if isinstance(count, int) and not self.names.get(machine):
            self.names[machine] = [f"{machine} #{k + 1}" for k in range(count)]
        names = self.names.get(machine, [])
        position = Labels(names, key_of, _own_number).find(text)
        if position is None:
            has = f"it has {', '.join(map(repr, names[:8]))}" if names else "it is a wait"
            raise InputError(f"{machine!r} has no unit {text!r}; {has}")
        return Place(machine, names[position])


def _own_number(name: str) -> str:
    return (
        name.lstrip("#0 ")
        if name.lstrip("# ").isdecimal()
        else str((numbered_unit(name) or [name])[-1])
    )
