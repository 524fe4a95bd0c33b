"""What child processes share."""

import signal
from contextlib import closing

import pytest

from shopbench.solvers.runtime.processes import Channel, Lost, ending, tail


@pytest.mark.parametrize(
    ("status", "errors", "words"),
    [
        (3, "", "ended with exit status 3"),
        (1, "loading\nbad licence\n\n", "ended with exit status 1: bad licence"),
        (-signal.SIGABRT, "", "was ended by SIGABRT"),
        (-9, "", "was ended by SIGKILL, perhaps for want of memory"),
        (-40, "", "was ended by signal 40"),
    ],
)
def test_an_ending_is_told_in_one_line(status, errors, words):
    assert ending(status, errors) == words


def test_the_last_words_are_found_however_much_came_before(tmp_path):
    with (tmp_path / "errors").open("w+b") as errors:
        errors.write(b"warning\n" * 10**6 + b"the cause \xff")
        assert ending(1, tail(errors)).endswith(": the cause \ufffd")


ECHO = """
import os, sys
from shopbench.solvers.runtime.processes import Caller

def main():
    caller = Caller()
    for number in caller.requests():
        print("noise")
        if number < 0:
            sys.exit("it is negative")
        caller.send({"next": number + 1, "path": os.environ.get("PYTHONPATH")})
"""


def test_a_child_imports_as_its_parent_does_replies_and_tells_its_end(tmp_path, monkeypatch):
    (tmp_path / "nearby.py").write_text(ECHO)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.delenv("PYTHONPATH", raising=False)
    with closing(Channel("nearby", dict)) as channel:
        channel.send(6)
        assert channel.wait() == {"next": 7, "path": None}
        channel.send(-1)
        with pytest.raises(Lost, match="ended with exit status 1"):
            channel.wait()
