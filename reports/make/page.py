"""A study's page: a template, filled from the runs, with figures beside it."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import jinja2
import pandas as pd
from matplotlib.figure import Figure

from shopbench.bench.report.figures import looks_of, save_figure
from shopbench.bench.runner.host import Host
from shopbench.bench.tables import render
from shopbench.bench.wording import counted, listed
from shopbench.instances.output import atomic_write

from .laboratory import Laboratory
from .parts import INPUTS, PARTS, STUDIES, Part

Facts = dict[str, Any]

#: A solver has the same look in every study.
LOOKS = looks_of(
    [
        *("auto", "ig", "memetic", "tabu-tuned", "tabu:moves=insert", "tabu:restarts=true"),
        *("tabu", "neh", "atcs", "wmdd", "edd", "exact", "cpsat", "pyjobshop"),
        *("ig-rs", "ig-lsps", "ig-rls", "neh-ff"),
    ]
)

TEMPLATES = jinja2.Environment(
    loader=jinja2.FileSystemLoader(Path(__file__).parent / "templates"),
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
    keep_trailing_newline=True,
)
TEMPLATES.filters |= {"as": format, "counted": counted, "listed": listed, "code": "`{}`".format}


@dataclass(frozen=True)
class Page:
    study: str
    laboratory: Laboratory
    folder: Path

    def runs(self, part: str) -> pd.DataFrame | None:
        return self.laboratory.runs(PARTS[part])

    def figure(self, name: str, figure: Figure) -> str:
        """Save the figure, and return the path that the page links to."""
        path = f"figures/{self.study}-{name}.svg"
        (self.folder / path).parent.mkdir(parents=True, exist_ok=True)
        save_figure(figure, self.folder / path)
        return path

    def write(self, facts: Facts) -> Path:
        parts = STUDIES[self.study]
        records = [record for part in parts if (record := self.laboratory.record(part))]
        needed = {name for part in parts for name in part.inputs}
        options = [f"--{name} {kind}" for name, kind in INPUTS.items() if name in needed]
        jobs = max((record.jobs for record in records), default=1)
        text = TEMPLATES.get_template(f"{self.study}.md.jinja").render(
            facts,
            command=" ".join(["python -m reports.make", self.study, f"--jobs {jobs}", *options]),
            hardware=list(dict.fromkeys(_described(record.machine) for record in records)),
            parts=[self._account(part) for part in parts],
            quick=self.laboratory.quick,
        )
        path = self.folder / f"{self.study}.md"
        self.folder.mkdir(parents=True, exist_ok=True)
        atomic_write(path, text)
        return path

    def _account(self, part: Part) -> Facts:
        record, stored = self.laboratory.record(part), self.laboratory.stored(part)
        return {
            "name": part.name,
            "record": record,
            "stored": len(stored),
            "errors": sum(outcome.error is not None for _, outcome in stored),
            "versions": len({(job.solver.spec, job.solver.code) for job, _ in stored}),
            "solvers": len({job.solver.spec for job, _ in stored}),
        }


def table(rows: Iterable[Mapping[str, Any]], formats: Mapping[str, str] | None = None) -> str:
    """Markdown with the rows' keys as headings."""
    return render(pd.DataFrame(list(rows)), "markdown", formats)


def extent(runs: pd.DataFrame) -> Facts:
    """What a page says of a set of runs before it shows them."""
    return {
        "instances": runs["fingerprint"].nunique(),
        "fewest": runs["orders"].min(),
        "most": runs["orders"].max(),
        "seeds": runs["seed"].nunique(),
        "seconds": f"{runs['time_limit'].max():g}",
    }


def verdict(met: bool) -> str:
    return "met" if met else "missed"


def _described(machine: Host) -> str:
    versions = ", ".join(f"{name} {version}" for name, version in machine.versions.items())
    size = f"{counted(machine.cores, 'core')}, {machine.memory / 2**30:.0f} GiB"
    return f"{machine.processor}, {size}, {machine.system}; {versions}"
