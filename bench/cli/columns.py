"""Text in columns, for what `solve` and `evaluate` print."""

from collections.abc import Iterable, Sequence

from tabulate import tabulate

from shopbench.instances.output import printable


def facts(labelled: Iterable[tuple[str, str]]) -> str:
    return "\n".join(f"{label:<21} {printable(text)}" for label, text in labelled)


def table(rows: Iterable[Sequence[object]], headers: Sequence[str], align: str) -> str:
    """`align` has an l or an r for each column. Cells stay as they are: "007" is no number."""
    cells = [[printable(str(cell)) for cell in row] for row in rows]
    sides = ["left" if side == "l" else "right" for side in align]
    return tabulate(cells, headers, disable_numparse=True, colalign=sides)
