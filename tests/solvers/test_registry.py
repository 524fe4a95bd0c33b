"""Specs, and the digest of a solver's code."""

import pytest

from shopbench.instances import InputError
from shopbench.solvers import registry
from shopbench.solvers.registry import canonical, code_digest, solver_from, with_parameters


def test_equal_solvers_have_one_canonical_spec():
    assert canonical("tabu") == canonical(" TABU: tenure = 5, aspiration=false")
    assert canonical("tabu") != canonical("tabu:tenure=6")
    assert "patience=10" in canonical("tabu")
    assert canonical("edd") == "edd"


@pytest.mark.parametrize("name", sorted(set(registry.SOLVERS) - {"pyjobshop"}))
def test_a_canonical_spec_describes_the_same_solver(name):
    assert solver_from(canonical(name)) == solver_from(name)


def test_parameters_are_set_over_those_given():
    changed = with_parameters("tabu:tenure=3,start=edd", {"tenure": 4, "aspiration": True})
    assert changed == "tabu:tenure=4,start=edd,aspiration=true"


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        ("tabo", "unknown solver 'tabo'; did you mean 'tabu'"),
        ("tabo:aspiration", "did you mean 'tabu'"),
        ("edd,tabu", "a spec is one solver"),
        ("", "unknown solver ''"),
        ("tabu:tenur=3", "solver tabu: unknown parameter 'tenur'; did you mean 'tenure'"),
        ("tabu:tenure", "name=value"),
        ("tabu:tenure=1,tenure=2", "given twice"),
        ("cpsat:order=fre", "did you mean 'free'"),
    ],
)
def test_a_bad_spec_is_explained(spec, message):
    with pytest.raises(InputError, match=message):
        solver_from(spec)


def test_a_bundled_solvers_code_is_what_it_uses_and_no_more():
    def files(name):
        return {f"{file.parent.name}/{file.name}" for file in registry._Bundled(name).files()}

    assert {"permutation/rules.py", "timing/step.py"} <= files("edd")
    assert "cp/model.py" in files("cpsat") - files("tabu")
    assert {"cp/pyjobshop_model.py", "cp/search.py"} <= files("pyjobshop")
    assert "dp/search.py" in files("auto") - files("ig")


def test_the_digest_follows_a_file_and_the_neighbours_it_imports(tmp_path):
    (tmp_path / "own.py").write_text("def solve(instance):\n    from parts import first\n")
    (tmp_path / "parts").mkdir()
    (tmp_path / "parts/first.py").write_text("from . import second")
    spec, digests = f"{tmp_path}/own.py:solve", []
    for name in ("parts/second.py", "parts/second.py", "own.py", "unrelated.py"):
        with (tmp_path / name).open("a") as file:
            file.write("# edited\n")
        digests.append(code_digest(spec))
    assert len(set(digests[:3])) == 3
    assert digests[3] == digests[2]


def test_the_digest_follows_a_programs_script(tmp_path):
    script = tmp_path / "solver.sh"
    script.write_text("echo 1")
    before = code_digest(f"sh {script}")
    script.write_text("echo 2")
    assert code_digest(f"sh {script}") != before


@pytest.mark.parametrize(
    "statement",
    [
        "import os, helper as h",
        "x = 1; import helper",
        "try: from helper import *\nexcept ImportError: pass",
        "from helper import (  # (a remark)\n    one,\n)",
        "import os, \\\n    helper",
        "\ufeffimport helper",
    ],
)
def test_the_digest_follows_each_way_to_import_but_not_line_endings(tmp_path, statement):
    spec, digests = f"{tmp_path}/own.py:solve", []
    for helper, ending in ("one = 1\n", "\n"), ("one = 1\n", "\r\n"), ("one = 2\n", "\n"):
        for name, text in ("own.py", f"{statement}\n"), ("helper.py", helper):
            (tmp_path / name).write_bytes(text.replace("\n", ending).encode())
        digests.append(code_digest(spec))
    assert digests[0] == digests[1] != digests[2]
