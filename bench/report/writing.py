"""Write the report's files."""

import base64
from pathlib import Path

from markupsafe import Markup

from shopbench.instances import InputError
from shopbench.instances.output import atomic_write

from ..drawing.figures import svg_of
from ..drawing.pages import render
from ..runner.archive import load_archive
from ..runner.experiment import seldom_collecting
from ..statistics import friedman
from ..statistics.comparison import LEVEL
from ..tuning import load_tuning
from .contents import Contents
from .schedules import packed_charts
from .table import STYLES, Table

_MOST_CELLS_TO_EMBED = 20_000  # three more copies of a larger table would swell the page


@seldom_collecting()
def write_report(
    store: str | Path, out: str | Path | None = None, *, tables: str | Path | None = None
) -> Path:
    """Write the page, by default as report.html in the store, and return its path.

    An `out` that ends in .md, .csv or .tex gets the ranking alone. The folder `tables` gets every
    table in those three forms.
    """
    folder = Path(store).parent if Path(store).is_file() else Path(store)
    path = folder / "report.html" if out is None else Path(out)
    suffix = path.suffix.lower()
    if suffix not in (".html", ".htm", *STYLES):
        raise InputError(f"{path}: a report must end in .html, or in .md, .csv or .tex for a table")
    contents = Contents(load_archive(store), load_tuning(folder))
    if suffix in STYLES:
        atomic_write(path, _file_of(contents.tables["ranking"], suffix))
    else:
        atomic_write(path, _page(contents, folder.resolve().name))
    if tables is not None:
        for name, table in contents.tables.items():
            for extension in STYLES:
                atomic_write(Path(tables, name + extension), _file_of(table, extension))
    return path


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
