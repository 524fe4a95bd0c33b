"""The sheet of settings: rows of a key and its value."""

from collections.abc import Iterable
from dataclasses import dataclass, fields

from ...errors import InputError
from ..native import FORMAT
from .labels import key_of
from .sheet import Row


@dataclass(frozen=True)
class Settings:
    format: str = ""
    name: str | None = None
    objective: str | None = None
    time_unit: str | None = None

    @property
    def is_template(self) -> bool:
        """Whether shopbench wrote the plan, which then leaves nothing to infer."""
        return self.format == FORMAT

    def check_version(self) -> None:
        if self.format.startswith("shopbench") and not self.is_template:
            raise InputError(f"settings: expected the format {FORMAT!r}, not {self.format!r}")


def settings_in(rows: Iterable[Row]) -> Settings:
    """Rows that state none are passed over."""
    names = {key_of(field.name): field.name for field in fields(Settings)}
    pairs = (texts for row in rows if len(texts := row.texts()) == 2)
    return Settings(**{names[key_of(key)]: value for key, value in pairs if key_of(key) in names})
