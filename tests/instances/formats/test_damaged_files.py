"""A truncated or mutated file loads, or is refused in one line."""

import random
import zipfile

import pytest

from shopbench.instances import InputError, generate, load_all, save

WRITTEN = ["plan.json", "plan.xlsx", "plan", "plan.txt"]
SCRAPS = [b"", b"9" * 25, b"e999", b"nan", *(bytes([byte]) for byte in b'-"\n,;\0\xff0 ')]
SAMPLES = {
    "orders.csv": "Week 3\nJob;Due;Qty;Cut (min);Sew\n"
    "A;15.03.2026;5;1,5;-\nB;;1;2 h;1:30:00\nSum;;6;;",
    "taillard": "number of jobs, number of machines :\n3 2 1 9 9\nprocessing times :\n4 6 8\n5 7 9",
    "orlib": "5 " * 40 + "2 " * 40 + "150 " * 40,
    "cicirello": "Problem Size: 1\nBegin Problem Specification\nProcess Times:\n1\nWeights:\n2\n"
    "Duedates:\n3\nSetup Times:\n-1 0 4\nEnd Problem Specification",
}


def damaged(content, rng):
    if rng.random() < 0.2:
        return content[: rng.randrange(len(content))]
    for _ in range(rng.randint(1, 3)):
        at, elsewhere = rng.randrange(len(content) + 1), rng.randrange(len(content) + 1)
        scrap = rng.choice([*SCRAPS, content[elsewhere : elsewhere + 12], rng.randbytes(1)])
        content = content[:at] + scrap + content[at + rng.choice([0, 1, 1, 8]) :]
    return content


def damage_inside(path, rng):
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist() if "theme" not in name}
    victim = rng.choice(list(parts))
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, damaged(content, rng) if name == victim else content)


@pytest.mark.parametrize("name", [*WRITTEN, *SAMPLES])
@pytest.mark.filterwarnings("error")
def test_a_damaged_file_loads_or_is_refused_in_one_line(tmp_path, name):
    rng, path = random.Random(name), tmp_path / name
    if name in SAMPLES:
        path.write_text(SAMPLES[name])
    else:
        save(generate("line", orders=3, machines=2), path)
    originals = {f: f.read_bytes() for f in (sorted(path.iterdir()) if path.is_dir() else [path])}
    assert load_all(path, start="2026-03-01")
    refusals = []
    for _ in range(80):
        victim = rng.choice(list(originals))
        if name == "plan.xlsx" and rng.random() < 0.7:
            damage_inside(victim, rng)
        else:
            victim.write_bytes(damaged(originals[victim], rng))
        try:
            load_all(path, start="2026-03-01")
        except InputError as error:
            refusals.append(str(error))
        victim.write_bytes(originals[victim])
    assert refusals
    assert all(text.isprintable() and text.startswith(str(path)) for text in refusals)
