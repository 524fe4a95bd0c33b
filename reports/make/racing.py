"""The races of `auto` against rivals that are given more time."""

from itertools import cycle

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from shopbench.bench.drawing.colours import INK, Look
from shopbench.bench.drawing.figures import styled
from shopbench.bench.race import Race
from shopbench.bench.report.figures.parts import line_style, with_legend
from shopbench.bench.wording import record

from .page import Facts, Page, extent, table, verdict

_FORMATS = {"Geometric mean of the ratio": ".4f", "Ratio": ".4f"}


def facts(page: Page) -> Facts:
    rival, peer = _races(page.runs("race")), _races(page.runs("race-pyjobshop"))
    return {
        "race": _against_rival(page, rival) if rival else None,
        "peer": _against_peer(*next(iter(peer.items()))) if peer else None,
    }


def _races(runs: pd.DataFrame | None) -> dict[str, Race]:
    """A race for each of the rival's time limits, on the instances that both sides have run."""
    if runs is None:
        return {}
    runs = runs.sort_values(["family", "orders"], kind="stable")
    own, others = runs[runs["solver"] == "auto"], runs[runs["solver"] != "auto"]
    return {
        f"{seconds:g} s": Race(own[own["instance"].isin(rival["instance"])], rival)
        for seconds, rival in others.groupby("time_limit")
    }


def _against_rival(page: Page, races: dict[str, Race]) -> Facts:
    families = [
        {
            "Rival's time": seconds,
            "Family": family["family"],
            "Geometric mean of the ratio": family["geometric_mean"],
            "Wins–ties–losses": record(family["wins"], family["ties"], family["losses"]),
            "Not in the mean": family["not_in_mean"],
            "At most 1": verdict(family["geometric_mean"] <= 1),
        }
        for seconds, race in races.items()
        for family in race.by_family().to_dict("records")
    ]
    heats = {seconds: race.by_instance().set_index("instance") for seconds, race in races.items()}
    ratios = pd.DataFrame({f"rival at {time}": heat["ratio"] for time, heat in heats.items()})
    return extent(next(iter(races.values())).own) | {
        "families": families,
        "losses": {seconds: heat["outcome"].eq("loss").sum() for seconds, heat in heats.items()},
        "family_table": table(families, _FORMATS),
        "instance_table": _instance_table(heats),
        "figure": page.figure("race", _figure(ratios)),
    }


def _instance_table(heats: dict[str, pd.DataFrame]) -> str:
    columns = {"auto": next(iter(heats.values()))["objective"]}
    for seconds, heat in heats.items():
        columns[f"Rival, {seconds}"] = heat["rival_objective"]
        columns[f"Ratio, {seconds}"] = heat["ratio"]
    formats = {name: ".4f" if name.startswith("Ratio") else ",.1f" for name in columns}
    rows = ({"Instance": name} | dict(row) for name, row in pd.DataFrame(columns).iterrows())
    return table(rows, formats)


def _against_peer(seconds: str, race: Race) -> Facts:
    heats = race.by_instance()
    errors = set(race.rival[race.rival["error"].notna()]["instance"])
    rows = (
        {
            "Instance": heat["instance"],
            "auto": heat["objective"],
            "pyjobshop": heat["rival_objective"],
            "Ratio": heat["ratio"],
            "Note": _note(heat["rival_failed_runs"] > 0, heat["instance"] in errors),
        }
        for heat in heats.to_dict("records")
    )
    return extent(race.own) | {
        "rival_seconds": seconds,
        "wins": heats["outcome"].eq("win").sum(),
        "empty": heats["rival_failed_runs"].gt(0).sum(),
        "table": table(rows, _FORMATS | dict.fromkeys(("auto", "pyjobshop"), ",.1f")),
    }


def _note(empty: bool, failed: bool) -> str:
    if failed:
        return "pyjobshop failed or was stopped"
    return "pyjobshop found no schedule" if empty else ""


@styled()
def _figure(ratios: pd.DataFrame) -> Figure:
    marks = cycle([Look(INK, "o", ""), Look("#9aa4b1", "D", "")])  # colours would stand for solvers
    looks = dict(zip(ratios.columns, marks, strict=False))
    figure = with_legend(looks, 60 + 21 * len(ratios))
    axes = figure.subplots()
    rows = np.arange(len(ratios))
    axes.axvline(1, color=INK, linewidth=0.8)
    for number, (name, look) in enumerate(looks.items()):
        apart = 0.25 * (number - (len(looks) - 1) / 2)  # equal ratios must not hide each other
        axes.plot(ratios[name], rows + apart, **line_style(look))
    axes.set_yticks(rows, ratios.index)
    axes.set(
        ylim=(len(rows) - 0.5, -0.5), xlabel="auto's objective over the rival's (under 1 wins)"
    )
    axes.tick_params(axis="y", length=0, labelcolor=INK)
    axes.grid(True)
    return figure
