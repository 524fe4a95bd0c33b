"""Find an instance by name or path."""

from pathlib import Path

from .formats import native
from .model import Instance


def load(source: str | Path) -> Instance:
    """Load a bundled instance by name, or a file."""
    bundled = Path(__file__).parent / "data" / f"{source}.json"
    path = bundled if bundled.is_file() else Path(source)
    return native.loads(path.read_text(encoding="utf-8"), path.stem)
