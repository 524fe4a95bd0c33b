"""Numbers as people read them."""

import pytest

from shopbench.bench.wording import amount, listed, percent


@pytest.mark.parametrize(
    ("share", "text"),
    [(0, "0.00%"), (0.8751, "87.51%"), (1e-4, "0.01%"), (1e-9, "<0.01%"), (-1e-9, ">-0.01%")],
)
def test_a_share_that_is_not_zero_never_looks_it(share, text):
    assert percent(share) == text


@pytest.mark.parametrize("text", ["0", "1,200", "0.0001", "115.2935", "12,345,678,901.2345"])
def test_an_amount_has_its_own_digits_and_no_others(text):
    assert amount(float(text.replace(",", ""))) == text


def test_a_large_share_is_grouped():
    assert percent(16.636) == "1,663.60%"


def test_a_list_ends_in_and():
    assert [listed("abc"[:count]) for count in (1, 2, 3)] == ["a", "a and b", "a, b and c"]
