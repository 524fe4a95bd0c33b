"""The factors of an experiment, and every combination of their levels."""

import itertools
import math
import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import Literal, get_args, get_origin

import msgspec

from shopbench.instances.errors import InputError, located, suggestion
from shopbench.solvers.registry import canonical, solver_class, solver_from, split, with_parameters

from .ranges import range_of

#: Each parameter's levels, as a spec spells them, or else one range.
Factors = dict[str, list[str]]

_MOST_SETTINGS = 5000


def parse_factors(texts: Iterable[str]) -> Factors:
    """Read texts such as "tenure=3,7,15" or "t=0.1..2". A name alone leaves the levels open."""
    factors: Factors = {}
    for text in texts:
        name, _, levels = map(str.strip, text.partition("="))
        if name in factors:
            raise InputError(f"factor {name!r} is given twice")
        factors[name] = [level.strip() for level in re.split("[,|]", levels) if level.strip()]
    return factors


def baseline_for(spec: str, given: Mapping[str, Iterable[object]] | None) -> str:
    """`spec`, where a factor that it needs and lacks takes its first level or its middle."""
    with suppress(InputError):
        solver_from(spec)
        return spec
    name, fixed = split(spec)
    fields = msgspec.structs.fields(solver_class(name))
    unset = {one.name for one in fields if one.required or one.default is None} - set(fixed)
    values = {}
    for key, levels in (given or {}).items():
        if key.replace("-", "_") in unset and (texts := _texts(levels)):
            with located(f"factor {key!r}"):
                span = range_of(texts)
            values[key.replace("-", "_")] = span.middle if span else texts[0]
    return with_parameters(spec, values)


def has_ranges(factors: Factors) -> bool:
    return any(map(range_of, factors.values()))


def factors_for(spec: str, given: Mapping[str, Iterable[object]] | None) -> Factors:
    """The given factors, checked; or else each parameter that `spec` does not set."""
    name, fixed = split(spec)
    parameters = msgspec.structs.asdict(solver_from(spec))
    if not given:
        held = {key.replace("-", "_") for key in fixed}
        usual = {key: _usual_levels(spec, key) for key in parameters if key not in held}
        given = {key: levels for key, levels in usual.items() if len(levels) > 1}
    if not given:
        raise InputError(f"{spec} has no parameter left to vary; name one with --factor")
    factors: Factors = {}
    for key, levels in given.items():
        parameter = key.replace("-", "_")
        with located(f"factor {key!r}"):
            if parameter not in parameters:
                raise InputError(f"{name} has no such parameter{suggestion(key, parameters)}")
            factors[parameter] = _checked(spec, parameter, levels)
    size = math.prod(map(len, factors.values()))
    if size > _MOST_SETTINGS and not has_ranges(factors):
        raise InputError(f"the factors make {size} settings, and the most is {_MOST_SETTINGS}")
    return factors


def settings_of(factors: Factors) -> list[dict[str, str]]:
    combinations = itertools.product(*factors.values())
    return [dict(zip(factors, levels, strict=True)) for levels in combinations]


def _checked(spec: str, parameter: str, levels: Iterable[object]) -> list[str]:
    """Levels that differ only in spelling, as 5 and 5.0 may, count once."""
    texts = _texts(levels) or _usual_levels(spec, parameter)
    if span := range_of(texts):
        default = str(getattr(solver_from(spec), parameter))
        if span.is_whole and "." in default:  # so t=1..5 has fractions where t has them
            span = span._replace(is_whole=False)
            texts = [f"{span.low}..{span.high}"]
        for level in (span.spelt(span.low), span.middle, span.spelt(span.high)):
            _variant(spec, parameter, level)
        return texts
    distinct = {_variant(spec, parameter, text): text for text in texts}
    if len(distinct) < 2:
        raise InputError(f"it needs two or more levels, as in {parameter}=A,B, or a range, A..B")
    return list(distinct.values())


def _usual_levels(spec: str, parameter: str) -> list[str]:
    """Every choice, or half and twice a number, as far as the solver accepts them."""
    solver = solver_from(spec)
    value = getattr(solver, parameter)
    declared = {field.name: field.type for field in msgspec.structs.fields(solver)}[parameter]
    if isinstance(value, str) and declared == str | None:  # a program's, which may be a number
        with suppress(ValueError):
            value = int(value) if value.isdigit() else float(value)
    candidates: Iterable[object] = ()
    if is_choice := get_origin(declared) is Literal:
        candidates = get_args(declared)
    elif declared in (bool, bool | None) or isinstance(value, bool):
        candidates = (False, True)
    elif isinstance(value, int | float):
        candidates = (value // 2 if isinstance(value, int) else value / 2, 2 * value or 1, value)
    levels: list[str] = []
    for text in dict.fromkeys(map(_spelt, candidates)):
        with suppress(InputError):
            _variant(spec, parameter, text)
            levels.append(text)
    return levels if is_choice else levels[:2]


def _variant(spec: str, parameter: str, level: str) -> str:
    """The canonical spec with this level, which must still solve the same problem."""
    variant = with_parameters(spec, {parameter: level})
    if solver_from(variant).free_order != solver_from(spec).free_order:
        raise InputError("order=free is another problem, so it cannot be one level among others")
    return canonical(variant)


def _texts(levels: Iterable[object]) -> list[str]:
    return [levels] if isinstance(levels, str) else list(map(_spelt, levels))


def _spelt(level: object) -> str:
    return str(level).lower() if isinstance(level, bool) else str(level)
