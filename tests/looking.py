"""Look at figures and pages as a reader would."""

import itertools
import os
import shutil
from contextlib import contextmanager

import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg, RendererAgg
from matplotlib.text import Text

from shopbench.bench.drawing.figures import styled

#: Names that are markup, formulas or commands somewhere.
AWKWARD = [
    "$a_1$ <b>&amp;",
    "</script><script>console.error(1)</script>",
    "=1+1 | \\input{x} 50%",
    "注文 Заказ طلب",
    "_bell\x07\x1b[31m",
    "a very long name " * 15,
]
PHONE = {"viewport": {"width": 390, "height": 844}, "has_touch": True, "is_mobile": True}
_QUIET = "--disable-gpu --disable-quic --disable-background-networking --disable-component-update"


class _Recorder(RendererAgg):
    """Notes the texts that are really drawn, and paints none."""

    def __init__(self, *size):
        super().__init__(*size)
        self.groups = []

    def open_group(self, s, gid=None):
        if s == "text":
            self.groups.append(gid)

    def draw_text(self, *arguments, **options):
        pass


def label_faults(figure):
    """The texts that leave the figure or overlap another."""
    with styled():
        size = (*FigureCanvasAgg(figure).get_width_height(), figure.dpi)
        figure.draw(_Recorder(*size))  # lays the figure out, and makes its ticks
        figure.set_layout_engine("none")
        texts = {str(id(text)): text for text in figure.findobj(Text)}
        for key, text in texts.items():
            text.set_gid(key)
        figure.draw(recorder := _Recorder(*size))
        drawn = [texts[key] for key in dict.fromkeys(recorder.groups) if key in texts]
        boxes = [(text.get_text(), text.get_window_extent(recorder).padded(-0.5)) for text in drawn]
    assert boxes
    inside = figure.bbox.contains
    cut = [text for text, box in boxes if not (inside(*box.min) and inside(*box.max))]
    extents = [(text, *box.extents) for text, box in boxes]
    return cut + [
        (one[0], other[0])
        for one, other in itertools.combinations(extents, 2)
        if one[1] < other[3] and other[1] < one[3] and one[2] < other[4] and other[2] < one[4]
    ]


@contextmanager
def opened(path, **device):
    """The page in a headless Chromium, which must log no error and request nothing.

    `device` has Playwright's options for a page, such as PHONE.
    """
    chromium = next(filter(None, map(shutil.which, ("chromium", "chromium-browser"))), None)
    if chromium is None:
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)("no chromium on PATH")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=_QUIET.split())
        page, errors, requests = browser.new_page(**device), [], []
        page.set_default_timeout(120_000)
        page.on("console", lambda message: message.type == "error" and errors.append(message.text))
        page.on("pageerror", lambda error: errors.append(error))
        page.on("request", lambda request: requests.append(request.url))
        page.goto(path.as_uri())
        yield page
        assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
        browser.close()
    assert errors == []
    assert {request.partition("#")[0] for request in requests} == {path.as_uri()}


def column(table, number):
    """The texts of a column of a table on a page."""
    return table.locator(f"tbody td:nth-child({number})").all_text_contents()


def painted_texts(page):
    """What the Gantt chart writes on its canvases."""
    return page.evaluate(
        """() => {
            const { prototype } = CanvasRenderingContext2D, { fillText } = prototype, texts = [];
            prototype.fillText = (text) => texts.push(text);
            gantt.paint();
            prototype.fillText = fillText;
            gantt.paint();
            return texts;
        }"""
    )
