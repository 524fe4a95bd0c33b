"""Pick the layout that accounts for all the numbers, or say why none can be picked."""

from ...errors import InputError, notes_about
from ...model.draft import Draft
from .bare import BARE, shape_of
from .blocks import BLOCKS
from .hybrid import HYBRID
from .labelled import LABELLED
from .layout import Evidence, Layout
from .naderi import NADERI
from .orlib import ORLIB
from .other_shops import other_shop
from .rows import Rows
from .ruiz import RUIZ
from .taillard import TAILLARD

#: Of layouts with equal evidence that all fail, the first is called the nearest.
LAYOUTS = (LABELLED, RUIZ, BLOCKS, NADERI, TAILLARD, HYBRID, ORLIB, *BARE)


def best_evidence(rows: Rows) -> tuple[Evidence, list[Layout]]:
    """The strongest evidence for any layout, and the layouts that have it."""
    found = [(layout.evidence(rows), layout) for layout in LAYOUTS]
    best = max(evidence for evidence, _ in found)
    return best, [layout for evidence, layout in found if evidence == best != Evidence.NONE]


def chosen_layout(rows: Rows) -> Layout:
    """Weaker evidence is never tried: a damaged file must not pass as one of another layout."""
    evidence, candidates = best_evidence(rows)
    if evidence == Evidence.SIGNATURE and len(candidates) == 1:
        return candidates[0]
    fitting: list[tuple[Layout, list[Draft]]] = []
    misfits: list[tuple[Layout, InputError]] = []
    for layout in candidates:
        with notes_about(layout.name) as notes:
            try:
                drafts = layout.read(rows, "")
            except InputError as error:
                misfits.append((layout, error))
            else:
                if not any(_are_alike(drafts, others) for _, others in fitting):
                    fitting.append((layout, drafts))
            notes.clear()
    if len(fitting) == 1 and evidence > Evidence.SHAPE:
        return fitting[0][0]
    raise InputError(other_shop(rows) or _doubt(rows, [layout for layout, _ in fitting], misfits))


def _are_alike(these: list[Draft], those: list[Draft]) -> bool:
    return [(one.orders, one.operations) for one in these] == [
        (one.orders, one.operations) for one in those
    ]


def _matrix_at_the_end(rows: Rows) -> int | None:
    """Its first line, if a text without labels ends in a square with 0 along the diagonal."""
    size = rows[-1:].count
    if rows.labels or not 2 < size < len(rows) - 1 or (square := rows[-size:].grid()) is None:
        return None
    return None if square.diagonal().any() or not square.any() else rows[-size:].line


def _doubt(rows: Rows, fitting: list[Layout], misfits: list[tuple[Layout, InputError]]) -> str:
    nearest, error = next((m for m in misfits if m[0] not in BARE), (None, None))
    if line := _matrix_at_the_end(rows):
        return (
            f"{shape_of(rows)}, and those from line {line} on look like changeovers; write "
            "`Processing times`, `Due dates`, `Weights` and `Changeovers` above their numbers"
        )
    if fitting:
        choices = "; ".join(f"{layout.name} ({layout.summary})" for layout in fitting)
        counted = f"; if the first are counts: {error}" if nearest in (TAILLARD, NADERI) else ""
        return (
            f"{shape_of(rows)}, and nothing says what they are; add a heading such as "
            f"`job time due`, or choose a --format: {choices}{counted}"
        )
    if nearest:
        return (
            f"no layout accounts for {shape_of(rows)}; "
            f"the nearest is {nearest.name} ({nearest.summary}): {error}"
        )
    if misfits:
        return str(misfits[0][1])
    return (
        f"no layout accounts for {shape_of(rows)}: the top has no counts of orders and machines, "
        "and no label such as `Due dates` is known; for a table with headings, give --format csv"
    )
