"""Proofs and shortening, against brute force on finite grids."""

import subprocess
import sys
from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import lukas
from lukas import InputError, parse, prove, satisfy, simplify
from lukas.logic.formula import Variable
from lukas.logic.proofs import shorten as shortening
from lukas.logic.proofs.samples import Sample
from lukas.logic.proofs.sites import Site, Windows, sites_under
from lukas.logic.proofs.solver import Budget, find_difference
from lukas.logic.rewrite.normal_form import negation_normal
from lukas.logic.rewrite.pure import is_pure
from support.strategies import VARIABLES, case_leaves, case_table, examples, formulas

domains = st.sampled_from([None, 2, 3, 5])


def whole_grid(values):
    """Every row, or for all of [0, 1] those in twelfths."""
    rows = np.array(list(product(np.linspace(0, 1, values or 13), repeat=len(VARIABLES))))
    return dict(zip(VARIABLES, rows.T, strict=True))


def agree(one, other, table):
    return np.allclose(one.evaluate(table), other.evaluate(table), rtol=0, atol=1e-9)


@pytest.mark.parametrize(
    "axiom",
    [
        "x -> (y -> x)",
        "(x -> y) -> ((y -> z) -> (x -> z))",
        "((x -> y) -> y) -> ((y -> x) -> x)",
        "(not y -> not x) -> (x -> y)",
        "max(x -> y, y -> x)",
        "1",
    ],
)
def test_axioms_hold(axiom):
    assert prove(axiom) == lukas.Verdict(True, None)


def test_the_excluded_middle_needs_two_values():
    assert prove("max(x, not x)") == lukas.Verdict(False, {"x": 0.5})
    assert not prove("max(x, not x)", values=3)
    assert prove("max(x, not x)", values=2)
    assert prove("0") == lukas.Verdict(False, {})


@examples(150)
@given(formulas(), formulas(), st.lists(formulas(max_depth=2), max_size=1), domains)
def test_the_solver_agrees_with_brute_force(one, other, premises, values):
    """Without the sample, which would hide a faulty encoding from most examples."""
    table = whole_grid(values)
    differs = np.abs(one.evaluate(table) - other.evaluate(table)) > 1e-9
    for premise in premises:
        differs &= premise.evaluate(table) > 1 - 1e-9
    answer = find_difference(one, other, values, Budget(), premises)
    assert answer.settled
    assert prove(one, other, premises=premises, values=values).holds == (answer.row is None)
    if answer.row is None:
        assert not differs.any()
        return
    row = dict.fromkeys(VARIABLES, 0.0) | {leaf.column: x for leaf, x in answer.row.items()}
    assert not agree(one, other, row)
    assert all(premise.evaluate(row)[0] > 1 - 1e-9 for premise in premises)
    assert values is None or set(row.values()) <= set(table["x"])


@examples(60)
@given(formulas(max_depth=2), domains)
def test_a_formula_equals_its_pure_translation(formula, values):
    assert prove(formula, lukas.pure(formula), values=values)


def test_consequence_is_weaker_than_implication():
    assert prove("x and x", premises=["x"])
    assert not prove("x -> (x and x)")
    assert prove("x", premises="x or x").counterexample == {"x": 0.5}


def test_a_model_that_no_sample_holds():
    seventh = "not x <-> (x or x or x or x or x or x)"
    assert satisfy(seventh).example == {"x": pytest.approx(1 / 7)}
    assert satisfy(seventh, values=8)
    assert satisfy(seventh, values=7) == lukas.Satisfaction(False, None)
    assert satisfy(["x", "x -> y", "not y"]).satisfiable is False


def test_out_of_time_is_unknown():
    names = [f"x{i}" for i in range(16)]
    gates = [f"at least 8 of ({', '.join(order)})" for order in (names, names[1::2] + names[::2])]
    verdict = prove(*map(lukas.pure, map(parse, gates)), time_limit=0.2)
    assert verdict == lukas.Verdict(None, None)
    assert not verdict


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"equals": "age > 50"}, "'age > 50' tests a column"),
        ({"premises": ["c = red"]}, "'c = red' tests a column"),
        ({"values": 1}, "truth values"),
        ({"time_limit": float("nan")}, "time limit"),
    ],
)
def test_bad_questions_are_refused(arguments, cause):
    with pytest.raises(InputError, match=cause):
        prove("x", **arguments)


@pytest.mark.parametrize(
    ("text", "options", "shorter"),
    [
        ("x and (x -> y)", {}, "min(x, y)"),
        ("z and x and (x -> y)", {}, "z and min(x, y)"),
        ("(x -> y) -> y", {}, "max(x, y)"),
        ("(x -> y) -> y", {"values": 2}, "x or y"),
        ("x and (x -> y)", {"pure": True}, "x and (x -> y)"),
        ("min(x, x or y)", {}, "x"),
        ("min(x, max(y, x and z), y)", {}, "min(x, y)"),
        ("x or x or x", {}, "x or x or x"),
        ("x or x or x", {"values": 3}, "x or x"),
        ("max(age > 5, age > 5 and b)", {}, "age > 5"),
    ],
)
def test_known_short_forms(text, options, shorter):
    assert simplify(text, **options) == parse(shorter)


@examples(120)
@given(formulas(), domains)
def test_simplifying_keeps_every_degree(formula, values):
    result = simplify(formula, values)
    assert result.size <= formula.size
    assert agree(result, formula, whole_grid(values))


@examples(40)
@given(formulas(max_depth=2), domains)
def test_a_pure_formula_stays_pure(formula, values):
    formula = lukas.pure(formula)
    result = simplify(formula, values, pure=True)
    assert is_pure(result)
    assert result.size <= formula.size
    assert agree(result, formula, whole_grid(values))


@examples(60)
@given(formulas(case_leaves()))
def test_simplifying_holds_for_tests_of_columns(formula):
    assert agree(simplify(formula), formula, case_table(rows=400))


@examples(60)
@given(formulas())
def test_a_window_holds_only_harmless_degrees(formula):
    table = whole_grid(5)
    formula = negation_normal(formula)
    windows = Windows(Sample(list(map(Variable, table)), np.array(list(table.values()))))
    for site in sites_under(Site(formula)):
        window = windows.of(site)
        assert window.admits(site.formula.evaluate(table))
        *_, (_, probed) = site.rewritings(Variable("probe"))
        for end in window:
            assert agree(probed, formula, {**table, "probe": end.clip(0, 1)})


def test_a_leaf_that_the_sample_misses_is_kept(monkeypatch):
    monkeypatch.setattr(shortening, "BREEDING_ROUNDS", 0)
    needle = parse(" and ".join(f"{'not ' * (i % 2)}x{i}" for i in range(24)))
    assert simplify(needle) == needle


def test_nothing_is_cut_without_a_proof(monkeypatch):
    monkeypatch.setattr(shortening, "PROOF_STEPS", 1)
    assert simplify("min(x, x or y)").size == 3


def test_z3_is_not_imported_without_need():
    script = (
        "import lukas, sys; lukas.simplify('(a and b) or (b and c) or (c and d)');"
        "lukas.prove('x or y'); sys.exit('z3' in sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script], check=True)
