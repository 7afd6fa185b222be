"""What `simplify` does beyond rewriting."""

import pytest

import lukas

A = "(a1 or a2) and (a3 or not a4) and (a5 or (a6 and a7))"
SAME_A = "((a7 and a6) or a5) and (a4 -> a3) and (a2 or a1)"
B = "(b1 and b2) or (b3 and not a1) or (b4 and (b5 or b6))"


@pytest.mark.parametrize(
    ("spelled", "short"),
    [
        (f"{A} and (({SAME_A}) -> ({B}))", f"min({A}, {B})"),
        (f"c and {A} and (({SAME_A}) -> ({B}))", f"c and min({A}, {B})"),
        (f"(({B}) -> ({A})) -> ({SAME_A})", f"max({A}, {B})"),
        (f"c <-> ((({A}) -> ({B})) -> ({B}))", f"c <-> max({A}, {B})"),
    ],
)
def test_a_min_or_max_of_large_parts_is_folded_back(spelled, short):
    result = lukas.simplify(spelled)
    assert result.size == lukas.parse(short).size
    assert lukas.prove(result, equals=short).holds
    assert "min(" not in str(lukas.simplify(spelled, pure=True))


def test_a_cut_may_merge_sets_into_a_test_that_was_not_there():
    either = "(c != r) -> (c in {g, b})"
    result = lukas.simplify(f"at least 2 of ({either}, exactly 1 of (age <= 30, x), {either})")
    assert set(result.values) == {"r", "g", "b"}
