import numpy as np
import pytest
from hypothesis import given

from lukas import InputError, parse
from lukas.logic.rewrite.pure import pure
from support.strategies import case_leaves, case_table, examples, formulas


def names(count):
    return ", ".join(f"x{i}" for i in range(count))


def check(formula, table):
    result = pure(formula)
    text = str(result)
    assert not any(word in text for word in (" of (", "min(", "max(", "<->"))
    assert parse(text) == result
    np.testing.assert_allclose(result.evaluate(table), formula.evaluate(table), atol=1e-9)
    return result


@examples(150)
@given(formulas(max_depth=2))
def test_pure_agrees_on_every_row(formula):
    check(formula, dict(zip("xyz", np.indices((7, 7, 7)).reshape(3, -1) / 6, strict=True)))


@examples(80)
@given(formulas(case_leaves(), max_depth=2))
def test_pure_agrees_on_cases_with_gaps(formula):
    check(formula, case_table())


@pytest.mark.parametrize(("count", "most"), [(3, 5), (5, 19), (8, 124), (12, 400)])
def test_gates_are_exact_and_no_longer_than_by_peeling(count, most):
    generator = np.random.default_rng(0)
    cells = generator.random((count, 500)) ** np.exp(generator.normal(0, 2, 500))
    table = {f"x{i}": column for i, column in enumerate(cells)}
    for k in range(count + 2):
        assert check(parse(f"at least {k} of ({names(count)})"), table).size <= most


@pytest.mark.parametrize("opening", ["min", "max", "at least 2 of "])
def test_wide_gates_parse_back(opening):
    cells = np.random.default_rng(0).random((120, 20)) / 60
    check(parse(f"{opening}({names(120)})"), {f"x{i}": row for i, row in enumerate(cells)})


@pytest.mark.parametrize(
    "text",
    [
        f"at least 30 of ({names(60)})",
        f"at least 1000 of ({names(2000)})",
        " <-> ".join(f"x{i}" for i in range(40)),
        "".join(f"min(a{i}, max(b{i}, " for i in range(49)) + "".join(["z", *["))"] * 49]),
    ],
    ids=["wide", "huge", "doubling", "deep"],
)
def test_too_large_points_to_approximate(text):
    with pytest.raises(InputError, match="lukas approximate"):
        pure(parse(text))
