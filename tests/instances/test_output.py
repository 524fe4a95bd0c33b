"""Files are written whole, and users' text stays text."""

import json
import os
from decimal import Decimal

import pytest

from shopbench.instances import InputError
from shopbench.instances.output import (
    atomic_write,
    check_writable,
    from_spreadsheet_text,
    printable,
    spreadsheet_text,
    to_json,
)


def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path, monkeypatch):
    def full_disk(_):
        raise OSError(28, "No space left on device")

    (tmp_path / "plan").write_text("old")
    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(InputError, match="plan: cannot write it: No space"):
        atomic_write(tmp_path / "plan", "new")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_writing_keeps_links_and_permissions(tmp_path):
    real, link = tmp_path / "real", tmp_path / "link"
    real.touch(0o600)
    link.symlink_to(real)
    atomic_write(link, "new")
    assert link.is_symlink()
    assert (real.read_text(), real.stat().st_mode & 0o777) == ("new", 0o600)


def test_control_characters_are_spelt_out():
    assert printable("Áo\x1b[2J\n\x9b\u202e") == "Áo\\x1b[2J\\n\\x9b\\u202e"
    assert str(InputError("a\x1b\nb")) == "a\\x1b\\nb"


@pytest.mark.parametrize("name", ["=1+1", "+A", "-2", "@x", " =x", "'=x", "\tx"])
def test_a_formula_stays_text_and_comes_back(name):
    assert spreadsheet_text(name) == f"'{name}"
    assert from_spreadsheet_text(spreadsheet_text(name)) == name


def test_json_keeps_every_digit_and_no_raw_control_character():
    text = to_json({"cost": Decimal("10000000000000.0001"), "name": "\x1b\x9bÁ"})
    assert text == '{"cost": 10000000000000.0001, "name": "\\u001b\\u009bÁ"}'
    assert json.loads(text)["name"] == "\x1b\x9bÁ"


def test_a_file_that_another_program_holds_is_refused_beforehand(tmp_path, monkeypatch):
    def sharing_violation(*_):
        raise PermissionError(13, "The process cannot access the file")

    (tmp_path / "week.xlsx").touch()
    monkeypatch.setattr(type(tmp_path), "open", sharing_violation)
    with pytest.raises(InputError, match="has it open"):
        check_writable(tmp_path / "week.xlsx")
