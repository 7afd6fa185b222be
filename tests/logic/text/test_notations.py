"""Formulas as papers, LaTeX and other languages write them."""

import re

import pytest

import lukas
from lukas.logic.text.notations import OURS


@pytest.mark.parametrize(
    ("theirs", "ours"),
    [
        (r"\neg x_{1} \oplus (x_2 \otimes \lnot x_{10})", "not x_1 or (x_2 and not x_10)"),
        (r"$\left[ x \odot y \right] \to \bot$", "(x and y) -> 0"),
        (r"\(x \land y\,\lor \top\) ", "max(min(x, y), 1)"),
        (r"x \leftrightarrow \min(y, z)", "x <-> min(y, z)"),
        (r"\mathit{age} \le 5 \Rightarrow \text{a\_b} \in \{1, 2\}", "age <= 5 -> a_b in {1, 2}"),
        ("[x ⊙ y ⊃ ⊥] ≡ ⊤", "((x and y) -> 0) <-> 1"),
        (r"x/\y\/z=>x<=>y", "(max(min(x, y), z) -> x) <-> y"),
        ("x-->y<-->z", "(x -> y) <-> z"),
        ("at least 2 points from [3 if x]", "at least 2 points from (3 if x)"),
    ],
)
def test_other_symbols_are_read(theirs, ours):
    assert lukas.parse(theirs) == lukas.parse(ours)


def test_symbols_inside_quotes_stay_text():
    for symbol in [*OURS, "$", "x_{1}"]:
        test = lukas.parse(f'`{symbol}` = "{symbol}"')
        assert (test.column, test.values) == (symbol, (symbol,))


@pytest.mark.parametrize(
    ("text", "advice"),
    [
        ("55 <= age < 80", "'age >= 55 and age < 80'"),
        ("x or 1 > `a b` ≥ -0.5", "'`a b` < 1 and `a b` >= -0.5'"),
        ("0 < age", "'age > 0'"),
        ("age between 55 and 80", "'age >= 55 and age <= 80'"),
        ("age NOT BETWEEN 55 AND 80", "'not (age >= 55 and age <= 80)'"),
        ("age in [55, 80)", "'age >= 55 and age < 80'"),
        ("age in 55..80", "'age >= 55 and age <= 80'"),
        ("age > 55 and < 80", "'age > 55 and age < 80'"),
        ("if age > 55 then old else young", "'old if age > 55 otherwise young'"),
        ("IF a THEN b\nELSE IF c THEN d ELSE e", "'b if a'"),
        ("CASE WHEN a > 1 THEN b ELSE c END", "'b if a > 1 otherwise c'"),
        ("age is not null", "'is not missing'"),
        ("age == 5", "write '='"),
        ("x^2", "'x and x'"),
        ("Δ(x) -> x", "no Δ"),
        (r"\oplusx", "LaTeX command"),
        ("[x or y)", "cannot close"),
    ],
)
def test_a_foreign_phrase_is_shown_in_our_spelling(text, advice):
    for read, whole in [(lukas.parse, text), (lukas.parse_rule, f"a if {text}\notherwise b")]:
        with pytest.raises(lukas.InputError, match=re.escape(advice)):
            read(text if text.lower().startswith(("if", "case")) else whole)


def test_else_is_shown_as_otherwise():
    with pytest.raises(lukas.InputError, match="otherwise CLASS"):
        lukas.parse_rule("old if age > 55\nelse young")


@pytest.mark.parametrize(
    ("text", "plain"),
    [
        ("¬(¬x ⊕ ¬y)", "x and y"),
        ("¬(¬x ⊗ ¬y)", "x or y"),
        ("¬(¬x ∧ ¬y)", "max(x, y)"),
        ("¬x → ¬y", "y -> x"),
        ("¬x ↔ ¬y", "x <-> y"),
        ("not at least 2 of (not x, not y, not z)", "at least 2 of (x, y, z)"),
        ("y and x", "y and x"),
    ],
)
def test_simplify_drops_needless_negations(text, plain):
    assert str(lukas.simplify(text)) == plain
