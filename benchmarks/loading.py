"""How long loading takes, how it grows with the file, and how soon an oversized file is refused.

    python benchmarks/loading.py [--formats json,txt,csv,xlsx] [--orders 200] [--repeats 3]

Each load runs in a fresh process. Its time leaves out Python's start and `import shopbench`, but
not the import of the format's reader. Refusals are timed from outside. Memory is the peak.
"""

import argparse
import json
import subprocess
import sys
import tempfile
import time
import zipfile
from collections.abc import Iterator
from pathlib import Path

from openpyxl import Workbook
from tabulate import tabulate

from shopbench.instances import generate, save

MACHINES = 20

# The peak comes from /proc where there is one: Linux's ru_maxrss starts at the parent's size.
_LOAD = """
import json, pathlib, re, resource, sys, time
from shopbench.instances import InputError, load

def peak():
    status = pathlib.Path("/proc/self/status")
    if status.exists():
        return int(re.search(r"VmHWM:\\s*(\\d+)", status.read_text())[1]) / 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20

idle, wall, cpu, refused = peak(), time.perf_counter(), time.process_time(), False
try:
    load(sys.argv[1])
except InputError:
    refused = True
wall, cpu = time.perf_counter() - wall, time.process_time() - cpu
print(json.dumps(dict(wall=wall, cpu=cpu, peak=peak(), idle=idle, refused=refused)))
"""


def measure(path: Path, repeats: int) -> dict[str, float]:
    """The quickest of some loads."""
    runs: list[dict[str, float]] = []
    for _ in range(repeats):
        started = time.perf_counter()
        done = subprocess.run([sys.executable, "-c", _LOAD, path], capture_output=True, check=True)
        runs.append(json.loads(done.stdout) | {"process": time.perf_counter() - started})
    return min(runs, key=lambda run: run["wall"])


def megabytes(path: Path) -> float:
    return sum(f.stat().st_size for f in (path.iterdir() if path.is_dir() else [path])) / 2**20


def growth(folder: Path, formats: list[str], smaller: int, repeats: int) -> Iterator[list[object]]:
    for extension in formats:
        for orders in (smaller, round(smaller * 10**0.5)):  # ten times the changeovers
            path = folder / f"line-{orders}{'' if extension == 'csv' else f'.{extension}'}"
            instance = generate("line", orders=orders, machines=MACHINES, changeover=99)
            started = time.process_time()
            save(instance, path)
            writing = time.process_time() - started
            run = measure(path, repeats)
            assert not run["refused"], path
            added = run["peak"] - run["idle"]
            yield [extension, orders, megabytes(path), run["wall"], run["cpu"], added, writing]


def oversized(folder: Path) -> Iterator[Path]:
    """Files past each limit, and one whose header promises more than it holds."""
    orders = ",".join(f'{{"name": "{k}", "times": [1]}}' for k in range(10**6))
    texts = {
        "million-orders.json": f'{{"format": "shopbench/1", "orders": [{orders}]}}',
        "million-orders.csv": "order,due,cut\n" + "".join(f"{k},9,1\n" for k in range(10**6)),
        "2000-operations.csv": "order,due" + ",op" * 2000 + ("\n1,9" + ",1" * 2000) * 2000,
        "billion-orders.txt": "1000000000 20\n0 1 1 2\n",
        "promises-matrices.txt": "2000 1\n" + "0 5\n" * 2000 + "SSD\nM0\n0 1\n",
    }
    for name, text in texts.items():
        (folder / name).write_text(text)
        yield folder / name
    workbook = Workbook(write_only=True)
    sheet = workbook.create_sheet()
    sheet.append(["order", "due", *(f"op {k}" for k in range(100))])
    for number in range(5000):
        sheet.append([f"order {number}", *range(101)])
    workbook.save(folder / "5000-orders.xlsx")
    yield folder / "5000-orders.xlsx"
    bomb = folder / "unpacks-to-300-MB.xlsx"
    with zipfile.ZipFile(bomb, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/worksheets/sheet1.xml", b" " * 300 * 2**20)
    yield bomb
    with (folder / "300-MB.json").open("wb") as file:
        file.truncate(300 * 2**20)
    yield folder / "300-MB.json"


def refusals(folder: Path, repeats: int) -> Iterator[list[object]]:
    for path in oversized(folder):
        run = measure(path, repeats)
        assert run["refused"], path
        yield [path.name, run["process"], run["cpu"], run["peak"]]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--formats", default="json,txt,csv,xlsx")
    parser.add_argument("--orders", type=int, default=200)
    parser.add_argument("--repeats", type=int, default=3)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        loads = list(
            growth(Path(scratch), options.formats.split(","), options.orders, options.repeats)
        )
        headers = ["format", "orders", "file MB", "seconds", "CPU seconds", "added MB", "to write"]
        print(tabulate(loads, headers, floatfmt=".2f"), end="\n\n")
        headers = ["refused", "seconds with start-up", "CPU seconds", "peak MB"]
        print(tabulate(refusals(Path(scratch), options.repeats), headers, floatfmt=".2f"))


if __name__ == "__main__":
    main()
