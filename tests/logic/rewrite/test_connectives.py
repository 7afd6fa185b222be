"""Writing a formula with a choice of connectives, against its truth table and its printed text."""

import random
import re

import pytest

import lukas
from lukas.errors import InputError
from lukas.logic.rewrite.connectives import NAMES, Connectives

FORMULAS = [
    "not a",
    "a and b",
    "a or not b or c",
    "min(a, max(b, c))",
    "not min(a, not b)",
    "a <-> b",
    "not (a <-> (b -> c))",
    "at least 2 of (a, b, c)",
    "at most 1 of (a, not b, c) or a",
    "exactly 2 of (a, b, not c)",
    "at least 2 points from (3 if a, -1 if b)",
]
ROWS = lukas.truth_table("a or b or c", values=7)


def names_in(formula):
    text = re.sub(r"at least -?\d+ points", "points", str(formula))
    return set(re.findall("|".join(sorted(NAMES, key=len, reverse=True)), text))


@pytest.mark.parametrize("seed", range(40))
def test_what_is_written_is_equivalent_and_has_no_other_connective(seed):
    chance = random.Random(seed)
    names = chance.sample(NAMES, chance.randint(1, 5))
    connectives = Connectives.of(names)
    for formula in map(lukas.parse, FORMULAS):
        if (written := connectives.written(formula)) is None:
            assert not connectives.is_complete
            assert not names_in(formula) <= set(names)
            continue
        assert names_in(written) <= set(names)
        assert lukas.parse(str(written)).evaluate(ROWS) == pytest.approx(formula.evaluate(ROWS))
        assert written.size <= formula.size or not names_in(formula) <= set(names)


@pytest.mark.parametrize(
    ("names", "formula", "written"),
    [
        ("min,max,not", "not min(a, b)", "max(not a, not b)"),
        ("min,not", "max(a, b)", "not min(not a, not b)"),
        ("implies", "not a", "a -> 0"),
        ("AT-LEAST", "a and b", "at least 2 of (a, b)"),
        ("¬, ⊗, ⊕", "min(a, b)", "a and (not a or b)"),
        ("min,max", "not a", None),
        ("min,max,not", "a and b", None),
    ],
)
def test_known_wordings(names, formula, written):
    assert str(Connectives.of(names).written(lukas.parse(formula))) == str(written)


@pytest.mark.parametrize(
    ("given", "pure", "message"),
    [
        ("min,xor", False, "'xor' is no connective; choose from not, and"),
        (" , ", False, "none is named"),
        (3, False, "list of names"),
        ("min,not", True, "a pure formula cannot use min"),
    ],
)
def test_a_bad_choice_is_refused(given, pure, message):
    with pytest.raises(InputError, match=message):
        Connectives.of(given, pure)
