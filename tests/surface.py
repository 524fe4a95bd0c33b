"""Describe the public surface as plain data: names, signatures, flags and JSON keys.

At a release, `python tests/surface.py` prints what its surface.json in tests/data/released holds.
"""

import contextlib
import dataclasses
import importlib
import inspect
import io
import json
import re

from shopbench.bench.cli import invoke

MODULES = [
    "instances",
    "solvers",
    "bench",
    "bench.statistics",
    "bench.report",
    "bench.report.tables",
    "bench.report.figures",
    "bench.report.tuning_tables",
    "bench.tuning",
    "bench.gantt",
]
COMMANDS = [
    *("solve", "evaluate", "run", "race", "report", "tune", "check", "generate", "convert", "list"),
    *("library verify", "library update", "library keep", "merge", "template", "fetch", "compile"),
]
JSON_COMMANDS = [
    "solve case10 --solver tabu --trace",
    "evaluate case10 --sequence 1,2,3,4,5,6,7,8,9,10",
    "solve case10 --solver cpsat:order=free",
    "run case10 --solver edd",
    "run case10 --solver edd --dry-run",
    "race case10 --solver edd --rival spt",
    "list",
]


def parameters(function):
    try:
        found = inspect.signature(function).parameters.values()
    except ValueError:  # an exception without an __init__ of its own
        return []
    return [[one.name, one.kind.name, _default(one)] for one in found]


def _default(parameter):
    if parameter.default is parameter.empty:
        return "required"
    plain = isinstance(parameter.default, str | int | float | tuple | None)
    return repr(parameter.default) if plain else "given"


def members(kind):
    fields = dataclasses.fields(kind) if dataclasses.is_dataclass(kind) else ()
    own = [name for base in kind.__mro__ if "shopbench" in base.__module__ for name in vars(base)]
    return sorted({name for name in [*own, *(f.name for f in fields)] if not name.startswith("_")})


def signatures(module_name):
    """By name, also Class.member. What cannot be called has None."""
    module = importlib.import_module(f"shopbench.{module_name}")
    defined = (
        n for n, v in vars(module).items() if getattr(v, "__module__", "") == module.__name__
    )
    found = {}
    for name in getattr(module, "__all__", [name for name in defined if name[0] != "_"]):
        value = getattr(module, name)
        found[name] = parameters(value) if callable(value) else None
        for member in members(value) if isinstance(value, type) else ():
            method = getattr(value, member, None)
            found[f"{name}.{member}"] = parameters(method) if callable(method) else None
    return found


def printed(command):
    with contextlib.redirect_stdout(io.StringIO()) as output:
        assert invoke(command.split()) == 0
    return output.getvalue()


def flags(command):
    return sorted(set(re.findall(r"^  (?:-\w, )?(--[\w-]+)", printed(f"{command} --help"), re.M)))


def json_keys(command):
    def paths(value, path):
        if isinstance(value, dict):
            for key, inner in value.items():
                yield f"{path}{key}"
                yield from paths(inner, f"{path}{key}.")
        elif isinstance(value, list):
            for inner in value:
                yield from paths(inner, path)

    return sorted(set(paths(json.loads(printed(f"{command} --json")), "")))


if __name__ == "__main__":
    parts = {
        "python": {module: signatures(module) for module in MODULES},
        "flags": {command: flags(command) for command in COMMANDS},
        "json": {command: json_keys(command) for command in JSON_COMMANDS},
        "solvers": {
            solver["name"]: solver.get("parameters", {})
            for solver in json.loads(printed("list solvers --json"))["solvers"]
        },
    }
    lines = [
        f' "{part}": {{\n'
        + ",\n".join(f"  {json.dumps(key)}: {json.dumps(value)}" for key, value in found.items())
        for part, found in parts.items()
    ]
    print("{\n" + "\n },\n".join(lines) + "\n }\n}")
