"""Names fit their room, and stay apart."""

import pytest
from matplotlib import font_manager
from matplotlib.ft2font import FT2Font

from shopbench.bench.drawing.lettering import FONT, fonts_for, labels_of, tags_of, width_of


@pytest.mark.parametrize(
    ("names", "tags"),
    [
        (["SO-2026-4100/a", "SO-2026-4117/a"], ["4100", "4117"]),
        (["J1", "J12"], ["1", "12"]),
        (["Pipe 1.5 m", "Pipe 1.6 m"], ["1.5", "1.6"]),
        (["red", "rose"], ["red", "rose"]),
        (["A", "A-A"], ["A", "A-A"]),
        (["alone"], ["alone"]),
    ],
)
def test_a_tag_drops_only_whole_words_that_all_names_share(names, tags):
    assert tags_of(names) == tags


def test_only_labels_that_would_be_alike_are_numbered():
    labels = labels_of(["short", *(f"{'x' * 30}{k}{'x' * 30}" for k in (7, 8))], 100)
    assert [label[-3:] for label in labels] == ["ort", "[2]", "[3]"]
    assert max(map(width_of, labels)) <= 100


def test_a_font_installed_since_matplotlib_listed_them_is_found(monkeypatch):
    usual, added = (font_manager.findfont(name) for name in (FONT, "DejaVu Serif"))
    rare = chr(max(FT2Font(added).get_charmap().keys() - FT2Font(usual).get_charmap().keys()))
    listed = [entry for entry in font_manager.fontManager.ttflist if entry.name == FONT]
    monkeypatch.setattr(font_manager.fontManager, "ttflist", listed)
    monkeypatch.setattr(font_manager, "findSystemFonts", lambda: [str(added)])
    assert fonts_for(rare) == ([FONT, "DejaVu Serif"], set())
