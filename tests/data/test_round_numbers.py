import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lukas.data.round_numbers import roundest


@pytest.mark.parametrize(
    ("low", "high", "expected"),
    [
        (47, 52, 50),
        (21, 28, 25),
        (21, 23, 22),
        (-3, 8, 0),
        (0.2891, 0.3107, 0.3),
        (-1250, -980, -1000),
        (1.01e-5, 1.23e-5, 1.1e-5),
        (1_000_000_011, 1_000_000_023, 1_000_000_020),
    ],
)
def test_the_roundest_number(low, high, expected):
    assert roundest(low, high) == expected


@settings(derandomize=True)
@given(st.lists(st.floats(allow_nan=False, allow_infinity=False), min_size=2, max_size=2))
def test_it_lies_in_the_range(ends):
    assert min(ends) <= roundest(min(ends), max(ends)) <= max(ends)
