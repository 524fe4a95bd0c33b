"""Make the studies' runs, or those that their store lacks, and write their pages."""

import argparse
import sys
from contextlib import suppress
from pathlib import Path

from shopbench.bench.cli.failures import FAILED, INTERRUPTED, explain
from shopbench.bench.cli.terminal import messages_on_stderr, say
from shopbench.instances import InputError
from shopbench.instances.errors import log
from shopbench.solvers import SolverError

from . import baselines, case, public, solvers, tuning
from .laboratory import Laboratory
from .page import Page
from .parts import INPUTS, PARTS, STUDIES, Part

_REPORTS = Path(__file__).parents[1]
_BUILD = _REPORTS.parent / ".build"
_FACTS = {
    "case": case.facts,
    "solvers": solvers.facts,
    "baselines": baselines.facts,
    "tuning": tuning.facts,
    "public": public.facts,
}
_HELP = {
    "data": "the public sets, in the folders cicirello, orlib-wt, vallada, ruiz-sdst and vrf",
    "rival": "the program to race against",
}


def main() -> int:
    options = _parser().parse_args()
    folder = _BUILD / ("studies-quick" if options.quick else "studies")
    laboratory = Laboratory(folder, options.quick)
    names = list(PARTS) if "all" in options.names else options.names
    parts = [part for name in names for part in STUDIES.get(name) or [PARTS[name]]]
    given = {name: getattr(options, name) for name in INPUTS}
    inputs = {name: str(path.absolute()) for name, path in given.items() if path}
    to_run = [] if options.render_only else list(dict.fromkeys(parts))
    statuses = [_run(laboratory, part, inputs, options.jobs) for part in to_run]
    pages = folder / "pages" if options.quick else _REPORTS
    studies = [study for study, own in STUDIES.items() if set(own) & set(parts)]
    return max(statuses + [_write(Page(study, laboratory, pages)) for study in studies])


def _run(laboratory: Laboratory, part: Part, inputs: dict[str, str], jobs: int) -> int:
    """The exit status. A part that cannot run does not hold up the others."""
    if missing := [f"--{name}" for name in part.inputs if name not in inputs]:
        log.warning(f"{part.name}: left out, since it needs {' and '.join(missing)}")
        return 0
    say(f"running {part.name}")
    try:
        errors = laboratory.run(part, inputs, jobs)
    except (InputError, SolverError) as error:
        return _reported(error)
    if errors:
        say(f"error: {part.name}: {len(errors)} runs failed, such as: {errors[0]}")
    return FAILED if errors else 0


def _write(page: Page) -> int:
    if not any(map(page.laboratory.record, STUDIES[page.study])):
        log.warning(f"{page.study}: the store holds none of its runs, so its page stays as it is")
        return 0
    try:
        print(page.write(_FACTS[page.study](page)))
    except InputError as error:
        return _reported(error)
    return 0


def _reported(error: Exception) -> int:
    message, status = explain(error)
    say(f"error: {message}")
    return status


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser("python -m reports.make", description=__doc__)
    add = parser.add_argument
    choices = list(dict.fromkeys(["all", *STUDIES, *PARTS]))
    add("names", nargs="+", choices=choices, metavar="NAME", help="a study or a part: %(choices)s")
    add("--jobs", type=int, default=1, metavar="N", help="runs at a time")
    for name, kind in INPUTS.items():
        add(f"--{name}", type=Path, metavar=kind, help=_HELP[name])
    add("--quick", action="store_true", help="tiny budgets, and pages under .build/studies-quick")
    add("--render-only", action="store_true", help="write the pages from the store as it is")
    return parser


if __name__ == "__main__":
    with messages_on_stderr(), suppress(KeyboardInterrupt):
        sys.exit(main())
    sys.exit(INTERRUPTED)
