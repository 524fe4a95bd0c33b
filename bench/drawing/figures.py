"""One style for every figure, and figures as files. No window or global state is involved."""

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import Any

import matplotlib.style
from matplotlib.figure import Figure
from matplotlib.text import Text

from shopbench.instances.errors import InputError, log
from shopbench.instances.output import atomic_write

from .colours import INK, MUTED, RULE
from .lettering import FONT, SIZE, fonts_for

FORMATS = ("pdf", "svg", "png")

_DOTS_PER_INCH, _DOTS_IN_PRINT = 160, 600
_MOST_DOTS = 16_000  # along one side, so that a chart of very many machines still fits in memory
_STYLE: dict[str, Any] = {
    "font.family": [FONT, "sans-serif"],
    "font.sans-serif": ["Helvetica", "Arial", FONT],
    "font.size": SIZE,
    "text.color": INK,
    "text.parse_math": False,  # a name with two dollar signs is not a formula
    "axes.edgecolor": MUTED,
    "axes.labelcolor": MUTED,
    "axes.linewidth": 0.6,
    "axes.axisbelow": True,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlesize": SIZE + 1,
    "axes.titlelocation": "left",
    "axes.formatter.useoffset": False,
    "figure.constrained_layout.h_pad": 0.1,
    "figure.constrained_layout.w_pad": 0.12,
    "figure.labelsize": SIZE,
    "grid.color": RULE,
    "grid.linewidth": 0.6,
    "hatch.linewidth": 0.6,
    "legend.frameon": False,
    "lines.linewidth": 1.6,
    "lines.markersize": 5,
    "xtick.color": MUTED,
    "ytick.color": MUTED,
    "pdf.fonttype": 42,  # TrueType: publishers refuse Type 3
    "svg.fonttype": "none",  # text stays text, which a browser can show in any script
    "svg.hashsalt": "shopbench",  # the same figure gives the same file
}
_IN_PRINT: dict[str, Any] = {
    "font.size": 7.5,
    "figure.labelsize": 7.5,
    "figure.constrained_layout.h_pad": 0.03,
    "figure.constrained_layout.w_pad": 0.03,
    "lines.linewidth": 1.0,
    "lines.markersize": 4,
    **dict.fromkeys(("text.color", "axes.labelcolor", "xtick.color", "ytick.color"), "black"),
}
_is_narrow = ContextVar("one column", default=False)


@contextmanager
def one_column() -> Iterator[None]:
    """Figures of runs that are made and saved inside fit a paper's column, and read in grey."""
    token = _is_narrow.set(True)
    try:
        yield
    finally:
        _is_narrow.reset(token)


def is_narrow() -> bool:
    return _is_narrow.get()


@contextmanager
def styled() -> Iterator[None]:
    """Draw in the house style, whatever the user's matplotlibrc says. Also a decorator."""
    style = _STYLE | _IN_PRINT if is_narrow() else _STYLE
    with matplotlib.style.context(["default", style]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from|Matplotlib currently does not")
        yield


def save_figure(figure: Figure, path: str | Path) -> None:
    """Write a figure as PDF, SVG or PNG, by the extension of `path`."""
    kind = Path(path).suffix.lower().removeprefix(".")
    if kind not in FORMATS:
        raise InputError(f"{path}: a figure must end in .pdf, .svg or .png")
    atomic_write(path, svg_of(figure) if kind == "svg" else _with_own_fonts(figure, kind, path))


@styled()
def svg_of(figure: Figure) -> str:
    """The `<svg>` element, which serves as a file and inside a page."""
    file, no_metadata = io.StringIO(), dict.fromkeys(("Creator", "Date", "Format", "Type"))
    figure.savefig(file, format="svg", metadata=no_metadata)
    text = file.getvalue()
    return text[text.index("<svg") :]


@styled()
def _with_own_fonts(figure: Figure, kind: str, path: str | Path) -> bytes:
    texts = figure.findobj(Text)
    families, lacking = fonts_for("".join(text.get_text() for text in texts))
    if lacking:
        log.warning(
            f"{path}: no installed font has {''.join(sorted(lacking)[:8])}; "
            "an .svg file leaves the choice of font to the program that shows it"
        )
    for text in texts if len(families) > 1 else ():
        text.set_fontfamily([*families, "sans-serif"])
        text.set_fontweight("normal")  # a stand-in font may have no bold, and Matplotlib complains
    data = io.BytesIO()
    wanted = _DOTS_IN_PRINT if is_narrow() else _DOTS_PER_INCH
    dots = min(wanted, _MOST_DOTS / max(figure.get_size_inches()))
    unstamped = dict.fromkeys(["Software"] if kind == "png" else ["Creator", "CreationDate"])
    figure.savefig(data, format=kind, dpi=dots, metadata=unstamped)
    return data.getvalue()
