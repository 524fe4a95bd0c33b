"""Taillard's 120 flow shops, regenerated from their seeds.

E. Taillard, "Benchmarks for basic scheduling problems", EJOR 64 (1993), 278-285.
"""

import csv
import functools
from pathlib import Path

from ...model.builder import build
from ...model.draft import numbered_line
from ...model.instance import Instance

_SEEDS = Path(__file__).parents[2] / "data" / "taillard-seeds.csv"
_MODULUS = 2**31 - 1


def names() -> list[str]:
    return list(_seeds())


def instance(name: str) -> Instance:
    orders, machines, state = _seeds()[name]
    times = [[0] * machines for _ in range(orders)]
    for machine in range(machines):
        for row in times:
            state = 16807 * state % _MODULUS
            row[machine] = 1 + 99 * state // _MODULUS
    return build(numbered_line(name, times))


@functools.cache
def _seeds() -> dict[str, tuple[int, ...]]:
    with _SEEDS.open(newline="", encoding="utf-8") as file:
        _, *rows = csv.reader(file)
    return {name: tuple(map(int, numbers)) for name, *numbers in rows}
