"""Gantt charts, still and in a browser."""

from dataclasses import replace
from xml.etree import ElementTree

import pytest
from looking import AWKWARD, column, label_faults, opened, painted_texts
from matplotlib.image import imread

from shopbench.bench.gantt import gantt_figure, save_gantt
from shopbench.bench.planner.phrases import Calendar
from shopbench.instances import InputError, Schedule, earliest_schedule, generate, load
from shopbench.instances.model.builder import build
from shopbench.instances.model.draft import Draft, OperationDraft, OrderDraft, TableDraft
from support import pitfall, random_instance


def as_listed(instance):
    return instance, earliest_schedule(instance, range(len(instance.orders)))


def renamed(instance):
    orders = [
        replace(order, name=name) for order, name in zip(instance.orders, AWKWARD, strict=False)
    ]
    operations = [replace(instance.operations[0], name=AWKWARD[-1]), *instance.operations[1:]]
    return replace(
        instance,
        name=" ".join(AWKWARD),
        time_unit=AWKWARD[0],
        orders=(*orders, *instance.orders[len(orders) :]),
        operations=tuple(operations),
    )


def small():
    operations = [OperationDraft("cut", [], None, "T"), OperationDraft("sew", ["cut"], None, None)]
    orders = [OrderDraft("A", [2, 3], 9), OrderDraft("B", [4, 1], 6), OrderDraft("C", [0, None])]
    tables = {"T": TableDraft([[0, 1, 0], [0, 0, 2], [0, 0, 0]], None, None)}
    return build(Draft("small", operations, orders, tables))


def bars(figure, kind):
    """Each bar's row, start and end."""
    (found,) = figure.findobj(lambda artist: artist.get_gid() == kind)
    boxes = [path.get_extents() for path in found.get_paths()]
    return [(round((box.y0 + box.y1) / 2), box.x0, box.x1) for box in boxes]


def test_the_bars_are_the_schedule():
    figure = gantt_figure(*as_listed(small()))
    assert bars(figure, "work") == [(0, 0, 2), (0, 3, 7), (1, 2, 5), (1, 7, 8)]
    assert bars(figure, "changeovers") == [(0, 2, 3), (0, 7, 9)]
    assert bars(figure, "late-work") == [(0, 6, 7), (1, 7, 8)]
    assert bars(figure, "late") == [(2, 6, 8)]
    machines, orders = figure.axes
    assert [list(line.get_xdata()) for line in machines.lines] == [[9]]  # C visits, then skips
    assert [list(line.get_xdata()) for line in orders.lines] == [[9, 6]]  # the due dates
    assert figure.texts[1].get_text() == "Weighted tardiness 2 · 1 of 3 orders late · ends at 9"


def test_the_key_holds_only_what_occurs():
    plain = build(Draft("plain", [OperationDraft("M")], [OrderDraft("A", [1], 5)], {}))
    [key] = gantt_figure(*as_listed(plain)).axes[0].get_legend().get_texts()
    assert key.get_text() == "due date"


def test_a_narrow_bar_keeps_its_colour_and_what_tells_its_name_apart():
    orders = [OrderDraft(f"SO-2026-{k}", [time]) for k, time in ((41, 970), (42, 29), (43, 1))]
    [machines, _] = gantt_figure(
        *as_listed(build(Draft("x", [OperationDraft("M")], orders, {})))
    ).axes
    assert [text.get_text() for text in machines.texts[1:]] == ["SO-2026-41", "42"]
    [work] = machines.findobj(lambda artist: artist.get_gid() == "work")
    assert list(work.get_linewidth()) == [0.5, 0.5, 0]


def test_a_free_order_schedule_keeps_its_own_times():
    visits = (((0, 0), (1, 0), (2, 0)), ((1, 1), (0, 1)))
    figure = gantt_figure(small(), Schedule(None, ((0, 8), (3, 7), (9, None)), visits))
    assert bars(figure, "work")[2:] == [(1, 7, 8), (1, 8, 11)]
    assert "own order of work" in figure.texts[1].get_text()


INSTANCES = {
    "awkward names": lambda: renamed(generate("line", orders=6, machines=3)),
    "200 orders": lambda: generate("line", orders=200, machines=2),
    "huge times": lambda: random_instance(3, huge=True),
    "late release": lambda: pitfall("late-release"),
    "idle machine": lambda: pitfall("idle-operation"),
    "no work": lambda: build(Draft("none", [OperationDraft("M")], [OrderDraft("A", [None])], {})),
}


@pytest.mark.parametrize("kind", INSTANCES)
def test_no_label_of_a_chart_overlaps_or_is_cut_off(kind):
    assert label_faults(gantt_figure(*as_listed(INSTANCES[kind]()))) == []


def test_names_stay_text_in_svg(tmp_path):
    save_gantt(*as_listed(INSTANCES["awkward names"]()), tmp_path / "plan.SVG")
    texts = set(ElementTree.parse(tmp_path / "plan.SVG").getroot().itertext())
    assert {AWKWARD[0], AWKWARD[2], AWKWARD[3], r"_bell\x07\x1b[31m"} <= texts


def test_a_png_says_which_characters_no_font_has(tmp_path, caplog):
    save_gantt(*as_listed(small()), tmp_path / "plan.png", "plan \U0003134a")
    assert imread(tmp_path / "plan.png").shape[1] > 1500
    assert "no installed font has \U0003134a;" in caplog.text


def test_another_extension_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"plan\.pdf: a Gantt chart must end in"):
        save_gantt(*as_listed(small()), tmp_path / "plan.pdf")


def test_the_page_of_200_orders_finds_zooms_hovers_and_sorts(tmp_path):
    instance, schedule = as_listed(renamed(generate("line", orders=200, machines=4)))
    save_gantt(instance, schedule, tmp_path / "plan.html")
    with opened(tmp_path / "plan.html") as page:
        assert page.get_by_text("changeover", exact=True).is_visible()
        assert page.get_by_text("visit of no length").is_hidden()
        whole = page.evaluate("gantt.length")
        page.get_by_text("Zoom in").click()
        assert page.evaluate("gantt.length") == pytest.approx(whole / 2)

        page.get_by_label("Find an order").fill("</script>")
        start, time = schedule.starts[1][1], instance.orders[1].times[1]
        x = page.evaluate(f"gantt.painter.xOf({start + time / 2})")
        page.get_by_role("img").click(position={"x": x, "y": 45})
        details = page.get_by_role("tooltip").inner_text()
        assert AWKWARD[1] in details and f"O2: {start} {AWKWARD[0]} to {start + time}" in details

        page.get_by_text("Show all").click()
        assert page.evaluate("gantt.length") == pytest.approx(whole)
        assert column(page.locator("#orders"), 2)[:4] == AWKWARD[:4]
        page.get_by_role("button", name="Due").click()
        dues = sorted(order.due for order in instance.orders)
        assert column(page.locator("#orders"), 6) == [f"{due:,}" for due in dues]


def dated():
    """Order A is cut from Monday 22:00 to midnight, and B ends at 06:00, two hours late."""
    instance, schedule = as_listed(replace(small(), time_unit="h"))
    return instance, schedule, Calendar.of(instance, "2026-03-02 22:00")


def test_with_a_calendar_the_axis_shows_dates():
    instance, schedule, calendar = dated()
    figure = gantt_figure(instance, schedule, calendar=calendar)
    axes = figure.axes[1]
    marks = {label.get_text(): label.get_position()[0] for label in axes.get_xticklabels()}
    assert (marks["Tue 3 Mar"], marks["Tue 06:00"]) == (2, 8)
    assert label_faults(figure) == []


def test_with_a_calendar_the_page_shows_dates(tmp_path):
    instance, schedule, calendar = dated()
    save_gantt(instance, schedule, tmp_path / "plan.html", calendar=calendar)
    with opened(tmp_path / "plan.html") as page:
        page.get_by_role("img").hover(
            position={"x": page.evaluate("gantt.painter.xOf(1)"), "y": 15}
        )
        assert "cut: Mon 2 Mar 22:00 to Tue 3 Mar 00:00" in page.get_by_role("tooltip").inner_text()
        page.get_by_role("button", name="Due").click()
        assert column(page.locator("#orders"), 6) == ["Tue 3 Mar 04:00", "Tue 3 Mar 07:00", "–"]


def test_the_chart_of_the_case_says_that_its_rescaling_is_inferred(tmp_path):
    for name in ("plan.svg", "plan.html"):
        save_gantt(*as_listed(load("case10")), tmp_path / name)
        assert "times is inferred" in (tmp_path / name).read_text(encoding="utf-8")


def test_a_hundred_orders_keep_their_names_and_the_axis_stays_in_sight(tmp_path):
    instance, schedule = as_listed(generate("line", orders=100, machines=20))
    assert len(gantt_figure(instance, schedule).axes[1].get_yticklabels()) == 100
    save_gantt(instance, schedule, tmp_path / "plan.html")
    with opened(tmp_path / "plan.html") as page:
        assert set(instance.names_of(range(100))) <= set(painted_texts(page))
        page.evaluate("scrollTo(0, 1500)")
        assert page.locator(".gantt-axis").bounding_box()["y"] == 0
