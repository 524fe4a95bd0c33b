"""What child processes share."""

import signal

import pytest

from shopbench.solvers.runtime.processes import ending, start_python, tail


@pytest.mark.parametrize(
    ("status", "errors", "words"),
    [
        (3, "", "ended with exit status 3"),
        (1, "loading\nbad licence\n\n", "ended with exit status 1: bad licence"),
        (-signal.SIGABRT, "", "was ended by SIGABRT"),
        (-signal.SIGKILL, "", "was ended by SIGKILL, perhaps for want of memory"),
        (-40, "", "was ended by signal 40"),
    ],
)
def test_an_ending_is_told_in_one_line(status, errors, words):
    assert ending(status, errors) == words


def test_the_last_words_are_found_however_much_came_before(tmp_path):
    with (tmp_path / "errors").open("w+b") as errors:
        errors.write(b"warning\n" * 10**6 + b"the cause \xff")
        assert ending(1, tail(errors)).endswith(": the cause \ufffd")


def test_a_child_imports_as_its_parent_does_and_passes_no_path_on(tmp_path, monkeypatch):
    source = "import os\ndef main(number): print(number + 1, os.environ.get('PYTHONPATH'))"
    (tmp_path / "nearby.py").write_text(source)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.delenv("PYTHONPATH", raising=False)
    assert start_python("nearby", 6).communicate()[0] == b"7 None\n"
