"""Several stores as one, such as those of a study that was shared out among hosts."""

from collections.abc import Iterable, Sequence
from pathlib import Path

from shopbench.instances import InputError

from .store import Store
from .tables import Tables


def merge(sources: str | Path | Iterable[str | Path], out: str | Path) -> int:
    """Add the runs in `sources` to the store `out`, and count them. The sources stay as they are.

    Of two that have made the same run, the first to be stored stands, unless it failed.
    """
    contents = _read([sources] if isinstance(sources, str | Path) else list(sources))
    with Store(out, writing=True) as store:
        return store.absorb(contents)


def merged(sources: Sequence[str | Path]) -> Store:
    """In memory."""
    contents, store = _read(sources), Store(None)
    store.absorb(contents)
    return store


def _read(sources: Sequence[str | Path]) -> list[Tables]:
    if not sources:
        raise InputError("name the stores to merge")
    contents = []
    for source in sources:
        with Store(source) as store:
            contents.append(store.tables())
    return contents
