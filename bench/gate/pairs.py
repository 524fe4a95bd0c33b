"""Pair the new runs with the baseline's."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from typing import TypeVar

from msgspec.structs import replace

from shopbench.instances.errors import listing

from .baseline import RunRecord

_Item = TypeVar("_Item")
_Key = TypeVar("_Key", bound=Hashable)


def grouped(items: Iterable[_Item], key: Callable[[_Item], _Key]) -> defaultdict[_Key, list[_Item]]:
    groups = defaultdict(list)
    for item in items:
        groups[key(item)].append(item)
    return groups


def reseeded(baseline: Sequence[RunRecord], runs: Sequence[RunRecord]) -> list[RunRecord]:
    """The baseline under the runs' seeds, where they have as many seeds but other ones.

    A test needs two samples of the solver, and any seeds give one. Equal seeds stay paired.
    """
    new = grouped(runs, lambda run: run.setting)
    records = []
    for setting, old in grouped(baseline, lambda run: run.setting).items():
        before, now = ({run.seed for run in side} for side in (old, new[setting]))
        seeds = {}
        if len(before) == len(now) and None not in before | now:
            dropped, added = ([*one - other] for one, other in ((before, now), (now, before)))
            seeds = dict(zip(dropped, added, strict=True))
        records += [replace(run, seed=seeds.get(run.seed, run.seed)) for run in old]
    return records


def mismatches(baseline: Sequence[RunRecord], runs: Sequence[RunRecord]) -> Iterator[str]:
    """A run that only one side has is guarded by nothing, and must not pass unnoticed."""
    for own, other, fault in (
        (runs, baseline, "the baseline has no such run"),
        (baseline, runs, "the suite no longer has this run of the baseline"),
    ):
        known = {run.key for run in other}
        unmatched = (run for run in own if run.key not in known)
        for solver, alone in grouped(unmatched, lambda run: run.solver).items():
            instances = listing(dict.fromkeys(run.instance for run in alone))
            yield f"{solver} on {instances}: {fault}; if that is meant, use --update"
