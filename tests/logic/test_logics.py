import pytest

from lukas import InputError, parse, truth_table


@pytest.mark.parametrize(
    ("text", "godel", "product"),
    [
        ("a and b", 0.2, 0.1),
        ("a or b", 0.5, 0.6),
        ("a -> b", 0.2, 0.4),
        ("b -> a", 1, 1),
        ("b <-> a", 0.2, 0.4),
        ("not b", 0.8, 0.8),
        ("b -> 0", 0, 0),
        ("0 -> 0", 1, 1),
        ("max(a, min(a, b))", 0.5, 0.5),
        ("b -> not not b", 1, 1),
    ],
)
def test_known_degrees(text, godel, product):
    for logic, expected in (("godel", godel), ("product", product)):
        assert parse(text).evaluate({"a": 0.5, "b": 0.2}, logic) == pytest.approx([expected])


def test_product_tables_leave_the_grid():
    table = truth_table("x and y", logic="product")
    assert table["value"].equals(table["x"] * table["y"])


def test_gates_and_unknown_logics_are_refused():
    with pytest.raises(InputError, match="only Łukasiewicz"):
        truth_table("at least 2 of (x, y, z)", logic="godel")
    with pytest.raises(InputError, match="godel, product, not 'fuzzy'"):
        truth_table("x", logic="fuzzy")
