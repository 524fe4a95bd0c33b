"""The class of a benchmark that an instance belongs to, for tables to group by."""

import functools
import re
from collections.abc import Mapping
from typing import Any

import msgspec

from ..model.instance import Instance
from ..model.traits import Traits, measured_traits
from . import bundled
from .generators import FAMILIES

_VALLADA = re.compile(r"I_(\d+,?\d*)_(\d+,?\d*)_\d+_\d+_\d+")
_RUIZ = re.compile(r"SDST(\d+)_ta\d+")
_GENERATED = re.compile(r"([a-z]+)-\d+(?:x\d+)?-s\d+(-.*)?")
_OPTION = re.compile(r"-(tightness|due_range|changeover)=(\d+(?:\.\d+)?)")


def traits_of(instance: Instance) -> Traits:
    """The values that it was drawn with, if its name tells them; else as measured, to a tenth.

    A draw scatters about its design, and so measured values split a class of small instances.
    """
    measured = measured_traits(instance)._asdict()
    rounded = {name: value and round(value, 1) + 0.0 for name, value in measured.items()}
    designed = _designed(instance.name)
    return Traits(**rounded | {k: v for k, v in designed.items() if measured[k] is not None})


def _designed(name: str) -> dict[str, float]:
    if match := _VALLADA.fullmatch(name):
        tightness, due_range = (float(text.replace(",", ".")) for text in match.groups())
        return {"tightness": tightness, "due_range": due_range}
    if match := _RUIZ.fullmatch(name):
        return {"setup_ratio": int(match[1]) / 100}
    if member := _members().get(name):
        return _generated(member.family, member.options)
    if match := _GENERATED.fullmatch(name):
        options: dict[str, Any] = {key: float(value) for key, value in _OPTION.findall(name)}
        return _generated(match[1], options | ({"due_rule": "work"} if "=work" in name else {}))
    return {}


def _generated(family: str, given: Mapping[str, Any]) -> dict[str, float]:
    if family not in FAMILIES:
        return {}
    defaults = {one.name: one.default for one in msgspec.structs.fields(FAMILIES[family])}
    options = {**defaults, **given}
    traits = {}
    if options.get("due_rule") != "work":
        traits = {"tightness": options["tightness"], "due_range": options["due_range"]}
    if family == "line" and options["changeover"]:  # the means of 1 to it, and of 1 to 99
        traits["setup_ratio"] = (options["changeover"] + 1) / 100
    return traits


@functools.cache
def _members() -> dict[str, bundled.Member]:
    suites = map(bundled.suite, bundled.own_suite_names())
    return {member.name: member for suite in suites for member in suite.members}
