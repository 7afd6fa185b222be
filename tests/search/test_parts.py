"""A part's goal and the whole-step evaluator, against the plain evaluator on the whole formula."""

import numpy as np
import pytest

import lukas
from lukas.logic.formula import Variable
from lukas.search.levels import LevelEvaluator
from lukas.search.parts import Part, goal_for, parts_of, with_part

TOP = 4


@pytest.mark.parametrize(
    ("text", "is_folded"),
    [
        ("min(a and b and (c or d or not a), max(b, not c, d and a)) or (c and d)", False),
        ("at least 2 of (a and b, min(c, d, not a), not d or b) and max(a, c)", False),
        ("not exactly 2 of (a and b, min(c, d), not d or b) or exactly 1 of (a or c, d)", True),
    ],
)
def test_missing_a_parts_goal_is_missing_the_formula(text, is_folded):
    formula = lukas.parse(text)
    table = lukas.truth_table(formula)
    variables = [Variable(name) for name in "abcd"]
    evaluator = LevelEvaluator(variables, (table[list("abcd")] * TOP).to_numpy(np.uint8), TOP)
    assert evaluator.levels(formula) / TOP == pytest.approx(table["value"].to_numpy())
    parts = list(parts_of(Part(formula)))
    assert len(parts) > 5
    for part in parts:
        target, floor, ceiling = goal_for(part, formula, evaluator) / TOP
        for other in (part.formula, *variables):
            whole = with_part(formula, part._replace(formula=other))
            errors = np.abs(whole.evaluate(table) - table["value"].to_numpy())
            misses = np.abs(other.evaluate(table).clip(floor, ceiling) - target)
            assert other is not part.formula or not misses.any()
            assert (misses >= errors).all() if is_folded else misses == pytest.approx(errors)
