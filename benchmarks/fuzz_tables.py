"""Feed damaged tables and workbooks to `load`. Each must load, or be refused in one line.

    python benchmarks/fuzz_tables.py [--seconds 600] [--parsers csv,cells,mapping,xlsx,xls,ods,json]

The seconds are CPU time for each parser. `cells` changes whole cells, rows and headings of plans,
`mapping` changes what `inspect` prints for a file, and the others change bytes. A file that fails
is kept, and the exit status is then 1.
"""

import argparse
import contextlib
import csv
import io
import json
import logging
import os
import random
import shutil
import sys
import tempfile
import traceback
import warnings
import zipfile
from collections import Counter
from collections.abc import Callable
from pathlib import Path
from typing import Any

from python_calamine import load_workbook

from shopbench.instances import InputError, load_all
from shopbench.instances.formats.tables.mapping import ColumnMap, SheetMap
from shopbench.instances.options import COLUMN_ROLES, ROLES, ReadingOptions
from shopbench.instances.reader import Reader

ROOT = Path(__file__).parents[1]
FOLDERS = [ROOT / "tests/data" / name for name in ("files", "workbooks", "typed")]
FOLDERS += [ROOT / "examples/plants"]
SCRAPS = [b"", b"9" * 25, b"e999", b"nan", b"ZZ", *(bytes([b]) for b in b'-"\n,;\0\xff0 9.<>/')]
CELLS = [
    *("", "-", "0", "-1", "1e308", "1e-320", "9" * 30, "1,234", "1.5", "٣", "²", "x", "*", "=1"),
    *("#REF!", "0:40", "25:00", "24:00", "PT1H", "9999-12-31 23:59", "0001-01-01", "13/03/2026"),
    *("2027-03-02T10:00Z", "Total", "initial", "done", "running", "Mon-Fri", "6-14", "unlimited"),
    *("Machine", "Step", "Setup", "Qty", "Due time", "Due week", "M1", "J1", "Break", "Duration"),
    *("Date", "Mon", "Fixed", "SAM", "(min/pc)", "(pcs/h)", "(d)", "()", "/", "From", "To", "dj"),
    *("start", "shifts", "due at", "Product", "Priority", "Route", "After", "diagonal first"),
    *("Operation", "Unit", "Units", "Efficiency", "Only", "Max width", "Running", "Set up for"),
    *("Max wait", "Blocking", "Mill #2", "Sew 1", "Line 1", "Line 1, Line 2", "yes", "1h 5m", "2"),
]
TITLES = ["orders", "routing", "machines", "shifts", "closed", "settings", "setups", "times", "x"]
TITLES += ["operations", "overtime"]
KEYS = [*SheetMap.__annotations__, *ColumnMap.__annotations__]
VALUES = ["0", "1", "2", "-1", "99999", "1e308", "nan", "true", '""', "[]", "{}", '"min"', '"date"']

Plan = dict[str, list[list[str]]]


def samples(suffix: str) -> list[Path]:
    return sorted(path for folder in FOLDERS for path in folder.glob(f"*{suffix}"))


def damaged(content: bytes, rng: random.Random, keeps_length: bool = False) -> bytes:
    if rng.random() < 0.05:
        return content[: rng.randrange(len(content) + 1)]
    for _ in range(rng.randint(1, 4)):
        at, elsewhere = rng.randrange(len(content) + 1), rng.randrange(len(content) + 1)
        scrap = rng.choice([*SCRAPS, content[elsewhere : elsewhere + 12], rng.randbytes(1)])
        cut = len(scrap) if keeps_length else rng.choice([0, 1, 1, 8])
        content = content[:at] + scrap + content[at + cut :]
    return content


def by_bytes(suffix: str) -> Callable[[Path, random.Random], Path]:
    originals = [path.read_bytes() for path in samples(suffix)]

    def write(folder: Path, rng: random.Random) -> Path:
        content = rng.choice(originals)
        if content.startswith(b"PK") and rng.random() < 0.9:
            content = damaged_inside(content, rng)
        else:
            content = damaged(content, rng, keeps_length=suffix == ".xls")
        (folder / f"plan{suffix}").write_bytes(content)
        return folder / f"plan{suffix}"

    return write


def damaged_inside(content: bytes, rng: random.Random) -> bytes:
    packed = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as source, zipfile.ZipFile(packed, "w") as target:
        names = source.namelist()
        weights = [20 if "sheets/" in name or name == "content.xml" else 1 for name in names]
        (victim,) = rng.choices(names, weights)
        for name in names:
            part = bytearray(source.read(name))
            digits = (
                [k for k, byte in enumerate(part) if 48 <= byte <= 57] if name == victim else []
            )
            if digits and rng.random() < 0.7:  # the XML stays well-formed
                for at in sorted(rng.choices(digits, k=rng.randint(1, 6)), reverse=True):
                    part[at : at + 1] = rng.choice([b"", b"0", b"7", b"99999", b"-1", b"9" * 12])
            elif name == victim:
                part = bytearray(damaged(bytes(part), rng))
            target.writestr(name, bytes(part))
    return packed.getvalue()


def by_cells() -> Callable[[Path, random.Random], Path]:
    plans: list[Plan] = [
        {"orders": list(csv.reader(path.read_text("utf-8").splitlines()))}
        for path in samples(".csv")
    ]
    plans += [
        {
            path.stem: list(csv.reader(path.read_text("utf-8").splitlines()))
            for path in folder.iterdir()
        }
        for folder in samples("-a")
    ]
    for book in (load_workbook(path) for path in samples(".xlsx") if "without" not in path.name):
        sheets = {
            name: book.get_sheet_by_name(name).to_python(nrows=8) for name in book.sheet_names
        }
        plans += [
            {name: [list(map(str, row)) for row in rows] for name, rows in sheets.items()}
        ] * 3
    every = [rows for plan in plans for rows in plan.values()]

    def write(folder: Path, rng: random.Random) -> Path:
        plan = dict(rng.choice(plans))
        if rng.random() < 0.2:
            plan[rng.choice(TITLES)] = rng.choice(every)
        for _ in range(rng.randint(1, 4)):
            title = rng.choice(list(plan))
            plan[title] = changed(
                plan[title], rng.choice(rng.choice(rng.choice(every)) or [""]), rng
            )
        for title, rows in plan.items():
            with (folder / f"{title}.csv").open("w", encoding="utf-8", newline="") as file:
                csv.writer(file).writerows(rows)
        return folder

    return write


def changed(original: list[list[str]], borrowed: str, rng: random.Random) -> list[list[str]]:
    rows = [list(row) or [""] for row in original] or [[""]]
    row = rows[0] if rng.random() < 0.4 else rng.choice(rows)
    at, cell = rng.randrange(len(row)), rng.choice([borrowed, rng.choice(CELLS)])
    match rng.randrange(12):
        case 0:
            rows = [list(column) for column in zip(*rows, strict=False)]
        case 1:
            rows.remove(row)
        case 2:
            rows.insert(rng.randrange(len(rows)), rng.choice([list(row), [cell]]))
        case 3:
            rows = [one[:at] + one[at + 1 :] for one in rows]
        case 4:
            rows = [
                [*one, cell if k == 0 else "".join(one[at : at + 1])] for k, one in enumerate(rows)
            ]
        case 5:
            rows = [[*one[:at], cell, *one[at + 1 :]] if k else one for k, one in enumerate(rows)]
        case 6:
            del row[at]
        case 7:
            row[at] += f" {cell}"
        case _:
            row[at] = cell
    return rows


def by_mapping() -> Callable[[Path, random.Random], Path]:
    """Writes a mapping, and beside it a copy of the file that it was printed for."""
    reader, printed = Reader(ReadingOptions(start="2027-03-01 06:00")), {}
    for path in (path for ending in (".csv", ".xlsx", "-a") for path in samples(ending)):
        with contextlib.suppress(InputError):
            lines = reader.mapping_text(str(path)).splitlines()
            printed[path] = [line for line in lines if line and not line.startswith("#")]

    def write(folder: Path, rng: random.Random) -> Path:
        path = rng.choice(list(printed))
        lines = printed[path]
        for _ in range(rng.randint(1, 3)):
            lines = changed_mapping(lines, rng)
        content = "\n".join(lines).encode()
        (folder / "mapping.toml").write_bytes(
            damaged(content, rng) if rng.random() < 0.1 else content
        )
        (shutil.copytree if path.is_dir() else shutil.copy)(path, folder / path.name)
        return folder / path.name

    return write


def changed_mapping(original: list[str], rng: random.Random) -> list[str]:
    lines = list(original) or [""]
    at, names = rng.randrange(len(lines)), [line.partition(" = ")[0].strip('"') for line in lines]
    key, name = lines[at].partition(" = ")[0], json.dumps(rng.choice(names))
    role = rng.choice([*ROLES] if key == "role" else rng.choice([*ROLES.values()]) or COLUMN_ROLES)
    field = f"{rng.choice(KEYS)} = {rng.choice([name, name, f'[{name}]', rng.choice(VALUES)])}"
    match rng.randrange(8):
        case 0:
            del lines[at]
        case 1:
            lines.insert(at + 1, field)
        case 2:
            lines[at] = f"{key} = {rng.choice([name, *VALUES])}"
        case 3:
            lines[at] = f'{key} = {{ role = "{role}", {field} }}'
        case 4:
            lines[at] = lines[at].replace(" }", f", {field} }}", 1)
        case _:
            lines[at] = f"{key} = {json.dumps(rng.choice([role, role, 'ignore']))}"
    return lines


def options(rng: random.Random) -> dict[str, Any]:
    headings = ["Cut", "Due", "Order", "Job", "Qty", "Status", "Weight", "Sew", "Mix"]
    chances = {
        "start": (0.6, "2027-03-01 06:00"),
        "objective": (0.3, rng.choice(["makespan", "weighted_flow_time", "max_tardiness"])),
        "shifts": (0.1, ["Mon-Fri 06:20-14:00"]),
        "columns": (0.15, {rng.choice(headings): rng.choice(COLUMN_ROLES)}),
        "operations": (0.05, rng.sample(headings, 2)),
    }
    return {key: value for key, (chance, value) in chances.items() if rng.random() < chance}


def cpu_time() -> float:
    return sum(os.times()[:4])


def fuzz(parser: str, seconds: float, rng: random.Random, kept: Path) -> Counter[str]:
    makers = {"cells": by_cells, "mapping": by_mapping}
    write = makers[parser]() if parser in makers else by_bytes(f".{parser}")
    outcomes, seen, end = Counter[str](), set(), cpu_time() + seconds
    while cpu_time() < end:
        with tempfile.TemporaryDirectory() as scratch:
            path, keywords, began = write(Path(scratch), rng), options(rng), cpu_time()
            if parser == "mapping":
                keywords["mapping"] = Path(scratch) / "mapping.toml"
            try:
                try:
                    load_all(path, **keywords)
                    outcomes["loaded"] += 1
                except InputError as error:
                    assert str(error).isprintable() and len(str(error)) < 2000, "not one line"
                    outcomes["refused"] += 1
                assert cpu_time() < began + 10, "slow"
            except Exception as error:
                outcomes["failed"] += 1
                where = traceback.extract_tb(error.__traceback__)[-1]
                if (where.filename, where.lineno) not in seen:
                    seen.add((where.filename, where.lineno))
                    copy = shutil.copytree(scratch, tempfile.mkdtemp(dir=kept), dirs_exist_ok=True)
                    print(copy, keywords, traceback.format_exc(-3), flush=True)
    return outcomes


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=600)
    parser.add_argument("--parsers", default="csv,cells,mapping,xlsx,xls,ods,json")
    parser.add_argument("--seed", type=int, default=1)
    given = parser.parse_args()
    logging.disable()
    warnings.simplefilter("error")
    kept, failures = Path(tempfile.mkdtemp(prefix="fuzz-")), 0
    for name in given.parsers.split(","):
        outcomes = fuzz(name, given.seconds, random.Random(given.seed), kept)
        print(f"{name}: {given.seconds:g} s, {dict(outcomes)}", flush=True)
        failures += outcomes["failed"]
    if not failures:
        kept.rmdir()
    sys.exit(bool(failures))


if __name__ == "__main__":
    main()
