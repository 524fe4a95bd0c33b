"""Keep the instances that confirm a setting apart from those that chose it."""

from collections.abc import Sequence
from dataclasses import replace

from shopbench.instances import InputError, Instance, generate
from shopbench.instances.errors import log
from shopbench.instances.options import ReadingOptions

from ..runner.cases import case_of
from ..runner.group import Group

_FEWEST_TO_SPLIT = 4
_GENERATED = 10


def separated(groups: Sequence[Group], held: Sequence[Group]) -> tuple[list[Group], list[Group]]:
    """Groups of one instance each, to tune on and to confirm on. No instance is in both."""
    singles = _singles(groups)
    if held:
        fresh = [group for key, group in _singles(held).items() if key not in singles]
        if not fresh:
            raise InputError("every instance to confirm on is also one to tune on")
        if left_out := len(_singles(held)) - len(fresh):
            log.warning(f"{left_out} of the instances to confirm on are tuned on, so are left out")
        return list(singles.values()), fresh
    ordered = [singles[key] for key in sorted(singles, key=lambda key: _place(singles[key]))]
    if len(ordered) >= _FEWEST_TO_SPLIT:
        return ordered[::2], ordered[1::2]
    log.warning(
        f"with fewer than {_FEWEST_TO_SPLIT} instances none can be held back, so {_GENERATED} "
        "generated lines of their size confirm the setting; --confirm names better ones"
    )
    return ordered, [_lookalike(ordered[n % len(ordered)], n) for n in range(_GENERATED)]


def instance_of(single: Group) -> Instance:
    return single.cases[0].instance


def _singles(groups: Sequence[Group]) -> dict[str, Group]:
    """By content, so that a copy under another name does not count as a fresh instance."""
    singles: dict[str, Group] = {}
    for group in groups:
        for case in group.cases:
            singles.setdefault(case.instance.fingerprint, replace(group, cases=[case]))
    return singles


def _place(single: Group) -> tuple[int, str, int, str]:
    """Taking every other instance in this order gives both halves all sizes and families."""
    instance = instance_of(single)
    family = single.cases[0].family
    return len(instance.orders), family, len(instance.operations), instance.fingerprint


def _lookalike(single: Group, number: int) -> Group:
    model = instance_of(single)
    size = {"orders": len(model.orders), "machines": len(model.machines)}
    # The seed comes from the model's content, so the model itself is not generated again.
    seed = int(model.fingerprint[:6], 16) * _GENERATED + number
    instance = generate("line", name=f"generated-{number + 1}", seed=seed, **size)
    return replace(
        single,
        cases=[
            case_of(
                instance, ReadingOptions(objective=model.objective, sequencing=model.sequencing)
            )
        ],
    )
