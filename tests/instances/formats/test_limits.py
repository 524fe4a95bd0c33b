"""A file past a limit is refused before it is held in memory."""

import tracemalloc
import zipfile

import pytest

from shopbench.instances import InputError, load


def table(orders, operations):
    header = ",".join(f"op{k}" for k in range(operations))
    return f"order,due,{header}\n" + "".join(f"o{k},9{',1' * operations}\n" for k in range(orders))


def refusal_and_peak(path):
    tracemalloc.start()
    try:
        with pytest.raises(InputError) as caught:
            load(path)
        return str(caught.value), tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize(("orders", "operations"), [(2000, 1), (1, 100)])
def test_the_limit_itself_is_allowed(plan, orders, operations):
    assert len(plan(table(orders, operations)).orders) == orders
    with pytest.raises(InputError, match="but the limit is"):
        plan(table(orders + (orders > 1), operations + (operations > 1)))


@pytest.mark.parametrize(
    ("name", "head", "line", "message"),
    [
        ("a.csv", "order,due,cut\n", "A,1,2\n", "limit of 2,000 orders"),
        ("a.json", '{"orders": [', '{"name": "A", "times": [1]},', "limit of 2,000"),
        ("a.json", '{"orders": [{"times": [', "1, ", "limit of 100"),
        ("a.txt", "5000 1\n", "0 1\n", "limit is 2,000"),
    ],
)
def test_a_long_file_is_not_read_to_its_end(tmp_path, name, head, line, message):
    (tmp_path / name).write_text(head + line * (2**25 // len(line)))
    refusal, peak = refusal_and_peak(tmp_path / name)
    assert message in refusal
    assert peak < 2**24


def test_a_file_over_256_mb_is_refused_by_its_size(tmp_path):
    with (tmp_path / "a.json").open("wb") as file:
        file.truncate(2**28 + 1)
    refusal, peak = refusal_and_peak(tmp_path / "a.json")
    assert "limit of 256 MB" in refusal
    assert peak < 2**24


def test_a_workbook_is_refused_by_its_unpacked_size(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.xlsx", "w") as archive:
        archive.writestr("xl/worksheets/sheet1.xml", "")
        archive.infolist()[0].file_size = 2**28 + 1
    assert "limit of 256 MB, unpacked" in refusal_and_peak(tmp_path / "a.xlsx")[0]
