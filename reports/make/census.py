"""What the study of the case needs besides runs: every sequence's cost, and the search's path."""

import csv
import math
from typing import NamedTuple

import msgspec
import numpy as np

from shopbench.instances import Instance, load
from shopbench.solvers import evaluate, solve
from shopbench.solvers.permutation.timing.forms import shop_of
from shopbench.solvers.permutation.timing.shop import Shop
from shopbench.solvers.permutation.timing.step import time_orders
from shopbench.solvers.runtime.kernels.arrays import Ints
from shopbench.solvers.runtime.kernels.jit import allocating

from .parts import SUITES

READINGS = ("case10", "case10-printed", "case10-shared")
_POINTS_ON_A_CURVE = 200


class Published(NamedTuple):
    source: str
    sequence: list[str]
    objective: float


class Place(msgspec.Struct, frozen=True):
    sequence: list[str]
    objective: float
    rank: int  # one more than the number of better sequences
    equals: int  # sequences of this objective, itself included


class Census(msgspec.Struct, frozen=True):
    sequences: int
    places: dict[str, Place]  # of "edd", "paper", "tabu" and "optimum"
    curve: list[tuple[int, float]]  # the objective at some ranks


class Survey(msgspec.Struct, frozen=True):
    censuses: dict[str, Census]
    paths: dict[str, list[list[str]]]  # on case10, each solver's sequence from iteration 0 on


def published() -> list[Published]:
    """Every distinct sequence that the paper evaluates."""
    with (SUITES / "case-published.csv").open(newline="", encoding="utf-8") as file:
        return [
            Published(row["source"], row["sequence"].split(), float(row["published"]))
            for row in csv.DictReader(file)
        ]


def survey() -> Survey:
    case = load("case10")
    paper = min(published(), key=lambda entry: entry.objective).sequence
    censuses = {}
    for name in READINGS:
        found = {spec: solve(name, spec).sequence or [] for spec in ("edd", "tabu")}
        censuses[name] = census(load(name), found | {"paper": paper})
    paths = {
        spec: [case.names_of(step.sequence) for step in solve(case, spec, trace=True).trace or ()]
        for spec in ("tabu", "tabu:aspiration=true")
    }
    return Survey(censuses, paths)


def census(instance: Instance, sequences: dict[str, list[str]]) -> Census:
    """Where these sequences and the optimum stand among all."""
    orders = len(instance.orders)
    costs = np.empty(math.factorial(orders), np.int64)
    optimum = instance.names_of(_enumerate(shop_of(instance), np.arange(orders), costs).tolist())
    costs.sort()
    places = {}
    for label, sequence in (sequences | {"optimum": optimum}).items():
        cost = evaluate(instance, sequence).cost or 0  # the checker's, not the kernel's
        better, no_worse = map(int, np.searchsorted(costs, [cost, cost + 1]))
        places[label] = Place(sequence, cost / instance.cost_scale, better + 1, no_worse - better)
    ranks = np.unique(np.geomspace(1, len(costs), _POINTS_ON_A_CURVE).round().astype(int))
    curve = [(int(rank), int(costs[rank - 1]) / instance.cost_scale) for rank in ranks]
    return Census(len(costs), places, curve)


@allocating
def _enumerate(shop: Shop, sequence: Ints, costs: Ints) -> Ints:
    """Fill in the cost of every permutation, by Heap's algorithm, and return the cheapest."""
    swaps = np.zeros(len(sequence), np.int64)  # made so far at each depth
    fronts = np.empty((len(sequence) + 1, len(shop.first_front)), np.int64)
    fronts[0] = shop.first_front
    best, least = sequence.copy(), time_orders(shop, fronts, 0, sequence)
    costs[0] = least
    for count in range(1, len(costs)):
        depth = 1
        while swaps[depth] == depth:
            swaps[depth] = 0
            depth += 1
        other = swaps[depth] if depth % 2 else 0
        sequence[other], sequence[depth] = sequence[depth], sequence[other]
        swaps[depth] += 1
        costs[count] = time_orders(shop, fronts, 0, sequence)
        if costs[count] < least:
            best, least = sequence.copy(), costs[count]
    return best
