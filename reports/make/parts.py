"""The parts of the studies. Each is a suite file, and may serve several studies."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from string import Template
from tempfile import TemporaryDirectory

import msgspec

from shopbench.bench.runner.group import Effort, Group, Settings
from shopbench.bench.runner.suite import read_suite
from shopbench.instances.options import ReadingOptions

SUITES = Path(__file__).parents[1] / "suites"

#: What a suite file may leave to the command line, as $name.
INPUTS = {"data": "DIR", "rival": "PROGRAM"}

_QUICK_SHARE = 0.02  # of each time limit
_QUICK_INSTANCES = 6


@dataclass(frozen=True)
class Part:
    name: str
    fewest_orders: int = 1
    most_orders: float = math.inf

    @property
    def suite(self) -> Path:
        return SUITES / f"{self.name}.toml"

    @property
    def inputs(self) -> list[str]:
        return self._template().get_identifiers()

    def groups(self, inputs: Mapping[str, str], quick: bool = False) -> list[Group]:
        """The suite's groups, on one thread, with the instances of this part's sizes."""
        # A JSON string is a TOML string, and the suite file has the quotes.
        escaped = {name: msgspec.json.encode(text).decode()[1:-1] for name, text in inputs.items()}
        with TemporaryDirectory() as folder:
            filled = Path(folder) / self.suite.name
            filled.write_text(self._template().substitute(escaped), encoding="utf-8")
            groups = [
                self._narrowed(group) for group in read_suite(filled, ReadingOptions()).groups
            ]
        return list(map(_shrunk, groups)) if quick else groups

    def _template(self) -> Template:
        return Template(self.suite.read_text(encoding="utf-8"))

    def _narrowed(self, group: Group) -> Group:
        sized = ((case, len(case.instance.orders)) for case in group.cases)
        cases = [case for case, size in sized if self.fewest_orders <= size <= self.most_orders]
        settings = Settings(threads=1).over(group.settings)
        if settings.solvers:  # they are no paths from the filled copy, which is about to go
            settings = replace(settings, solvers=replace(settings.solvers, suite=self.suite))
        return Group(cases, settings)


def _shrunk(group: Group) -> Group:
    effort = group.settings.effort or Effort()
    brief = Effort(
        time_limit=effort.time_limit and effort.time_limit * _QUICK_SHARE,
        ms_per_operation=effort.ms_per_operation and effort.ms_per_operation * _QUICK_SHARE,
    )
    step = math.ceil(len(group.cases) / _QUICK_INSTANCES) or 1
    return Group(group.cases[::step], replace(group.settings, seeds=(1,), effort=brief))


CASE, DESIGN = Part("case"), Part("design")
STUDIES = {
    "case": [CASE],
    "solvers": [
        Part("optima", most_orders=40),
        Part("heuristics"),
        Part("proofs"),
        Part("proofs-comparison", most_orders=30),
        Part("bounds"),
        Part("peers"),
        Part("classic"),
    ],
    "baselines": [Part("baselines")],
    "tuning": [DESIGN, Part("heuristics")],
    "public": [
        Part("cicirello"),
        Part("vallada"),
        Part("ruiz"),
        Part("taillard"),
        Part("vrf"),
        Part("flow-time"),
        Part("reach", most_orders=30),
        Part("race", fewest_orders=50),
        Part("race-pyjobshop"),
    ],
}
PARTS = {part.name: part for parts in STUDIES.values() for part in parts}
