"""Files of the kinds that people bring, and the same files as LibreOffice saves them."""

import json
from fractions import Fraction

import pytest
from brought import EXPECTED, FILES, keywords_of
from plants import plant_optimum

from shopbench.bench.cli import invoke
from shopbench.instances import InputError, load
from shopbench.instances.notation.time_units import SECONDS


def outcome(path, flags):
    """The instance, or the message without the file's name, which may hold the telling word."""
    try:
        return load(path, **keywords_of(flags))
    except InputError as error:
        return str(error).replace(str(path), "")


@pytest.mark.parametrize("row", EXPECTED, ids=lambda row: row["file"])
def test_a_file_is_read_right_or_refused_for_its_cause(row, caplog):
    found = outcome(FILES / row["file"], row["flags"])
    optimum, _, word = row["value"].partition("|")
    warnings = " ".join(caplog.messages).replace(row["file"], "").lower()
    if isinstance(found, str):
        assert row["expect"] != "optimum", found
        assert (word or optimum) in found.lower()
    elif not (row["expect"] == "warning" and word in warnings):
        assert row["expect"] != "refusal"
        factor = Fraction(SECONDS[found.time_unit], SECONDS[row["unit"]]) if row["unit"] else 1
        assert Fraction(plant_optimum(found), found.cost_scale) * factor == Fraction(optimum)


def test_the_command_line_takes_roles_and_gives_the_unit(capsys):
    flags = "--column Ref=order --column Delta=due:h --operations Alpha,Gamma --solver edd --json"
    assert invoke(["solve", str(FILES / "named-columns-a.csv"), *flags.split()]) == 0
    printed = capsys.readouterr()
    assert json.loads(printed.out)["time_unit"] == "h"
    assert "operations: 'Alpha' -> 'Gamma'; ignored columns: 'Beta'" in printed.err
