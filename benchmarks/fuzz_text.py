"""Give the reader of text layouts damaged files. Each must load, or be refused in one line.

    python benchmarks/fuzz_text.py [SECONDS [SEED]]

SECONDS are CPU time, and 600 by default.
"""

import logging
import random
import re
import sys
import tempfile
import time
import warnings
from collections import Counter
from pathlib import Path

from shopbench.instances import InputError, load_all
from shopbench.instances.formats.text import NAMED_LAYOUTS

_TITLE = "number of jobs, number of machines, initial seed, upper bound and lower bound :\n"
_PAIRS = "3 2\n0 4 1 5\n0 6 1 7\n0 8 1 9\n"
_MATRIX = "0 1 2\n3 0 4\n5 6 0\n"
SAMPLES = [
    f"{_TITLE}3 2 12345 30 28\nprocessing times :\n4 6 8\n5 7 9\n" * 2,
    "4 2\n4 6 8 1\n5 7 9 2\n30 28\n",
    f"{_PAIRS}SSD\nM0\n{_MATRIX}M1\n{_MATRIX}Reldue\n-1 10 -1 2\n3 -1 -1 -1\n-1 20 -1 0\n",
    f"+++\ninstance a\n+++\nShop 3x2\n{_PAIRS}+++\ninstance b\n{_PAIRS}Objective: makespan\n",
    f"3\n2\n20\t15\t30\n4\t5\n6\t7\n8\t9\n{_MATRIX}{_MATRIX}",
    "Problem Size: 2\nBegin Generator Parameters\nR: 0.2\nEnd Generator Parameters\n"
    "Begin Problem Specification\nProcess Times:\n10\n20\nWeights:\n0\n3\nDuedates:\n5\n25\n"
    "Setup Times:\n-1 0 1\n-1 1 2\n0 1 3\n1 0 4\nEnd Problem Specification\n",
    "n = 3, m = 2\np = [[4, 5], [6, 7], [8, 9]];\nd = [9, 20, 30]\nr: 0;1,5;2\n",
    f"Machine 1: 4 6 8\nMachine 2: 5 7 9\n# due dates\n9 20 30\nSetups\n{_MATRIX}{_MATRIX}",
    "3 2\nJ1 4 5\nJ2 6 7\nJ3 8 9\nUpper bound\n30\n",
    "5 " * 40 + "\n" + "2 " * 40 + "\n" + "150 " * 40,
    "4\n1 14 3 30\n2 6 5 22\n3 21 2 41\n4 9 4 25\n",
    "2 3\n9 6 10\n7 31 8\n0 2 1\n1 0 2\n",
    "2 3 1.5\n2 2 1 5 3 4 1 2 7\n1 1 3 9\n",
    "3\n2\n4711\n0\n9\n4 5\n1\n20\n6 7\n2\n30\n8 9\n",
    "Factories: 1\n3 2\n4 5\n6 7\n8 9\nbest:\n27\n1 2 3\n",
    f"3\np\n4 6 8\nd\n9 20 30\nSetups\n1 2 3\n{_MATRIX}",
]
_WORDS = [
    *("0", "1", "2", "3", "4", "-1", "-2", "0.5", "101", "2000", "2001", "9" * 25, "9" * 400),
    *("1e14", "1e15", "1e308", "-1e308", "1e999", "1e-9", "nan", "-inf", "٣", "²", "1_0"),
    *("", "\n", "\n\n", "\0", "\x1b[2J", "\u2028", "\xa0", "é", *"#,;:([]|"),
]


def damaged(rng: random.Random) -> bytes:
    """A sample with some words, lines or bytes changed, dropped, repeated or brought in."""
    text = rng.choice(SAMPLES)
    for _ in range(rng.choice([1, 1, 2, 3, 8])):
        pattern = rng.choice([r"\S+|\s", r"\S+|\s", r".*\n?"])
        parts, others = (re.findall(pattern, one) or [""] for one in (text, rng.choice(SAMPLES)))
        at = rng.randrange(len(parts))
        new = rng.choice([[], [rng.choice(_WORDS)], [rng.choice(others)], [rng.choice(parts)]])
        parts[at : rng.choice([at, at + 1, at + 1, at + 1, len(parts)])] = new
        text = "".join(parts)
    content = text.encode(rng.choice(["utf-8"] * 9 + ["utf-16"]))
    at = rng.randrange(len(content) + 1)
    return content[:at] + rng.randbytes(rng.random() < 0.05) + content[at:]


def fuzz(seconds: float, seed: int, folder: Path) -> Counter[str]:
    rng, outcomes = random.Random(seed), Counter[str]()
    end = time.process_time() + seconds
    while time.process_time() < end:
        path, content = folder / rng.choice(["a.txt", "a.txt", "a"]), damaged(rng)
        chosen = rng.choice([None, None, "text", rng.choice(NAMED_LAYOUTS).name])
        path.write_bytes(content)
        try:
            outcome = "read" if load_all(path, format=chosen) else "FAILED: no instance"
        except InputError as error:
            outcome = "refused" if len(str(error).splitlines()) == 1 else "FAILED: several lines"
        except Exception as error:
            outcome = f"FAILED: {error!r}"[:100]
        if outcome.startswith("FAILED") and outcome not in outcomes:
            print(f"{outcome}, with --format {chosen} on {content!r}", flush=True)
        outcomes[outcome] += 1
    return outcomes


def main(seconds: str = "600", seed: str = "1") -> int:
    logging.disable(logging.WARNING)
    warnings.simplefilter("error")
    with tempfile.TemporaryDirectory() as folder:
        outcomes = fuzz(float(seconds), int(seed), Path(folder))
    print(f"{outcomes.total():,} files in {seconds} s of CPU time: {dict(outcomes)}")
    return int(not outcomes.keys() <= {"read", "refused"})


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
