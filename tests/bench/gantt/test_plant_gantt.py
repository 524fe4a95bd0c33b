"""A plant's Gantt chart: units, closed time and paused work."""

import pytest
from looking import label_faults, opened
from plants import random_plant, sequences_of, two_presses

from shopbench.bench.gantt import gantt_figure, save_gantt
from shopbench.bench.gantt.chart import chart_of
from shopbench.instances import check, earliest_schedule
from shopbench.instances.model.objectives import OBJECTIVES


def bars(figure, kind):
    (found,) = figure.findobj(lambda artist: artist.get_gid() == kind)
    boxes = [path.get_extents() for path in found.get_paths()]
    return [(round((box.y0 + box.y1) / 2), box.x0, box.x1) for box in boxes]


def test_each_unit_has_a_row_and_work_pauses_while_it_is_closed():
    figure = gantt_figure(*two_presses())
    labels = [label.get_text() for label in figure.axes[0].get_yticklabels()]
    assert labels == ["Print #1", "Print #2", "Dry (wait)", ""]
    assert bars(figure, "busy") == [(0, 0, 1), (1, 0, 1)]
    assert bars(figure, "closed")[0] == (0, 8, 72)
    assert {row for row, _, _ in bars(figure, "closed")} == {0, 1}
    assert bars(figure, "work")[:4] == [(0, 1, 7), (0, 73, 75), (1, 1, 8), (1, 72, 74)]
    assert bars(figure, "pauses") == [(1, 8, 72)]
    assert bars(figure, "changeovers") == [(0, 7, 8), (0, 72, 73)]
    assert "Sat 6 Mar" in [label.get_text() for label in figure.axes[1].get_xticklabels()]
    assert label_faults(figure) == []


@pytest.mark.parametrize(("seed", "objective"), list(enumerate([*OBJECTIVES] * 8)))
def test_the_pieces_of_each_bar_add_up_to_its_work(seed, objective):
    instance = random_plant(seed, objective=objective, huge=False)
    schedule = earliest_schedule(instance, sequences_of(instance)[0])
    chart = chart_of(instance, schedule)
    assert sorted(task for row in chart.rows for task in row.tasks) == sorted(chart.tasks)
    for task in chart.tasks:
        pieces = chart.pieces(task.machine, chart.changeover_start(task), task.end)
        time = instance.orders[task.order].times[task.operation]
        assert sum(end - start for start, end in pieces) == task.changeover + time
    label, value = chart.caption.split(" · ")[0].rsplit(" ", 1)
    assert label.lower() == objective.replace("_", " ")
    expected = instance.to_objective(check(instance, schedule))
    assert float(value.replace(",", "")) == pytest.approx(expected, abs=1e-4)


def test_centuries_of_shifts_are_not_drawn_one_by_one():
    instance = random_plant(2, orders=4, huge=True, shifts=True, waits=False)
    figure = gantt_figure(instance, earliest_schedule(instance, sequences_of(instance)[0]))
    assert any(resource.calendar for resource in instance.resources)
    assert bars(figure, "closed") == []


def test_the_page_tells_the_unit_and_the_pause(tmp_path):
    save_gantt(*two_presses(), tmp_path / "plan.html")
    with opened(tmp_path / "plan.html") as page:
        assert page.get_by_text("paused").is_visible() and page.get_by_text("closed").is_visible()
        page.locator("canvas").hover(position={"x": page.evaluate("gantt.painter.xOf(4)"), "y": 70})
        assert page.get_by_role("tooltip").inner_text().splitlines()[1:] == [
            "Print #2: Fri 5 Mar 07:00 to Mon 8 Mar 08:00",
            "paused from Fri 5 Mar 14:00 to Mon 8 Mar 06:00",
            "Completes at Mon 8 Mar 12:00",
            "Due at Sat 6 Mar 00:00: late by 2 d 12 h",
        ]
