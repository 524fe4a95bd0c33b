"""Read the files and folders that a name stands for, with the user's options."""

import re
import sys
from collections.abc import Mapping
from contextlib import nullcontext
from dataclasses import dataclass, replace
from pathlib import Path

from .catalogue import bundled
from .catalogue.bundled import bundled_instance, bundled_names
from .errors import InputError, exists, file_errors, listing, log, notes_about, suggestion
from .formats import registry
from .formats.base import Format, Source, check_bytes, members_of
from .formats.foreign import foreign_kind
from .model.builder import build
from .model.draft import Draft, as_variant, draft_of
from .model.features import Feature
from .model.instance import Instance
from .model.objectives import objective_named
from .options import ReadingOptions
from .output import to_json

_TABLES = ("csv", "xlsx")

_NUMBERED = re.compile(r"(.+)#(-?\d{1,9})", re.DOTALL)


@dataclass(frozen=True)
class Reader:
    """The user's options, ready for any number of files."""

    options: ReadingOptions

    def __post_init__(self) -> None:
        self.options.check()
        _ = self.format

    @property
    def format(self) -> Format | None:
        return registry.format_named(self.options.format) if self.options.format else None

    @property
    def objective(self) -> str | None:
        return self.options.objective_name

    def _source(self, path: Path) -> Source:
        return Source(path, self.options)

    def in_memory(self, given: object) -> Instance:
        """A dict is read like JSON, and a DataFrame like a sheet."""
        pandas = sys.modules.get("pandas")  # whoever has a DataFrame has imported it
        if isinstance(given, Mapping):
            with notes_about("dict"):
                source = Source(Path("dict"), self.options, _as_json(given))
                return self._as_asked(self._built(registry.format_named("json").read(source)[0]))
        if pandas and isinstance(given, pandas.DataFrame):
            from .formats.tables.frame import read_frame

            with notes_about("DataFrame"):
                source = Source(Path("frame"), self.options, b"")
                return self._as_asked(self._built(read_frame(given, source)[0]))
        raise InputError(
            f"expected a name, a path, a DataFrame or a dict, not a {type(given).__name__}; "
            "from_arrays takes arrays"
        )

    def instances(self, name: str, only_one: bool) -> list[Instance]:
        if bundled := bundled_instance(name):
            note_if_shadowed(name)
            return [self.retargeted(bundled)]
        with file_errors(name):
            path, number = path_and_number(name)
            with notes_about(path):
                source = self._source(path)
                return self._read(source, self._format_of(source), number, only_one)

    def mapping_text(self, name: str) -> str:
        """How a table is understood, as the TOML that the option `mapping` takes."""
        from .formats.tables.formats import inspect

        if bundled_instance(name):
            raise InputError(f"{name} is bundled; only a workbook or CSV files have a mapping")
        with file_errors(name):
            path, _ = path_and_number(name)
            with notes_about(path):
                source = self._source(path)
                chosen = self._format_of(source)
                if chosen and chosen.name not in _TABLES:
                    raise InputError(
                        f"it is read as {chosen.name}, which has no mapping; for a table with "
                        "headings, give --format csv"
                    )
                return inspect(source)

    def _format_of(self, source: Source) -> Format | None:
        by_content = self.format or registry.format_by_content(source)
        return by_content or registry.format_by_suffix(source.path)

    def _read(
        self, source: Source, chosen: Format | None, number: int | None, only_one: bool
    ) -> list[Instance]:
        drafts = _drafts(source, chosen)
        count = len(drafts)
        if number is None and only_one and count > 1:
            raise InputError(f"it holds {count} instances; pick one, as in {source.path.name}#1")
        if number is not None and not 1 <= number <= count:
            raise InputError(f"no instance #{number}: it holds {count}, counted from 1")
        instances = []
        for k in range(1, count + 1) if number is None else [number]:
            mark = f"#{k}" if count > 1 else ""
            with notes_about(mark) if mark else nullcontext():
                instance = self._built(replace(drafts[k - 1], name=drafts[k - 1].name + mark))
                if not self._moves_calendar(instance):
                    instance = replace(instance, origin=f"{source.path}{mark}")
                instances.append(self._as_asked(instance))
        return instances

    def _built(self, draft: Draft) -> Instance:
        """With the start and the shifts that were asked for."""
        start = self.options.start_moment or draft.start
        if draft.start not in (None, start):
            log.warning(
                "its times count from the start, so due dates and closures move with --start"
            )
        return build(replace(draft, start=start, shifts=self.options.shift_texts or draft.shifts))

    def _moves_calendar(self, instance: Instance) -> bool:
        """Whether the options make it another problem than the one that its file states."""
        has_calendar = Feature.CALENDARS in instance.features
        return bool(self.options.shifts or (self.options.start and has_calendar))

    def retargeted(self, instance: Instance) -> Instance:
        """With the options, for an instance that was not read with them."""
        if self.options.start or self.options.shifts:
            origin = None if self._moves_calendar(instance) else instance.origin
            with notes_about(instance.name):
                instance = replace(self._built(draft_of(instance)), origin=origin)
        return self._as_asked(instance)

    def _as_asked(self, instance: Instance) -> Instance:
        """With the options' objective, sequencing and variant. Another problem has no origin."""
        if self.options.variant:
            instance = build(as_variant(draft_of(instance), self.options.variant))
        instance = instance.with_sequencing(self.options.sequencing or instance.sequencing)
        if self.objective is None or self.objective == instance.objective:
            return instance
        undated = all(order.due is None for order in instance.orders)
        if undated and objective_named(self.objective).uses_due_dates:
            log.warning(f"{instance.name!r} has no due dates, so no sequence has any tardiness")
        return build(replace(draft_of(instance), objective=self.objective))

    def is_plan(self, folder: Path) -> bool:
        """Whether the folder's CSV files are the sheets of one instance."""
        from .formats.tables.folder import holds_plan

        return holds_plan(self._source(folder))

    def folder(self, folder: Path) -> list[Instance]:
        instances, ignored = [], []
        for path in sorted(members_of(folder), key=_naturally):
            found = self._member(path)
            instances += found
            ignored += [] if found else [path.name + "/" * path.is_dir()]
        if not instances:
            among = f" among {listing(ignored, 8)}" if ignored else ""
            raise InputError(f"{folder}: no instances{among}")
        if ignored:
            with notes_about(folder):
                log.info(f"ignored, as they are not instances: {listing(ignored, 8)}")
        return instances

    def _member(self, path: Path) -> list[Instance]:
        if not (self.is_plan(path) if path.is_dir() else path.is_file()):
            return []
        with notes_about(path) as notes:
            source = self._source(path)
            is_forced = self.format and path.is_file() and self.format.recognises(source)
            if chosen := self.format if is_forced else registry.format_by_content(source):
                return self._read(source, self.format or chosen, None, only_one=False)
            notes.clear()
        return []


def _as_json(document: Mapping[str, object]) -> bytes:
    from .formats.native import FORMAT

    try:
        return to_json({"format": FORMAT, **document}).encode()
    except (NotImplementedError, TypeError, RecursionError, UnicodeError) as error:
        raise InputError(str(error)) from None


def _drafts(source: Source, chosen: Format | None) -> list[Draft]:
    if not source.path.is_dir():
        check_bytes(source.size)
        if not source.first_bytes.strip():
            raise InputError("the file is empty")
    if chosen is None:
        names = ", ".join(known.name for known in registry.formats())
        fault = f"not a format that is recognised; name it with --format ({names})"
        raise InputError(foreign_kind(source) or fault)
    options = source.options
    is_mapped = options.columns or options.operations or options.sheets or options.mapping
    if is_mapped and chosen.name not in _TABLES:
        log.warning(
            f"--column, --sheet, --operations and --mapping are for tables, not for {chosen.name}"
        )
    try:
        drafts = chosen.read(source)
    except InputError as error:
        is_guessed = not options.format and chosen.name != "json" and source.path.is_file()
        raise InputError((is_guessed and foreign_kind(source)) or str(error)) from None
    if not drafts:
        raise InputError(f"it holds no instance in the format {chosen.name}")
    return drafts


def _naturally(path: Path) -> list[tuple[str, int]]:
    """So that 2 sorts before 10."""
    parts = re.findall(r"(\D*)(\d{0,18})", path.name.casefold())
    return [(text, int(digits or -1)) for text, digits in parts]


def path_and_number(name: str) -> tuple[Path, int | None]:
    """The path, and the K of FILE#K."""
    numbered = _NUMBERED.fullmatch(name)
    if name and exists(name):
        return Path(name), None
    if numbered and exists(numbered[1]):
        return Path(numbered[1]), int(numbered[2])
    if name in bundled.suite_names():
        raise InputError(f"{name}: a suite of many instances; `shopbench run` takes those")
    path = Path(numbered[1] if numbered else name)
    beside = [str(entry) for entry in path.parent.iterdir()] if path.parent.is_dir() else []
    hint = suggestion(str(path), [*beside[:2000], *bundled_names()], cutoff=0.7)
    raise InputError(f"{name}: no such file or bundled instance{hint}")


def note_if_shadowed(name: str) -> None:
    """A bundled name means the same in every folder."""
    if Path(name).exists():
        log.warning(f"{name} is the bundled one; for the file or folder here, write ./{name}")
