"""What `shopbench list` lists."""

import textwrap
import typing
from collections.abc import Callable, Iterator
from typing import Literal

import msgspec

from shopbench.instances import load
from shopbench.instances.catalogue import bundled
from shopbench.instances.catalogue.bundled import bundled_names
from shopbench.instances.catalogue.generators import FAMILIES
from shopbench.instances.catalogue.public_sets import SETS
from shopbench.instances.errors import InputError, suggestion
from shopbench.instances.output import printable
from shopbench.solvers.external.origins import entry_points
from shopbench.solvers.registry import SOLVERS, solver_class

from ..wording import CASE_NOTE

_READINGS = {
    "case10": CASE_NOTE,
    "case10-printed": "the case with its times as printed, and a station for each operation",
    "case10-shared": "the case with its times as printed, on its four shared machines",
}
_WIDTH = 100


class Parameter(msgspec.Struct, omit_defaults=True):
    default: object
    choices: tuple[object, ...] = ()


class Item(msgspec.Struct, omit_defaults=True):
    name: str
    description: str
    parameters: dict[str, Parameter] = {}


def catalogue(topic: str | None) -> dict[str, list[Item]]:
    if topic is not None and topic not in _TOPICS:
        raise InputError(f"cannot list {topic!r}{suggestion(topic, _TOPICS)}")
    return {name: list(items()) for name, items in _TOPICS.items() if topic in (None, name)}


def as_text(found: dict[str, list[Item]]) -> str:
    return "\n\n".join(
        "\n".join([topic.capitalize(), *(line for item in items for line in _lines(item))])
        for topic, items in found.items()
    )


def _lines(item: Item) -> Iterator[str]:
    margin = " " * 18
    settings = "  ".join(f"{name}={_values(value)}" for name, value in item.parameters.items())
    for first, text in ((f"  {item.name:<15} ", item.description), (margin, settings)):
        yield from textwrap.wrap(
            printable(text), _WIDTH, initial_indent=printable(first), subsequent_indent=margin
        )


def _values(parameter: Parameter) -> str:
    """The default, then any other choices."""
    if parameter.default is None:
        return "unset"
    others = [choice for choice in parameter.choices if choice != parameter.default]
    return "|".join(str(value).lower() for value in [parameter.default, *others])


def _declared(name: str, kind: type[msgspec.Struct]) -> Item:
    parameters = {
        field.name: Parameter(
            None if field.required else field.default,
            typing.get_args(field.type) if typing.get_origin(field.type) is Literal else (),
        )
        for field in msgspec.structs.fields(kind)
    }
    return Item(name, (kind.__doc__ or name).splitlines()[0], parameters)


def _solvers() -> Iterator[Item]:
    for name in SOLVERS:
        yield _declared(name, solver_class(name))
    for name, point in sorted(entry_points().items()):  # not imported, so none can break the list
        yield Item(name, f"Installed: {point.value}")


def _instances() -> Iterator[Item]:
    for name in sorted(bundled_names()):
        size = f"{len(load(name).orders)} orders"
        yield Item(name, f"{size}: {_READINGS[name]}" if name in _READINGS else size)


def _suites() -> Iterator[Item]:
    for name in bundled.suite_names():
        suite = bundled.suite(name)
        yield Item(name, f"{len(suite.members)} instances: {suite.description}")


def _sets() -> Iterator[Item]:
    for name, public in SETS.items():
        state = "fetched" if public.folder.is_dir() else f"`shopbench fetch {name}` gets it"
        yield Item(name, f"{public.description}; {state}")


def _families() -> Iterator[Item]:
    return (_declared(name, kind) for name, kind in FAMILIES.items())


_TOPICS: dict[str, Callable[[], Iterator[Item]]] = {
    "solvers": _solvers,
    "instances": _instances,
    "suites": _suites,
    "sets": _sets,
    "families": _families,
}
