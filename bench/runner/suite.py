"""Suite files: an experiment written down in TOML."""

import itertools
import math
import re
import tomllib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from datetime import date, time
from pathlib import Path
from typing import Any, TypeVar

import msgspec

from shopbench.instances import InputError, generate
from shopbench.instances.errors import located, suggestion
from shopbench.instances.options import ReadingOptions
from shopbench.solvers.registry import with_parameters

from .cases import case_of, cases_of
from .group import Effort, Group, Labelled, Settings
from .planned_run import Case

VERSION = 1
_LARGEST_GRID = 100_000


class _Section(msgspec.Struct, kw_only=True):
    """The keys of a [[group]]. At the top of the file, they are defaults for every group."""

    instances: list[str | dict[str, Any]] | str | None = None
    solvers: list[str | dict[str, Any]] | str | None = None
    seeds: int | list[int] | None = None
    time_limit: float | None = None
    iterations: int | None = None
    ms_per_operation: float | None = None
    threads: int | None = None
    family: str | None = None
    format: str | None = None
    objective: str | None = None
    sequencing: str | None = None
    variant: str | None = None
    start: str | None = None
    columns: dict[str, str] | list[str] | str | None = None
    operations: list[str] | str | None = None
    shifts: list[str] | str | None = None
    due_at: str | None = None
    sheets: dict[str, str] | list[str] | str | None = None
    mapping: str | None = None

    @property
    def reading(self) -> ReadingOptions:
        return ReadingOptions(**{key: getattr(self, key) for key in ReadingOptions().keywords()})


class _File(_Section, kw_only=True):
    version: int = VERSION
    tolerance: float | None = None
    detect: float | None = None
    group: list[dict[str, Any]] = []


_Keys = TypeVar("_Keys", bound=_Section)


@dataclass(frozen=True)
class Suite:
    path: Path
    groups: list[Group]
    #: For the gate: how far a mean gap may rise, and the loss that must be caught.
    tolerance: float | None
    detect: float | None


def read_suite(path: Path, reading: ReadingOptions) -> Suite:
    with located(path):
        top = _validated(_document(path), _File)
        if top.detect is not None and not 0 < top.detect < 1:
            raise InputError(f"detect must be a share such as 0.02, not {top.detect}")
        groups = [] if top.group else [_group(_Section(), top, path, reading)]
        for number, keys in enumerate(top.group, 1):
            with located(f"group {number}"):
                groups.append(_group(_validated(keys, _Section), top, path, reading))
        return Suite(path, groups, top.tolerance, top.detect)


def _document(path: Path) -> dict[str, Any]:
    try:
        document = tomllib.loads(path.read_bytes().decode("utf-8-sig"))
    except OSError as error:
        raise InputError(f"cannot read it: {error.strerror}") from None
    except (UnicodeDecodeError, tomllib.TOMLDecodeError) as error:
        raise InputError(f"not valid TOML: {error}") from None
    except RecursionError:
        raise InputError("its brackets are nested too deeply") from None
    if document.get("version", VERSION) != VERSION:
        raise InputError(f"version {document['version']!r}: this shopbench reads version {VERSION}")
    return document


def _validated(keys: dict[str, Any], kind: type[_Keys]) -> _Keys:
    for key in keys:
        if key not in kind.__struct_fields__:
            raise InputError(f"unknown key {key!r}{suggestion(key, kind.__struct_fields__)}")
        if keys[key] == []:
            raise InputError(f"{key}: the list is empty")
    # TOML has dates and times of its own, which mean the same as their text.
    moments = {key: str(value) for key, value in keys.items() if isinstance(value, date | time)}
    try:
        return msgspec.convert(keys | moments, kind)
    except msgspec.ValidationError as error:
        cause, _, place = str(error).replace("`", "").partition(" - at $.")
        raise InputError(f"{place}: {re.sub(r' [|] null', '', cause).lower()}") from None


def _group(own: _Section, top: _Section, path: Path, reading: ReadingOptions) -> Group:
    entries = _listed(own.instances or top.instances)
    if not entries:
        raise InputError("it names no instances")
    stated = own.reading.over(top.reading)
    reading = reading.over(replace(stated, mapping=stated.mapping and path.parent / stated.mapping))
    with located("instances"):
        cases = [case for entry in entries for case in _cases(entry, path.parent, reading)]
    family = own.family or top.family
    cases = [replace(case, family=family or case.family, suite=path) for case in cases]
    return Group(cases, _settings(own, path).over(_settings(top, path)))


def _settings(section: _Section, path: Path) -> Settings:
    with located("solvers"):
        specs = tuple(spec for entry in _listed(section.solvers) for spec in _specs(entry))
    effort = Effort(section.time_limit, section.iterations, section.ms_per_operation)
    return Settings.given(specs, section.seeds, effort, section.threads, path)


def _cases(entry: str | dict[str, Any], folder: Path, reading: ReadingOptions) -> list[Case]:
    if isinstance(entry, str):
        return cases_of(entry, reading, folder)
    instances = [generate(family, **options) for family, options in _grid(entry, "generate")]
    return [case_of(instance, reading) for instance in instances]


def _specs(entry: str | dict[str, Any]) -> list[str | Labelled]:
    if isinstance(entry, str):
        return [entry]
    return [_spec(name, values) for name, values in _grid(entry, "solver")]


def _spec(name: str, values: dict[str, Any]) -> str | Labelled:
    """A label may show the grid's values, as in "TS{tenure}"."""
    label = str(values.pop("label", ""))
    for key, value in values.items():
        label = label.replace(f"{{{key}}}", str(value))
    spec = with_parameters(name, values)
    return Labelled(label, spec) if label else spec


def _grid(table: Mapping[str, Any], head: str) -> Iterator[tuple[str, dict[str, Any]]]:
    """Every combination of the table's lists: the value of `head`, and the other values."""
    if head not in table:
        raise InputError(f'a table here needs the key {head!r}, as in {{ {head} = "..." }}')
    for key, values in table.items():
        if not _listed(values):
            raise InputError(f"{key}: the list is empty")
    if (size := math.prod(len(_listed(values)) for values in table.values())) > _LARGEST_GRID:
        raise InputError(f"a grid of {size:,} combinations, but the limit is {_LARGEST_GRID:,}")
    for combination in itertools.product(*map(_listed, table.values())):
        values = dict(zip(table, combination, strict=True))
        yield str(values.pop(head)), values


def _listed(value: Any) -> list[Any]:
    if value is None:
        return []
    return value if isinstance(value, list) else [value]
