"""One style for every figure, and figures as files. No window or global state is involved."""

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import matplotlib.style
from matplotlib.figure import Figure
from matplotlib.text import Text

from shopbench.instances.errors import InputError, log
from shopbench.instances.output import atomic_write

from .colours import INK, MUTED, RULE
from .lettering import FONT, SIZE, fonts_for

_DOTS_PER_INCH = 160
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
    "svg.fonttype": "none",  # text stays text, which a browser can show in any script
    "svg.hashsalt": "shopbench",  # the same figure gives the same file
}


@contextmanager
def styled() -> Iterator[None]:
    """Draw in the house style, whatever the user's matplotlibrc says. Also a decorator."""
    with matplotlib.style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from|Matplotlib currently does not")
        yield


def save_figure(figure: Figure, path: str | Path) -> None:
    """Write a figure as SVG or PNG, by the extension of `path`."""
    suffix = Path(path).suffix.lower()
    if suffix not in (".svg", ".png"):
        raise InputError(f"{path}: a figure must end in .svg or .png")
    atomic_write(path, svg_of(figure) if suffix == ".svg" else _png_of(figure, path))


@styled()
def svg_of(figure: Figure) -> str:
    """The `<svg>` element, which serves as a file and inside a page."""
    file, no_metadata = io.StringIO(), dict.fromkeys(("Creator", "Date", "Format", "Type"))
    figure.savefig(file, format="svg", metadata=no_metadata)
    text = file.getvalue()
    return text[text.index("<svg") :]


@styled()
def _png_of(figure: Figure, path: str | Path) -> bytes:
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
    dots = min(_DOTS_PER_INCH, _MOST_DOTS / max(figure.get_size_inches()))
    figure.savefig(data, format="png", dpi=dots, metadata={"Software": None})
    return data.getvalue()
