"""A plant's Gantt chart: units, closed time and paused work."""

import re
from dataclasses import replace

import pytest
from looking import PHONE, column, label_faults, opened, painted_texts
from plants import blocked_lines, random_plant, sequences_of, two_presses

from shopbench.bench.gantt import gantt_figure, save_gantt
from shopbench.bench.gantt.chart import chart_of
from shopbench.instances import InputError, check, earliest_schedule, generate
from shopbench.instances.model.objectives import OBJECTIVES


def bars(figure, kind):
    (found,) = figure.findobj(lambda artist: artist.get_gid() == kind)
    boxes = [path.get_extents() for path in found.get_paths()]
    return [(round((box.y0 + box.y1) / 2), box.x0, box.x1) for box in boxes]


def test_each_unit_has_a_row_and_work_pauses_while_it_is_closed():
    figure = gantt_figure(*two_presses())
    labels = [label.get_text() for label in figure.axes[0].get_yticklabels()]
    assert labels == ["Print #1", "Print #2", "Dry (wait)"]
    assert bars(figure, "busy") == [(0, 0, 1), (1, 0, 1)]
    assert bars(figure, "closed")[0] == (0, 8, 72)
    assert bars(figure, "work")[:4] == [(0, 1, 7), (0, 73, 75), (1, 1, 8), (1, 72, 74)]
    assert bars(figure, "pauses") == [(1, 8, 72)]
    assert bars(figure, "changeovers") == [(0, 7, 8), (0, 72, 73)]
    assert "Mon 8 Mar" in [label.get_text() for label in figure.axes[1].get_xticklabels()]
    assert label_faults(figure) == []


@pytest.mark.parametrize(("seed", "objective"), list(enumerate([*OBJECTIVES] * 8)))
def test_the_pieces_of_each_bar_add_up_to_its_work(seed, objective):
    instance = random_plant(seed, objective=objective, huge=False, unequal=True)
    schedule = earliest_schedule(instance, sequences_of(instance)[0])
    chart = chart_of(instance, schedule)
    tasks = chart.summary.tasks
    assert sorted(task for row in chart.rows for lane in row.lanes for task in lane) == sorted(
        tasks
    )
    for task in tasks:
        pieces = chart.pieces(task, task.changeover_start(instance), task.end)
        time = instance.orders[task.order].time_on(task.operation, task.unit)
        assert sum(end - start for start, end in pieces) == task.changeover + time
    value = chart.say.cost(check(instance, schedule))
    assert chart.caption.startswith(f"{objective.replace('_', ' ').capitalize()} {value} · ")


def test_centuries_of_shifts_are_not_drawn_one_by_one():
    instance = random_plant(2, orders=4, huge=True, shifts=True, waits=False)
    figure = gantt_figure(instance, earliest_schedule(instance, sequences_of(instance)[0]))
    assert any(resource.calendar for resource in instance.resources)
    assert bars(figure, "closed") == []


def test_the_page_tells_the_unit_and_the_pause(tmp_path):
    save_gantt(*two_presses(), tmp_path / "plan.html")
    with opened(tmp_path / "plan.html") as page:
        assert page.get_by_text("paused").is_visible() and page.locator(".key-closed").is_visible()
        page.get_by_role("img").hover(
            position={"x": page.evaluate("gantt.painter.xOf(4)"), "y": 45}
        )
        assert page.get_by_role("tooltip").inner_text().splitlines()[1:] == [
            "Print #2: Fri 5 Mar 07:00 to Mon 8 Mar 08:00",
            "paused from Fri 5 Mar 14:00 to Mon 8 Mar 06:00",
            "Completes at Mon 8 Mar 12:00",
            "Due at Fri 5 Mar 24:00: late by 2 d 12 h",
        ]


@pytest.mark.parametrize("has_sequence", [True, False])
def test_units_go_by_name_with_their_own_hours_and_show_when_they_are_blocked(has_sequence):
    instance, schedule = blocked_lines()
    figure = gantt_figure(instance, schedule if has_sequence else replace(schedule, sequence=None))
    labels = [label.get_text() for label in figure.axes[0].get_yticklabels()]
    assert labels == ["Old line", "New line", "Pack"]
    assert bars(figure, "busy") == [(1, 0, 1)]
    assert bars(figure, "closed") == [(1, 2, 3)]
    assert bars(figure, "work")[:4] == [(0, 0, 3), (0, 5, 9), (1, 1, 2), (1, 3, 4)]
    assert bars(figure, "blocked") == [(1, 4, 8)]


def test_closed_time_is_folded_away_unless_that_is_turned_off():
    def share_of_the_weekend(**options):
        axes = gantt_figure(*two_presses(), **options).axes[0]
        friday, monday = axes.transData.transform([(8, 0), (72, 0)])[:, 0]
        return (monday - friday) / axes.bbox.width

    assert share_of_the_weekend() < 0.02 and share_of_the_weekend(fold=False) > 0.6


def test_a_plant_is_coloured_by_family_unless_asked_otherwise():
    by_family, by_order = (chart_of(*two_presses(), colour_by=by) for by in (None, "order"))
    assert by_family.colour(0) == by_family.colour(1) != by_family.colour(2)
    assert by_order.colour(0) != by_order.colour(1)
    with pytest.raises(InputError, match="cannot be coloured by 'famly'; did you mean 'family'"):
        chart_of(*two_presses(), colour_by="famly")


def test_the_page_folds_colours_lists_and_dates_whatever_is_in_view(tmp_path):
    save_gantt(*two_presses(), tmp_path / "plan.html")
    weekend = "gantt.painter.xOf(72) - gantt.painter.xOf(8)"
    with opened(tmp_path / "plan.html") as page:
        assert page.evaluate(weekend) < 20
        page.get_by_label("Fold closed time").uncheck()
        assert page.evaluate(weekend) > 600
        assert page.locator(".gantt-groups span").all_inner_texts() == ["blue", "red"]
        page.get_by_label("Colour by").select_option("order")
        assert len(set(page.evaluate("gantt.colours"))) == 3

        page.evaluate("gantt.lookAt(73, 77)")
        assert {"Mon 8 Mar", "09:00"} <= set(painted_texts(page))
        assert column(page.locator("#orders"), 6)[:2] == ["Fri 5 Mar 24:00"] * 2
        assert column(page.locator("#orders"), 7) == ["", "2 d 12 h", ""]
        assert column(page.locator("#operations"), 4)[1] == "Mon 8 Mar 07:00"
        page.get_by_label("Find an order").fill("Z")
        assert page.get_by_role("status").inner_text() == "No order matches “Z”"


def test_on_a_phone_the_plan_is_wide_and_a_tap_and_a_pinch_work(tmp_path):
    save_gantt(*two_presses(), tmp_path / "plan.html")
    with opened(tmp_path / "plan.html", **PHONE) as page:
        assert page.evaluate("gantt.painter.right - gantt.painter.left") > 340
        page.get_by_role("img").tap(position={"x": page.evaluate("gantt.painter.xOf(4)"), "y": 75})
        page.wait_for_timeout(100)
        details = page.get_by_role("tooltip")
        assert "Print #2: Fri 5 Mar 07:00" in details.inner_text() and details.is_visible()
        assert "Dry (wait): Mon 8 Mar 08:00 to Mon 8 Mar 12:00" in details.inner_text()
        details.tap()
        assert details.is_hidden()

        whole, screen = page.evaluate("gantt.length"), page.context.new_cdp_session(page)
        y = page.get_by_role("img").bounding_box()["y"] + 60
        for apart in range(40, 121, 10):
            fingers = [{"x": 195 + side * apart, "y": y, "id": side + 1} for side in (-1, 1)]
            kind = "touchStart" if apart == 40 else "touchMove"
            screen.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": fingers})
        screen.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
        assert page.evaluate("gantt.length") == pytest.approx(whole / 3, rel=0.1)
        assert page.evaluate("visualViewport.scale") == 1 and details.is_hidden()


def test_each_printed_page_of_the_chart_has_the_key_and_is_whole(tmp_path):
    instance = generate("line", orders=60, machines=5)
    save_gantt(instance, earliest_schedule(instance, range(60)), tmp_path / "plan.html")
    with opened(tmp_path / "plan.html", **PHONE) as page:
        sheet = re.search(
            rb"/MediaBox \[0 0 ([\d.]+) ([\d.]+)", page.pdf(prefer_css_page_size=True)
        )
        assert float(sheet[1]) > float(sheet[2])
        page.emulate_media(media="print")
        page.evaluate("dispatchEvent(new Event('beforeprint'))")
        parts = page.locator(".gantt-paper > div").all()
        assert len(parts) == 3 and page.get_by_role("img").is_hidden()
        for part in parts:
            box = part.locator("canvas").bounding_box()
            assert (
                part.get_by_text("changeover").is_visible() and box["height"] < 0.6 * box["width"]
            )
