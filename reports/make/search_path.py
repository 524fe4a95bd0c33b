"""The path of the paper's search on the case: its Tables 5 to 11."""

from itertools import accumulate, pairwise

from matplotlib.figure import Figure

from shopbench.bench.drawing.colours import MUTED
from shopbench.bench.drawing.figures import styled
from shopbench.bench.report.figures.parts import blank
from shopbench.instances import Instance
from shopbench.solvers import evaluate
from shopbench.solvers.permutation.tabu.solver import Tabu

from .census import published
from .page import LOOKS, Facts, Page, table

Names = list[str]

_SPELT_OUT = 3  # the iterations for which the paper lists every neighbour
_FORMATS = {"The paper": ".2f", "case10": ".4f", "Best so far": ".4f"}


class SearchPath:
    def __init__(self, instance: Instance, sequences: list[Names]) -> None:
        self._instance, self.sequences = instance, sequences
        self._published = {tuple(entry.sequence): entry.objective for entry in published()}
        self.objectives = list(map(self._objective, sequences))
        self.bests = list(accumulate(self.objectives, min))
        self.moves = [_swapped(before, after) for before, after in pairwise(sequences)]

    def tabu_list(self, iteration: int) -> list[str]:
        """After this iteration, oldest first."""
        return self.moves[:iteration][-Tabu().tenure :]

    def neighbours(self, iteration: int) -> str:
        """The sequences that this iteration chooses from."""
        current, rows = self.sequences[iteration - 1], []
        for place in range(len(current) - 1):
            neighbour = current.copy()
            neighbour[place : place + 2] = current[place + 1], current[place]
            move = _swapped(current, neighbour)
            note = "tabu" if move in self.tabu_list(iteration - 1) else ""
            note = "chosen" if neighbour == self.sequences[iteration] else note
            row = {"Neighbour": f"N{place + 1}", "Swap": move}
            rows.append(row | self._valued(neighbour) | {"Note": note})
        return table(rows, _FORMATS)

    def states(self, iterations: range) -> str:
        rows = (
            {"Iteration": iteration}
            | self._valued(self.sequences[iteration])
            | {"Best so far": self.bests[iteration]}
            | {"Tabu list": " ".join(self.tabu_list(iteration))}
            for iteration in iterations
        )
        return table(rows, _FORMATS)

    def _valued(self, sequence: Names) -> Facts:
        return {
            "Sequence": " ".join(sequence),
            "The paper": self._published.get(tuple(sequence)),
            "case10": self._objective(sequence),
        }

    def _objective(self, sequence: Names) -> float:
        return float(evaluate(self._instance, sequence).objective or 0)


def facts(page: Page, case: Instance, paths: dict[str, list[Names]]) -> Facts:
    path, aspiring = (SearchPath(case, paths[spec]) for spec in ("tabu", "tabu:aspiration=true"))
    best, last = (entry for entry in published() if entry.source.startswith("Table 11"))
    met = path.sequences.index(best.sequence) if best.sequence in path.sequences else None
    return {
        "iterations": [
            {"neighbours": path.neighbours(k), "state": path.states(range(k, k + 1))}
            for k in range(1, _SPELT_OUT + 1)
        ],
        "whole_path": path.states(range(len(path.sequences))),
        "search": Tabu(),
        "paper_path": {"best": best.source.split()[-1], "stop": last.source.split()[-1]},
        "our_path": _milestones(path) | {"paper": met},
        "aspiring": _milestones(aspiring),
        "path_figure": page.figure("path", _figure(path, best.objective)),
    }


def _milestones(path: SearchPath) -> Facts:
    least = path.bests[-1]
    return {"objective": least, "best": path.bests.index(least), "stop": len(path.moves)}


def _swapped(before: Names, after: Names) -> str:
    pair = [order for order, other in zip(before, after, strict=True) if order != other]
    return f"({','.join(sorted(pair, key=int))})"


@styled()
def _figure(path: SearchPath, paper: float) -> Figure:
    figure = blank(250)
    axes = figure.subplots()
    colour = LOOKS["tabu"].colour
    axes.plot(path.objectives, "o-", color=colour, lw=1, ms=4, label="Current")
    axes.plot(path.bests, ds="steps-post", color=colour, lw=5, alpha=0.25, label="Best so far")
    axes.axhline(paper, color=MUTED, linestyle="--", linewidth=1, label="The paper's result")
    axes.set(xlabel="Iteration", ylabel="Weighted tardiness")
    axes.grid(axis="y")
    figure.legend(loc="outside right upper")
    return figure
