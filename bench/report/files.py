"""Write the report's files."""

import base64
import os
from collections.abc import Sequence
from pathlib import Path

from markupsafe import Markup

from shopbench.instances import InputError
from shopbench.instances.output import atomic_write

from ..drawing.figures import svg_of
from ..drawing.pages import render
from ..runner.experiment import seldom_collecting
from ..runner.stored_runs import load_stored
from ..statistics import friedman
from ..statistics.comparison import LEVEL
from ..tuning import load_tuning
from ..wording import listed
from .contents import Contents
from .schedules import packed_charts
from .table import STYLES, Table

_MOST_CELLS_TO_EMBED = 20_000  # three more copies of a larger table would swell the page


Stores = str | Path | Sequence[str | Path]


@seldom_collecting()
def write_report(
    store: Stores,
    out: str | Path | None = None,
    *,
    table: str | None = None,
    tables: str | Path | None = None,
) -> Path:
    """Write the page, by default as report.html in the (first) store, and return its path.

    An `out` that ends in .md, .csv or .tex gets one table alone: the ranking, unless `table` names
    another. The folder `tables` gets every table in those three forms.
    """
    folders = _folders(store)
    path = folders[0] / "report.html" if out is None else Path(out)
    suffix = path.suffix.lower()
    if table and suffix not in STYLES:
        raise InputError(f"{path}: a table's file must end in .md, .csv or .tex")
    if suffix not in (".html", ".htm", *STYLES):
        raise InputError(f"{path}: a report must end in .html, or in .md, .csv or .tex for a table")
    contents = _contents(store)
    if suffix in STYLES:
        atomic_write(path, _file_of(contents.table(table or "ranking"), suffix))
    else:
        atomic_write(path, _page(contents, listed(one.resolve().name for one in folders)))
    _write_tables(contents, tables)
    return path


@seldom_collecting()
def table_text(store: Stores, table: str, *, tables: str | Path | None = None) -> str:
    """One of the report's tables, for a terminal."""
    contents = _contents(store)
    text = contents.table(table).render("text")
    _write_tables(contents, tables)
    return text


def _paths(store: Stores) -> list[Path]:
    paths = [Path(store)] if isinstance(store, str | os.PathLike) else list(map(Path, store))
    if not paths:
        raise InputError("name a store to report on")
    return paths


def _folders(store: Stores) -> list[Path]:
    return [path.parent if path.is_file() else path for path in _paths(store)]


def _contents(store: Stores) -> Contents:
    """With the tuning of the first store that has one."""
    archive = load_stored(*_paths(store))
    return Contents(archive, next(filter(None, map(load_tuning, _folders(store))), None))


def _write_tables(contents: Contents, folder: str | Path | None) -> None:
    if folder is not None:
        for name, table in contents.tables.items():
            for extension in STYLES:
                atomic_write(Path(folder, name + extension), _file_of(table, extension))


def _page(contents: Contents, name: str) -> str:
    return render(
        "report.html",
        title=f"{name}: shopbench report",
        name=name,
        contents=contents,
        tables=contents.tables,
        figures={key: Markup(svg_of(figure)) for key, figure in contents.figures().items()},
        downloads={key: _downloads(table) for key, table in contents.tables.items()},
        friedman=friedman(contents.main),
        level=LEVEL,
        charts=packed_charts(contents.archive, contents.runs),
    )


def _downloads(table: Table) -> dict[str, str]:
    """Each form of the table in base 64, by extension."""
    if table.frame.size > _MOST_CELLS_TO_EMBED:
        return {}
    files = {extension: _file_of(table, extension).encode() for extension in STYLES}
    return {extension: base64.b64encode(data).decode() for extension, data in files.items()}


def _file_of(table: Table, extension: str) -> str:
    return table.render(STYLES[extension]) + "\n"
