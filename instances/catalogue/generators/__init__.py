"""Seeded families of instances."""

import msgspec

from ...errors import InputError, located, suggestion
from ...model.builder import build
from ...model.instance import Instance
from ...parameters import validated
from .assembly import Assembly
from .base import Generator
from .line import Line
from .variants import varied

FAMILIES: dict[str, type[Generator]] = {"assembly": Assembly, "line": Line}


def generate(family: str, *, name: str | None = None, **options: object) -> Instance:
    """Generate an instance, as in `generate("line", orders=20, machines=5, seed=3)`."""
    if family not in FAMILIES:
        raise InputError(f"unknown family {family!r}{suggestion(family, FAMILIES)}")
    with located(family):
        generator = validated(FAMILIES[family], options)
        return build(varied(generator.draft(name or _name(family, generator)), generator))


def _name(family: str, generator: Generator) -> str:
    """Such as `line-20x5-s3`, then each option that is not at its default."""
    values = msgspec.structs.asdict(generator)
    size = "x".join(str(values.pop(key)) for key in ("orders", "machines") if key in values)
    parts = [family, size, f"s{values.pop('seed')}"]
    for field in msgspec.structs.fields(generator):
        if values.get(field.name, field.default) != field.default:
            parts.append(f"{field.name}={values[field.name]}".replace(" ", "_"))
    return "-".join(parts)
