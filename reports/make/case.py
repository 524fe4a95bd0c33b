"""Study 1: the published case."""

from fractions import Fraction

import msgspec
import pandas as pd
from matplotlib.figure import Figure

from shopbench.bench.drawing.colours import INK, MUTED
from shopbench.bench.drawing.figures import styled
from shopbench.bench.gantt import gantt_figure
from shopbench.bench.report.figures.parts import blank, plain
from shopbench.bench.tables import render
from shopbench.bench.wording import amount
from shopbench.instances import InputError, Instance, earliest_schedule, load
from shopbench.solvers import evaluate

from . import search_path
from .census import READINGS, Census, Survey, published
from .page import Facts, Page, table
from .parts import CASE

_NAMES = {
    "edd": "EDD",
    "paper": "The paper's sequence",
    "tabu": "Its tabu search",
    "optimum": "The optimum",
}


def facts(page: Page) -> Facts:
    runs, record = page.runs("case"), page.laboratory.record(CASE)
    if runs is None or record is None or runs["objective"].count() < len(record.tickets):
        raise InputError("case: some runs are missing; make the study without --render-only")
    survey = msgspec.json.decode(page.laboratory.survey_file.read_bytes(), type=Survey)
    instances = {name: load(name) for name in READINGS}
    case, census = instances["case10"], survey.censuses["case10"]
    values = _values(instances)
    return search_path.facts(page, case, survey.paths) | {
        "censuses": survey.censuses,
        "places": census.places,
        "paper": {"edd": values["The paper"].iloc[0], "best": values["The paper"].min()},
        "found": runs.set_index(["instance", "solver"]).to_dict("index"),
        "factors": _factors(case, instances["case10-printed"]),
        "values": render(values, "markdown", dict.fromkeys(READINGS, ".4f") | {"The paper": ".2f"}),
        "misfits": {name: (values[name] - values["The paper"]).abs().max() for name in READINGS},
        "evaluated": len(values),
        "readings": _readings(survey, values),
        "ranks": _ranks(survey),
        "starts": _starts(runs),
        "rank_figure": page.figure("ranks", _rank_figure(census)),
        "gantts": _gantts(page, case, census),
    }


def _values(instances: dict[str, Instance]) -> pd.DataFrame:
    return pd.DataFrame(
        {"Source": entry.source, "Sequence": " ".join(entry.sequence), "The paper": entry.objective}
        | {name: evaluate(one, entry.sequence).objective for name, one in instances.items()}
        for entry in published()
    )


def _factors(case: Instance, printed: Instance) -> dict[str, Fraction]:
    """By how much each order's times are rescaled, where they are."""

    def work(instance: Instance) -> list[Fraction]:
        totals = (sum(filter(None, order.times)) for order in instance.orders)
        return [Fraction(total, instance.time_scale) for total in totals]

    pairs = zip(case.orders, work(case), work(printed), strict=True)
    factors = {order.name: (new / old).limit_denominator(10) for order, new, old in pairs}
    return {name: factor for name, factor in factors.items() if factor != 1}


def _readings(survey: Survey, values: pd.DataFrame) -> str:
    best = values["The paper"].min()
    paper = dict(zip(_NAMES.values(), (values["The paper"].iloc[0], best, best), strict=False))
    ours = [
        {"Reading": name} | {_NAMES[key]: census.places[key].objective for key in _NAMES}
        for name, census in survey.censuses.items()
    ]
    return table([{"Reading": "as published"} | paper, *ours])


def _ranks(survey: Survey) -> str:
    rows = (
        {
            "Reading": name,
            "Schedule": title,
            "Sequence": " ".join(census.places[key].sequence),
            "Objective": census.places[key].objective,
            "Rank": census.places[key].rank,
            "Tied": census.places[key].equals,
            "Better": (census.places[key].rank - 1) / census.sequences,
        }
        for name, census in survey.censuses.items()
        for key, title in _NAMES.items()
    )
    return table(rows, {"Rank": ",", "Tied": ",", "Better": ".4%"})


def _starts(runs: pd.DataFrame) -> str:
    searches = runs[~runs["solver"].str.startswith("cpsat")].groupby("solver", sort=False)
    return table(
        {"Solver": solver} | dict(zip(own["instance"], own["objective"], strict=True))
        for solver, own in searches
    )


def _gantts(page: Page, case: Instance, census: Census) -> dict[str, str]:
    schedules = {
        key: (_NAMES[key], earliest_schedule(case, case.sequence_of(census.places[key].sequence)))
        for key in ("edd", "paper", "optimum")
    }
    for job, outcome in page.laboratory.stored(CASE):
        if job.problem.instance.sequencing == "free" and outcome.schedule:
            schedules["free-order"] = "Non-permutation", outcome.schedule
    return {
        key: page.figure(key, gantt_figure(case, schedule, f"{title} on case10"))
        for key, (title, schedule) in schedules.items()
    }


@styled()
def _rank_figure(census: Census) -> Figure:
    figure = blank(270)
    axes = figure.subplots()
    axes.plot(*zip(*census.curve, strict=True), color=MUTED)
    for key in ("optimum", "paper", "edd"):
        place = census.places[key]
        axes.plot(place.rank, place.objective, "o", color=INK)
        label = f"{_NAMES[key]}\n{amount(place.objective)}, rank {place.rank:,}"
        height = {"optimum": 52, "paper": 22, "edd": 42}[key]  # so that neighbours keep apart
        line = {"arrowstyle": "-", "color": MUTED, "linewidth": 0.6, "relpos": (0, 0)}
        point = place.rank, place.objective
        text = axes.annotate(label, point, (0, height), textcoords="offset points", arrowprops=line)
        text.set_bbox({"color": "white", "pad": 1})
    axes.set(xscale="log", xlabel="Rank among all sequences", ylabel="Weighted tardiness")
    axes.set_ylim(bottom=0)
    axes.xaxis.set_major_formatter(lambda value, _: plain(value))
    axes.yaxis.set_major_formatter(lambda value, _: plain(value))
    axes.grid(True)
    return figure
