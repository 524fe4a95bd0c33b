"""Pack stores into an archive."""

import io
import re
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from pathlib import Path

import msgspec

from shopbench.instances.errors import InputError, file_errors, listing, log
from shopbench.instances.formats import native
from shopbench.instances.output import atomic_write, check_writable, to_json
from shopbench.instances.schedule.file import task_records
from shopbench.solvers.registry import SOLVERS

from ..report.files import Report
from ..report.sources import paths_of
from ..runner.store.sources import SUITE
from ..runner.stored_runs import StoredRuns
from ..tables import render
from .layout import FORMAT, MANIFEST, README, RUNS, SCHEDULES, Manifest, Solution, Solver, sha256

_Files = dict[str, str | bytes]


def archive(
    store: str | Path | Sequence[str | Path],
    out: str | Path,
    *,
    include: Iterable[str | Path] = (),
    reference: str | None = None,
    by: str | Sequence[str] = (),
    control: str | None = None,
) -> int:
    """Write the zip file, and return the number of its runs.

    `include` adds files or folders. The other options are those of the report, for its tables.
    """
    if Path(out).suffix.lower() != ".zip":
        raise InputError(f"{out}: an archive must end in .zip")
    with file_errors(out):
        check_writable(Path(out))
    report = Report(store, reference, by, control)
    stored, tuning = report.contents.stored, report.contents.tuning
    if stored is None or len(stored.runs) < len(report.contents.every):
        raise InputError(f"{listing(paths_of(store))}: a table has no schedules; name only stores")

    names = _file_names(stored.instances)
    instances = {name: f"instances/{names[name]}.json" for name in stored.instances}
    runs = stored.runs.drop(columns=["sequence", "late_sequence", "tasks", "cached"])
    runs.insert(0, "run", runs.index + 1)
    solvers, sources = _solvers(stored)
    files: _Files = {
        "README.md": README,
        RUNS: render(runs, "csv") + "\n",
        SCHEDULES: "".join(to_json(solution) + "\n" for solution in _solutions(stored)),
        **{instances[name]: native.dumps(one) for name, one in stored.instances.items()},
        **{f"tables/{name}": text for name, text in report.table_files().items()},
        **({"tuning.json": tuning.to_json() + "\n"} if tuning else {}),
        **sources,
        **_included(include, Path(out)),
    }
    contents = {
        name: one.encode(errors="backslashreplace") if isinstance(one, str) else one
        for name, one in files.items()
    }
    hashes = {name: sha256(content) for name, content in contents.items()}
    commands = [command._asdict() for command in stored.commands]
    manifest = Manifest(FORMAT, instances, hashes, solvers, stored.machines, commands)
    atomic_write(out, _zipped({MANIFEST: to_json(manifest, indent=2).encode()} | contents))
    return len(runs)


def _solutions(stored: StoredRuns) -> Iterator[Solution]:
    """What was ranked, which is what a run had found in time."""
    rows = zip(
        stored.stored, stored.runs["instance"], stored.runs["objective"].notna(), strict=True
    )
    for number, ((run, whole), name, is_solved) in enumerate(rows, 1):
        instance, outcome = run.problem.instance, whole.within(run.budget)
        if not is_solved or outcome.cost is None:
            continue
        objective = Decimal(str(instance.to_objective(outcome.cost)))
        solution = Solution(number, name, run.solver.name, run.seed, instance.sequencing, objective)
        if outcome.sequence is not None:
            solution.sequence = instance.names_of(outcome.sequence)
        if outcome.schedule is not None:
            solution.tasks = task_records(instance, outcome.schedule)
        yield msgspec.structs.replace(solution, checksum=solution.digest())


def _solvers(stored: StoredRuns) -> tuple[list[Solver], _Files]:
    """With the files of users' solvers and of suites, as they were when the runs were made."""
    used = {(run.solver.name, run.solver.key): run.solver for run, _ in stored.stored}.values()
    stems = {owner: Path(name).stem for owner, name, _ in reversed(stored.sources)}
    titles = {one.code: f"{stems[one.code]}-{one.code[:8]}" for one in used if one.code in stems}
    names = _file_names(titles.values())
    folders = {code: f"solvers/{names[title]}" for code, title in titles.items()}
    folders |= {one: f"suites/{one.removeprefix(SUITE)}" for one in stems if one.startswith(SUITE)}
    own = (one for one in used if one.canonical.partition(":")[0] not in SOLVERS)
    if lacking := [one.name for one in own if one.code not in folders]:
        log.warning(f"the store has no source of {listing(lacking)}; --include FILE adds it")
    files: _Files = {
        f"{folders[owner]}/{name}": content
        for owner, name, content in stored.sources
        if owner in folders
    }
    return [Solver(one.name, one.canonical, one.code, folders.get(one.code)) for one in used], files


def _included(paths: Iterable[str | Path], out: Path) -> _Files:
    """A folder's hidden files stay out, such as those of Git."""
    files: _Files = {}
    for path in map(Path, paths):
        with file_errors(path):
            members = sorted(filter(Path.is_file, path.rglob("*"))) if path.is_dir() else [path]
            for member in members:
                inner = member.relative_to(path).parts
                name = "/".join(["included", path.resolve().name, *inner])
                if any(part.startswith(".") for part in inner) or member.resolve() == out.resolve():
                    continue
                content = member.read_bytes()
                if files.setdefault(name, content) != content:
                    raise InputError(f"{member}: another included file has this name")
    return files


def _file_names(names: Iterable[str]) -> dict[str, str]:
    """Harmless on any system, and distinct even where case does not count."""
    found, taken = {}, set()
    for name in names:
        stem = chosen = re.sub(r"[^\w,=-]+", "_", name, flags=re.ASCII).strip("_")[-80:] or "_"
        number = 1
        while chosen.lower() in taken:
            number += 1
            chosen = f"{stem}-{number}"
        found[name] = chosen
        taken.add(chosen.lower())
    return found


def _zipped(files: dict[str, bytes]) -> bytes:
    """Without dates, so that the same runs give the same bytes."""
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as target:
        for name, content in files.items():
            member = zipfile.ZipInfo(name)
            member.external_attr = 0o644 << 16
            target.writestr(member, content, zipfile.ZIP_DEFLATED)
    return data.getvalue()
