"""The instances that go by a name."""

from pathlib import Path

from . import library
from .formats import native
from .generators import taillard
from .model import Instance

_DATA = Path(__file__).parent / "data"


def bundled_names() -> list[str]:
    """The bundled instances that belong to no suite."""
    return [*sorted(path.stem for path in _DATA.glob("*.json")), *taillard.names()]


def bundled_instance(name: str) -> Instance | None:
    if name in taillard.names():
        return taillard.instance(name)
    if name in bundled_names():
        return native.loads((_DATA / f"{name}.json").read_text(encoding="utf-8"))
    return None if "/" in name else library.find(name)
