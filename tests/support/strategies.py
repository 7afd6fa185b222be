"""Hypothesis strategies for formulas and rules, and tables to evaluate them on."""

from datetime import datetime

import numpy as np
from hypothesis import HealthCheck, settings
from hypothesis import strategies as st

from lukas.logic.formula import (
    FALSE,
    TRUE,
    And,
    AtLeast,
    AtMost,
    Exactly,
    Iff,
    Implies,
    Max,
    Min,
    Missing,
    Not,
    OneOf,
    Or,
    Ramp,
    Threshold,
    Variable,
)
from lukas.logic.quantity import Quantity, Term
from lukas.logic.rewrite.points import score, total_range
from lukas.logic.rule import Branch, Rule

VARIABLES = ("x", "y", "z")
COMPARISONS = ("<", "<=", ">", ">=")
POINTS = (2, -1, 1, 3, -2, 0)
AWKWARD_TEXTS = (
    *("and", "not", "missing", "otherwise", "N", "1st", "größe", "नाम", "x²", "capital-gain"),
    *("a-", "a..b", "price ($)", "a=False", "<0", 'say "no"', "`", "a, b", "#", "a # b", ""),
    *(" ", "two\nlines", "\r\n", "1", "1.0", "-2e5", "2021-03-01", "¬", "\\"),
)
# The number 1 and the texts "1", "1.0" and "True" can match the same cell.
COLOURS = ("red", "green", "blue", 1, "1", "1.0", "True")


def examples(count):
    """Settings for a property test that runs the same examples every time."""
    return settings(
        max_examples=count,
        derandomize=True,
        deadline=None,
        database=None,
        suppress_health_check=[HealthCheck.too_slow],
    )


texts = st.sampled_from(AWKWARD_TEXTS) | st.text(max_size=6)
numbers = st.floats(allow_nan=False)
values = texts | st.integers() | numbers


def variables(names=VARIABLES):
    return st.sampled_from([Variable(name) for name in names])


def awkward_leaves():
    """Every kind of leaf, with any name, value and number."""
    ends = st.lists(st.floats(-1e300, 1e300), min_size=2, max_size=2, unique=True).map(sorted)
    return st.one_of(
        st.builds(Variable, texts),
        st.builds(Missing, texts),
        st.builds(OneOf, texts, st.lists(values, min_size=1, max_size=4).map(tuple)),
        st.builds(Threshold, texts, st.sampled_from(COMPARISONS), numbers | st.datetimes()),
        st.builds(lambda name, rising, ends: Ramp(name, rising, *ends), texts, st.booleans(), ends),
    )


def case_leaves():
    """Every kind of leaf, over the columns of `case_table`."""
    colours = st.lists(st.sampled_from(COLOURS), min_size=1, max_size=2).map(tuple)
    others = [
        *(Threshold("age", comparison, 50.0) for comparison in COMPARISONS),
        *(Ramp("age", rising, 40.0, 60.0) for rising in (False, True)),
        *(Missing(column) for column in ("age", "colour", "x")),
        Threshold("visit", ">=", datetime(2021, 3, 1)),
    ]
    return variables() | st.builds(OneOf, st.just("colour"), colours) | st.sampled_from(others)


def case_table(rows=60, seed=0):
    """Degrees, numbers, categories and dates as lists, each with gaps."""
    choices = {
        **dict.fromkeys(VARIABLES, (0, 1, 0.1, 0.25, 0.5, 0.7, 0.9, None)),
        "age": (20, 40, 45.5, 50, 60, 80, None),
        "colour": ("red", " green ", "blue", "pink", "1", "1.0", True, "", None),
        "visit": ("2020-12-31", "2021-03-01", "2021-03-01T12:30:00", None),
    }
    generator = np.random.default_rng(seed)
    return {
        name: [cells[place] for place in generator.integers(len(cells), size=rows)]
        for name, cells in choices.items()
    }


@st.composite
def formulas(draw, leaves=None, max_depth=3, constants=True, points=True):
    """Formulas with every connective, by default over the variables x, y and z."""
    leaves = variables() if leaves is None else leaves
    kinds = [None, None, Not, Not, And, Or, Implies, Iff, Min, Max, AtLeast, AtMost, Exactly]
    kinds += [score] * points

    def grow(depth):
        kind = draw(st.sampled_from(kinds)) if depth else None
        if kind is None:
            is_constant = constants and draw(st.integers(0, 9)) == 9
            return draw(st.sampled_from([FALSE, TRUE]) if is_constant else leaves)
        least, most = {Not: (1, 1), Implies: (2, 2), Iff: (2, 2), And: (2, 3), Or: (2, 3)}.get(
            kind, (1, 4)
        )
        operands = tuple(grow(depth - 1) for _ in range(draw(st.integers(least, most))))
        if kind is score:
            weights = [draw(st.sampled_from(POINTS)) for _ in operands]
            lowest, highest = total_range(weights)
            return score(
                draw(st.integers(lowest, highest + 1)), zip(weights, operands, strict=True)
            )
        if kind in (AtLeast, AtMost, Exactly):
            return kind(operands, draw(st.integers(0, len(operands) + 1)))
        return kind(operands)

    return grow(max_depth)


def rules(leaves=None, labels=values, max_depth=2):
    """Rules of up to three branches, by default with awkward names and classes."""
    leaves = awkward_leaves() if leaves is None else leaves
    branches = st.lists(st.builds(Branch, labels, formulas(leaves, max_depth)), max_size=3)
    return st.builds(Rule, branches.map(tuple), labels)


def quantities(leaves=None, names=texts, max_depth=2):
    """Sums of up to three terms, by default with awkward names."""
    leaves = awkward_leaves() if leaves is None else leaves
    amounts = st.sampled_from([2400.0, -0.1, 1e-12]) | st.floats(-1e20, 1e20)
    terms = st.lists(st.builds(Term, amounts, formulas(leaves, max_depth)), max_size=3)
    return st.builds(Quantity, names, amounts, terms.map(tuple))
