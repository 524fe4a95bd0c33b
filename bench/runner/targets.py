"""Turn what the user names into groups of instances."""

from collections.abc import Iterable
from pathlib import Path

from shopbench.instances import InputError, Instance
from shopbench.instances.options import ReadingOptions

from .cases import case_of, cases_of
from .group import Group, Settings
from .suite import read_suite

Target = str | Path | Instance


def groups_of(
    targets: Iterable[Target], settings: Settings, reading: ReadingOptions
) -> list[Group]:
    """What `settings` and `reading` say holds over what a suite file says."""
    groups = []
    for target in targets:
        if isinstance(target, Instance):
            groups.append(Group([case_of(target, reading)], Settings()))
        elif Path(target).suffix.lower() == ".toml":
            groups += read_suite(Path(target), reading).groups
        else:
            groups.append(Group(cases_of(target, reading), Settings()))
    if not any(group.cases for group in groups):
        raise InputError("there are no instances to run")
    return [Group(group.cases, settings.over(group.settings)) for group in groups]
