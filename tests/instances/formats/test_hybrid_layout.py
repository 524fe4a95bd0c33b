"""The text layout of the hybrid flow shops, on invented files."""

import pytest

from shopbench.instances import InputError, load

TIMES = "34\t5\t90\t\n29\t72\t84\t\n8\t61\t17\t\n40\t22\t53\t\n"


def read(tmp_path, text, **options):
    (tmp_path / "shop.txt").write_bytes(text.encode())
    return load(tmp_path / "shop.txt", **options)


@pytest.mark.parametrize("counts", ["4\n3\n", "4 3\n"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
def test_it_is_makespan_on_stages_of_units_with_free_sequencing(tmp_path, counts, line_end):
    shop = read(tmp_path, f"{counts}3\t1\t2\t\n{TIMES}".replace("\n", line_end))
    assert [machine.units for machine in shop.resources] == [3, 1, 2]
    assert (shop.objective, shop.sequencing) == ("makespan", "free")
    assert [order.times for order in shop.orders][::3] == [(34, 5, 90), (40, 22, 53)]


def test_a_line_with_an_order_too_many_is_not_taken_for_it(tmp_path):
    with pytest.raises(InputError, match="expected 4 × 3 numbers"):
        read(tmp_path, f"4\n3\n30 12 25\n{TIMES}")


def test_the_format_can_be_named_where_the_units_could_be_something_else(tmp_path):
    square = "2\n2\n2 1\n30 40\n50 60\n"
    assert read(tmp_path, square).orders[0].due == 2
    assert read(tmp_path, square, format="hybrid").resources[0].units == 2


@pytest.mark.parametrize("units", ["3 0 2", "3 1.5 2"])
def test_a_faulty_number_of_units_is_refused_with_its_line(tmp_path, units):
    with pytest.raises(InputError, match="line 3: a stage's units must be a whole number"):
        read(tmp_path, f"4\n3\n{units}\n{TIMES}", format="hybrid")
