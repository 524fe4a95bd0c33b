"""The files of an archive, `shopbench-archive/1`."""

import hashlib
import json
from decimal import Decimal
from typing import Any

import msgspec

from ..runner.host import Host

FORMAT = "shopbench-archive/1"
MANIFEST, RUNS, SCHEDULES = "manifest.json", "runs.csv", "schedules.jsonl"

README = """\
# An archive of flow shop experiments

| file | holds |
|---|---|
| `runs.csv` | A row for each run. `shopbench report runs.csv` makes its tables and figures |
| `schedules.jsonl` | Each run's sequence, or its tasks where a sequence does not say all |
| `instances/` | The instances, as JSON |
| `tables/` | The tables, as Markdown, CSV and LaTeX |
| `solvers/`, `suites/`, `tuning.json`, `included/` | Sources and settings, if any |
| `manifest.json` | The commands, hardware and versions, and each file's SHA-256 |

`shopbench verify ARCHIVE.zip` times every schedule again, and compares its objective with that in
`runs.csv`. It runs no code from here. It cannot check running times, bounds or proofs.
"""


class Solver(msgspec.Struct):
    name: str
    spec: str  # with every parameter
    code: str  # the digest of its source and its libraries' versions
    folder: str | None  # of its source; None for a bundled solver, or one from a notebook


class Manifest(msgspec.Struct):
    format: str
    instances: dict[str, str]  # the file of each, by its name in the runs
    files: dict[str, str]  # the SHA-256 of each
    solvers: list[Solver]
    machines: list[Host]
    commands: list[dict[str, str]]


class Solution(msgspec.Struct, omit_defaults=True):
    """A line of SCHEDULES."""

    run: int  # as in RUNS
    instance: str
    solver: str
    seed: int
    sequencing: str
    objective: Decimal
    sequence: list[str] | None = None
    tasks: list[dict[str, Any]] | None = None
    #: A change that happens to keep the objective shows in this.
    checksum: str = ""

    def digest(self) -> str:
        """Of the values, however their JSON is laid out."""
        times = [
            [task.get(key) for key in ("order", "operation", "unit")]
            + [float(task.get("start", 0))]
            for task in self.tasks or ()
        ]
        text = json.dumps([self.run, self.instance, self.sequencing, self.sequence, times])
        return sha256(text.encode())[:16]


def sha256(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()
