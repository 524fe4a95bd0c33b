"""Write the report's files."""

import base64
from collections.abc import Sequence
from pathlib import Path

from markupsafe import Markup

from shopbench.instances import InputError
from shopbench.instances.errors import suggestion
from shopbench.instances.output import atomic_write

from ..drawing.figures import FORMATS, one_column, save_figure, svg_of
from ..drawing.pages import render
from ..runner.experiment import seldom_collecting
from ..statistics.comparison import LEVEL
from ..wording import listed
from .contents import Contents
from .schedules import packed_charts
from .sources import Sources, folder_of, paths_of, results_of
from .table import STYLES, Table

_MOST_CELLS_TO_EMBED = 20_000  # three more copies of a larger table would swell the page


def write_report(
    store: Sources,
    out: str | Path | None = None,
    *,
    table: str | None = None,
    tables: str | Path | None = None,
    figures: str | Path | None = None,
    figure_format: str = "pdf",
    reference: str | None = None,
    by: str | Sequence[str] = (),
    control: str | None = None,
) -> Path:
    """Write the page, by default as report.html in the (first) store, and return its path.

    In place of stores it takes CSV files or a DataFrame with `instance`, `solver` and `objective`.
    An `out` that ends in .md, .csv or .tex gets one table alone: the ranking, unless `table` names
    another. The folder `tables` gets every table in those three forms, and `figures` every figure.
    """
    report = Report(store, reference, by, control)
    path = report.write(out, table)
    report.export(tables, figures, figure_format)
    return path


class Report:
    """The files of one report. None of them may replace a file that it is made from."""

    @seldom_collecting()
    def __init__(
        self,
        sources: Sources,
        reference: str | None = None,
        by: str | Sequence[str] = (),
        control: str | None = None,
    ) -> None:
        self._paths = paths_of(sources)
        columns = [by] if isinstance(by, str) else by
        self.contents = Contents(results_of(sources, reference), columns, control)

    @seldom_collecting()
    def write(self, out: str | Path | None, table: str | None = None) -> Path:
        """The page, or one table."""
        folder = folder_of(self._paths[0]) if self._paths else Path()
        path = folder / "report.html" if out is None else Path(out)
        suffix = path.suffix.lower()
        if suffix in STYLES:
            self._write(path, _file_of(self.contents.table(table or "ranking"), suffix))
        elif table:
            raise InputError(f"{path}: a table's file must end in .md, .csv or .tex")
        elif suffix in (".html", ".htm"):
            self._write(path, self._page())
        else:
            raise InputError(
                f"{path}: a report must end in .html, or in .md, .csv or .tex for a table"
            )
        return path

    @seldom_collecting()
    def export(self, tables: str | Path | None, figures: str | Path | None, format: str) -> None:
        """Every table, and every figure as wide as a column of a paper, into these folders."""
        if (kind := format.lower().removeprefix(".")) not in FORMATS:
            raise InputError(f"unknown format of figures {format!r}{suggestion(kind, FORMATS)}")
        if tables is not None:
            for name, text in self.table_files().items():
                self._write(Path(tables, name), text)
        if figures is not None:
            with one_column():
                for name, figure in self.contents.figures().items():
                    save_figure(figure, Path(figures, f"{name}.{kind}"))

    def table_files(self) -> dict[str, str]:
        """Each table in each form, by the name of its file."""
        return {
            name + extension: _file_of(table, extension)
            for name, table in self.contents.tables.items()
            for extension in STYLES
        }

    def _write(self, path: Path, text: str) -> None:
        if path.exists() and any(path.samefile(source) for source in self._paths):
            raise InputError(f"{path}: the report is made from this file, so it cannot replace it")
        atomic_write(path, text)

    def _page(self) -> str:
        contents = self.contents
        places = (path if path.suffix != ".sqlite" else path.parent for path in self._paths)
        name = listed([place.resolve().name for place in places] or ["results"])
        figures = contents.figures()
        return render(
            "report.html",
            title=f"{name}: shopbench report",
            name=name,
            contents=contents,
            tables=contents.tables,
            figures={key: Markup(svg_of(figure)) for key, figure in figures.items()},
            drawn=list(dict.fromkeys(key.partition("-")[0] for key in figures)),
            downloads={key: _downloads(table) for key, table in contents.tables.items()},
            level=LEVEL,
            charts=packed_charts(contents.stored, contents.runs) if contents.stored else {},
        )


def _downloads(table: Table) -> dict[str, str]:
    """Each form of the table in base 64, by extension."""
    if table.frame.size > _MOST_CELLS_TO_EMBED:
        return {}
    files = {extension: _file_of(table, extension).encode() for extension in STYLES}
    return {extension: base64.b64encode(data).decode() for extension, data in files.items()}


def _file_of(table: Table, extension: str) -> str:
    return table.render(STYLES[extension]) + "\n"
