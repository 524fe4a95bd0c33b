"""The report's figures, with few and many solvers, zeros, failures and awkward names."""

import itertools
from functools import partial

import numpy as np
import pytest
from looking import AWKWARD, label_faults
from made_up import runs_of
from matplotlib.figure import Figure

from shopbench.bench.drawing.figures import svg_of
from shopbench.bench.report import figures
from shopbench.bench.statistics import scored
from shopbench.bench.tuning.record import responses_of
from shopbench.instances import InputError

FIGURES = [
    figures.gap_distribution,
    figures.gap_by_size,
    figures.convergence,
    figures.performance_profile,
    figures.proofs,
    figures.significance,
]


def crowd():
    random = np.random.default_rng(1)
    references = [0 if k % 9 == 0 else 10 ** (k % 7) for k in range(120)]
    solvers = [*AWKWARD, *(f"tabu:{'patience=100,' * 9}tenure={k}" for k in range(9))]
    results = {
        solver: [
            r + int(random.lognormal(3, 3)) if random.random() > 0.02 else None for r in references
        ]
        for solver in solvers
    }
    return runs_of(results, references)


RUNS = {
    "two solvers on one instance": lambda: runs_of({"a": [7], "b": [7]}),
    "references of zero": lambda: runs_of({"a": [0, 0, 3], "b": [0, None, 10**9]}, [0, 0, 0]),
    "fifteen awkward solvers": crowd,
}


@pytest.mark.parametrize("kind", RUNS)
def test_no_label_overlaps_or_is_cut_off(kind):
    runs = scored(RUNS[kind]())
    assert {draw.__name__: faults for draw in FIGURES if (faults := label_faults(draw(runs)))} == {}


@pytest.mark.parametrize("kind", RUNS)
def test_every_figure_also_fits_one_column(kind):
    runs = scored(RUNS[kind]())
    drawn = [*FIGURES, partial(figures.means, measure="rdi")]
    if runs["target"].any():
        drawn += [
            figures.means,
            figures.convergence_by_budget,
            partial(figures.means_by, by="size"),
        ]
    with figures.one_column():
        made = {draw: draw(runs) for draw in drawn}
        assert {draw: faults for draw in made if (faults := label_faults(made[draw]))} == {}
    assert made[figures.convergence].get_figwidth() == pytest.approx(3.5)


def test_in_one_column_lines_differ_without_their_colours():
    with figures.one_column():
        [legend] = figures.convergence(runs_of({name: [5] for name in "abcd"})).legends
    assert len({line.get_linestyle() for line in legend.get_lines()}) == 4


def test_the_effects_plots_have_room_for_long_levels():
    factors = {"start": AWKWARD[:4], "long_" * 12: AWKWARD[4:], "tenure": list("1234567")}
    responses = responses_of(factors, np.random.default_rng(1).random((3, 56)).tolist())
    assert label_faults(figures.main_effects(responses)) == []
    assert label_faults(figures.interactions(responses)) == []


def test_zero_references_get_a_panel_only_where_one_is_missed():
    for excess, panels in ((0, 1), (3, 2)):
        assert len(figures.gap_by_size(runs_of({"a": [excess, 9]}, [0, 5])).axes) == panels


def test_short_names_head_the_columns_of_the_tests():
    for name, headings in (("b", ["a", "b"]), ("b" * 30, ["(1)", "(2)"])):
        [axes] = figures.significance(runs_of({"a": [1, 1], name: [2, 1]})).axes
        assert [label.get_text() for label in axes.get_xticklabels()] == headings
        assert [(*text.get_position(), text.get_text()) for text in axes.texts] == [
            (1, 0, "1–1–0"),
            (0, 1, "0–1–1"),
        ]


def test_faulty_labels_are_noticed():
    figure = Figure()
    for x, text in [(0.5, "one"), (0.51, "two"), (0.99, "cut off")]:
        figure.text(x, 0.5, text)
    assert label_faults(figure) == ["cut off", ("one", "two")]


def test_a_solver_keeps_its_colour_without_the_others():
    looks = figures.looks_of(["a", "b", "c"])
    for draw in FIGURES[:-1]:
        lines = draw(runs_of({"c": [5, 6]}), looks).axes[0].lines
        colours = {line.get_color() for line in lines} & {look.colour for look in looks.values()}
        assert colours == {looks["c"].colour}


def test_no_two_solvers_look_alike():
    looks = list(figures.looks_of(map(str, range(100))).values())
    assert len(set(looks)) == 100
    for one, other in itertools.combinations(looks[:15], 2):
        assert one.colour != other.colour and one[1:] != other[1:]


def test_a_figure_is_saved_the_same_each_time(tmp_path):
    runs = runs_of({"_a": [1, 2], "$b$": [2, 3]})
    figures.save_figure(figures.gap_by_size(runs), tmp_path / "gaps.svg")
    text = (tmp_path / "gaps.svg").read_text()
    assert text == svg_of(figures.gap_by_size(runs))
    assert ">_a<" in text and ">$b$<" in text
    with pytest.raises(InputError, match=r"gaps\.gif: a figure must end in"):
        figures.save_figure(Figure(), tmp_path / "gaps.gif")
