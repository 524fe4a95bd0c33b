"""The cache is only a cache: whatever is wrong with it, a kernel gives the same result."""

import errno
import importlib.util
import itertools
import logging
import os
import subprocess
import sys
import time
from pathlib import Path

import numba
import pytest

from shopbench.solvers.runtime.compiler import claims, folders
from shopbench.solvers.runtime.compiler.dispatcher import kernel_digest
from shopbench.solvers.runtime.compiler.progress import Progress
from shopbench.solvers.runtime.digest import with_imports

KERNEL = """
from shopbench.solvers.runtime.kernels.jit import inlined, kernel

@inlined
def twice(x):
    return 2 * x

@kernel
def tiny(x):
    return twice(x) + 1
"""
DAY = 86_400


@pytest.fixture
def root(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    (tmp_path / "tiny.py").write_text(KERNEL)
    return tmp_path / "cache"


@pytest.fixture
def compiles(root, monkeypatch):
    """Import and call the kernel as a new process would, and say whether it had to be compiled."""

    def call(argument=20):
        spec = importlib.util.spec_from_file_location("tiny", root.with_name("tiny.py"))
        module = importlib.util.module_from_spec(spec)
        monkeypatch.setitem(sys.modules, "tiny", module)
        spec.loader.exec_module(module)
        assert repr(module.tiny(argument)) == repr(2 * argument + 1)
        return not module.tiny.stats.cache_hits

    return call


def files_in(root):
    return sorted(path for path in root.rglob("*") if path.is_file())


def flipped(data):
    middle = len(data) // 2
    return data[:middle] + bytes([data[middle] ^ 1]) + data[middle + 1 :]


@pytest.mark.parametrize(
    "damage",
    [lambda data: data[:-40], lambda data: b"", lambda data: data[::-1], flipped],
    ids=["truncated", "empty", "garbage", "bit-flipped"],
)
def test_a_damaged_file_is_compiled_again_and_mended(root, compiles, damage):
    assert (compiles(), compiles()) == (True, False)
    (file,) = files_in(root)
    file.write_bytes(damage(file.read_bytes()))
    assert (compiles(), compiles()) == (True, False)


def test_a_file_under_the_name_of_another_signature_is_not_believed(root, compiles):
    compiles(20), compiles(0.25)
    first, second = files_in(root)
    contents = first.read_bytes(), second.read_bytes()
    second.write_bytes(contents[0]), first.write_bytes(contents[1])
    assert compiles(20) and compiles(0.25)


@pytest.mark.parametrize("number", [errno.ENOSPC, errno.EROFS], ids=["full", "read-only"])
def test_a_cache_that_takes_nothing_still_gives_and_says_so_once(
    root, compiles, number, monkeypatch, caplog
):
    def refuse(path, *_):
        if number == errno.ENOSPC:
            path.open("wb").close()
        raise OSError(number, os.strerror(number))

    compiles(20)
    before = files_in(root)
    monkeypatch.setattr(Path, "write_bytes", refuse)  # root may write whatever the permissions
    assert [compiles(20), compiles(0.5), compiles(0.5)] == [False, True, True]
    assert files_in(root) == before
    assert caplog.text.count(os.strerror(number)) == 1


def test_a_file_in_the_place_of_the_cache_stays(root, compiles):
    root.write_text("mine")
    assert compiles()
    assert root.read_text() == "mine"


def test_processes_that_write_at_once_leave_every_signature_right(root, compiles):
    code = (
        "import sys, tiny; print(flush=True); sys.stdin.read(); "
        "print([tiny.tiny(x) for x in {}], len(tiny.tiny.stats.cache_misses))"
    )
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True, "cwd": root.parent}
    orders = [[1, 0.25, 1j], [0.25, 1, 1j]]
    both = [subprocess.Popen([sys.executable, "-c", code.format(xs)], **pipes) for xs in orders]
    for process in both:
        process.stdout.readline()
    for process in both:
        process.stdin.close()
    for process, arguments in zip(both, orders, strict=True):
        with process:
            assert process.stdout.read().startswith(str([2 * x + 1 for x in arguments]))
    assert [compiles(x) for x in orders[0]] == [False] * 3
    assert [path.suffix for path in files_in(root)] == [".kernel"] * 3


def test_only_the_claim_of_a_living_process_is_waited_for(tmp_path):
    path, waits = tmp_path / "k.claim", []
    with subprocess.Popen([sys.executable, "-c", "input()"], stdin=subprocess.PIPE) as other:
        signature = claims._signature(other.pid)
        path.write_bytes(signature)
        with claims.claimed(path, lambda: waits.append(other.kill())):
            assert waits
    for stale in signature, b"", b"\xff", b"-1 0", b"9" * 30:
        path.write_bytes(stale)
        with claims.claimed(path, pytest.fail):
            pass
        assert not path.exists()


def test_a_kernel_that_does_not_compile_leaves_no_claim(root, compiles):
    with pytest.raises(numba.TypingError):
        compiles(None)
    assert files_in(root) == []


def test_checking_bounds_does_not_load_unchecked_code(compiles, monkeypatch):
    compiles()
    monkeypatch.setattr(numba.config, "BOUNDSCHECK", not numba.config.BOUNDSCHECK)
    assert compiles()


@pytest.mark.parametrize(
    "part",
    [
        "numba.core.runtime.rtsys",
        "numba.core.cpu.CPUTargetOptions",
        "numba.core.serialize.dumps",
    ],
)
def test_it_still_caches_without_a_private_part_of_numba(compiles, part, monkeypatch):
    compiles(0.5)  # so that Numba's own modules have imported it
    monkeypatch.delattr(part)
    assert (compiles(), compiles()) == (True, False)


def test_the_digest_follows_every_form_of_import(tmp_path):
    texts = {
        "p/a/top.py": "from . import (\n  near as n,  # (x)\n)\nfrom ..b import again\n"
        "from shopbench.instances.model.objectives import Property\n"
        "import shopbench.solvers.runtime.kernels.jit\n",
        "p/a/near.py": "if True:\n    from ..far import x\n",
        "p/far.py": "from .a.top import y\n",
        "p/b/__init__.py": "from .inner import again\n",
        "p/b/inner.py": "again = 1\n",
        "p/a/unused.py": "",
    }
    changed = {"p/b/inner.py": "again = 2\n"}
    crlf = {name: text.replace("\n", "\r\n") for name, text in texts.items()}
    for folder, files in ("one", texts), ("copy", crlf), ("changed", texts | changed):
        for name, text in files.items():
            (tmp_path / folder / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / folder / name).write_bytes(text.encode())
    one, copy, other = (tmp_path / folder / "p/a/top.py" for folder in ("one", "copy", "changed"))
    stems = {"top", "near", "far", "__init__", "inner"}
    assert {path.stem for path in with_imports([one], {})} == stems
    assert kernel_digest(one) == kernel_digest(copy) != kernel_digest(other)


def aged(root, name, days, file="kernels_ab/k-1.py311.nbi"):
    path = root / name / file
    path.parent.mkdir(parents=True)
    path.touch()
    for each in path, root / name:
        os.utime(each, (time.time() - days * DAY,) * 2)
    return root / name


def test_compiling_removes_the_folders_that_nobody_has_used_for_long(root, compiles):
    gone = [aged(root, "a" * 16, 40), aged(root, "b" * 16, 40, "k-1.kernel")]
    kept = [aged(root, "c" * 16, 20), aged(root, "d" * 16, 40, "notes.txt"), aged(root, "x", 40)]
    compiles()
    assert [folder.exists() for folder in gone + kept] == [False] * 2 + [True] * 3


def test_a_folder_in_use_stays_however_old(root, compiles):
    compiles()
    folders.prune(root, time.time() + 400 * DAY)
    assert not compiles()


def test_of_very_many_folders_the_least_recent_go_sooner(root):
    made = [aged(root, f"{k:016x}", 2 + k / 100) for k in range(103)]
    folders.prune(root, time.time())
    assert [folder for folder in made if not folder.exists()] == made[100:]


def test_long_compiling_shows_progress(monkeypatch, caplog):
    caplog.set_level(logging.INFO, "shopbench")
    seconds = itertools.count(1, 3)
    monkeypatch.setattr(time, "monotonic", lambda: next(seconds))
    progress = Progress()
    for function in files_in, flipped:
        with progress.of(function):
            progress.tell()
    progress.tell(), progress.tell()
    first, second = caplog.messages
    assert "happens only once" in first
    assert second.startswith("still compiling: 1 done, now ") and second.endswith("flipped")
