"""The file in which a program gets its instance: `{instance}`, or `{instance:LAYOUT}`."""

from dataclasses import replace
from pathlib import Path

from shopbench.instances import InputError, Instance, save
from shopbench.instances.errors import suggestion
from shopbench.instances.formats.text.matrices import write_naderi, write_taillard

#: The name of each layout's file. `save` goes by the extension, and makes a folder without one.
_FILES = {
    **dict.fromkeys(("json", "native", "shopbench"), "instance.json"),
    **dict.fromkeys(("ruiz", "vallada", "minella", "text", "txt"), "instance.txt"),
    "taillard": "taillard.txt",
    "naderi": "naderi.txt",
    "csv": "instance.csv",
    "tsv": "instance.tsv",
    "xlsx": "instance.xlsx",
    "folder": "instance",
}
_OWN_WRITERS = {"taillard": write_taillard, "naderi": write_naderi}


def check_layout(layout: str) -> None:
    if layout not in _FILES:
        raise InputError(f"cannot write an instance as {layout!r}{suggestion(layout, _FILES)}")


def write_instance(instance: Instance, layout: str, folder: Path) -> Path:
    path = folder / _FILES[layout]
    if path.suffix == ".txt":  # these have no names, and nobody is to be warned of that
        orders = (replace(order, name=str(k)) for k, order in enumerate(instance.orders, 1))
        instance = replace(instance, orders=tuple(orders))
    try:
        _OWN_WRITERS.get(layout, save)(instance, path)
    except InputError as error:
        cause = str(error).removeprefix(f"{path}: ").partition("; write")[0]
        raise InputError(f"{{instance:{layout}}}: {cause}; {{instance}} holds all") from None
    return path
