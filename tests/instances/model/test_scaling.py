"""Decimals become exact integers."""

from decimal import Decimal

import pytest

from shopbench.instances.model.scale import Column, scale, unscale


def scaled(*columns):
    ticks, factor = scale([Column(values, lambda i: f"value {i}") for values in columns])
    return [column.tolist() for column in ticks], factor


@pytest.mark.parametrize(
    ("values", "ticks", "factor"),
    [
        ([3, 4.0, 0], [3, 4, 0], 1),
        ([0.1 + 0.2, 1], [3, 10], 10),
        ([1.1 * 3, 2.9999999999999996], [33, 30], 10),
        ([0.0001, 4.35], [1, 43500], 10_000),
        ([2**53 + 1], [2**53 + 1], 1),
        ([Decimal("12345678901234.5678")], [123456789012345678], 10_000),
    ],
)
def test_four_places_are_exact_and_noise_is_not_a_place(values, ticks, factor, caplog):
    assert scaled(values) == ([ticks], factor)
    assert not caplog.records


def test_columns_share_one_scale():
    assert scaled([1], [0.25], [1.5]) == ([[100], [25], [150]], 100)


def test_more_places_are_rounded_with_a_warning_that_names_the_first(caplog):
    assert scaled([1, 2 / 3, 1 / 3]) == ([[10_000, 6667, 3333]], 10_000)
    assert caplog.messages == ["numbers are rounded to 4 decimal places (value 1)"]


def test_unscaling_loses_no_digit():
    assert [unscale(300, 100), unscale(435, 100)] == [3, 4.35]
    assert unscale(10**17 + 1, 10**4) == Decimal("10000000000000.0001")
