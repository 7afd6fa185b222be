"""The front and the proof of shortness, against a slow list of every formula as text."""

import os
from functools import cache
from itertools import combinations_with_replacement, product
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import lukas
from lukas.data.degrees import DegreeTable
from lukas.logic.rewrite.connectives import Connectives
from lukas.recovery.shortest import shortest
from lukas.runtime.clock import Clock
from problems.paper_formulas import PAPER_FORMULAS

PURE = ["({} and {})", "({} or {})"]
OTHERS = ["min({}, {})", "max({}, {})", "({} <-> {})", "(not ({} <-> {}))"]
OF_THREE = ["at least 2 of", "exactly 1 of", "not exactly 1 of"]


@cache
def every_formula(pure):
    literals = [sign + name for name in "abc" for sign in ("", "not ")]
    forms = PURE if pure else PURE + OTHERS
    twos = combinations_with_replacement(literals, 2)
    pairs = [form.format(*two) for two, form in product(twos, forms)]
    triples = [form.format(*two) for two, form in product(product(pairs, literals), forms)]
    threes = [", ".join(three) for three in combinations_with_replacement(literals, 3)]
    gates = [] if pure else [f"{gate} ({three})" for gate, three in product(OF_THREE, threes)]
    return [lukas.parse(text) for text in ["0", "1", *literals, *pairs, *triples, *gates]]


def cases(seed, rows=25):
    """A loose link between degrees, with no formula behind it."""
    rng = np.random.default_rng(seed)
    inputs = pd.DataFrame(rng.random((rows, 3)).round(2), columns=[*"abc"])
    loose = 0.7 * inputs["a"] - 0.2 * inputs["b"] + rng.normal(0, 0.1, rows)
    return inputs, np.rint(loose.clip(0, 1) * 3) / 3


def squared_error(formula, inputs, target):
    return np.mean((formula.evaluate(inputs) - np.asarray(target)) ** 2)


@pytest.mark.parametrize("pure", [False, True])
def test_the_front_is_exhaustive_up_to_three_tests(pure):
    inputs, target = cases(seed=pure)
    columns = {name: inputs[name].to_numpy() for name in inputs}
    found = lukas.recover(inputs, target, pure=pure, effort="quick", max_size=4)
    errors = [(each.size, squared_error(each, columns, target)) for each in every_formula(pure)]
    for limit in range(4):
        best = [fit for fit in found.front if fit.size <= limit][-1]
        least = min(error for size, error in errors if size <= limit)
        assert best.mean_squared_error == pytest.approx(least)
        assert squared_error(best.formula, inputs, target) == pytest.approx(least)


@pytest.mark.parametrize(("seed", "rows"), [(2, 15), (3, 25), (4, 76)])
def test_a_weak_signal_is_no_constant_and_no_worse_than_a_column(seed, rows):
    inputs, target = cases(seed, rows)
    found = lukas.recover(inputs, target, effort="quick")
    assert 1 <= found.formula.size <= 4
    assert found.mean_squared_error <= np.mean((inputs["a"] - target) ** 2)
    degrees = found.formula.evaluate(inputs)
    shared = np.minimum(degrees, target).sum()
    assert found.consistency == pytest.approx(shared / degrees.sum())
    assert found.coverage == pytest.approx(shared / target.sum())


def test_the_answer_is_no_worse_than_the_start():
    inputs, target = cases(seed=5)
    longest = lukas.recover(inputs, target, effort="quick").front[-1]
    found = lukas.recover(inputs, target, effort="quick", start=longest.formula)
    assert found.mean_squared_error <= longest.mean_squared_error + 1e-12


def test_lipsets_table():
    path = Path(os.environ.get("LUKAS_DATA", ""), "raw", "lipset-fuzzy.csv")
    if not path.is_file():
        pytest.skip("needs LUKAS_DATA")
    table = pd.read_csv(path)
    for columns in (table.columns[:-1], ["DEV", "STB"]):
        found = lukas.recover(table[columns], table["SURV"], effort="quick")
        assert 2 <= found.formula.size <= 3
        assert found.mean_squared_error < 0.0364


@pytest.mark.parametrize("name", "1234")
def test_the_papers_first_formulas_are_proved_shortest(name):
    table = lukas.truth_table(PAPER_FORMULAS[name])
    assert lukas.recover(table.iloc[:, :-1], table["value"]).shortest


@pytest.mark.parametrize("pure", [False, True])
@pytest.mark.parametrize("values", [2, 5, None])
def test_a_padded_formula_is_cut_to_the_least_size_that_fits(values, pure):
    rng, formulas = np.random.default_rng(0), every_formula(pure)
    cells = rng.integers(values, size=(60, 3)) / (values - 1) if values else rng.random((60, 3))
    columns = dict(zip("abc", cells.T, strict=True))
    degrees = np.array([formula.evaluate(columns) for formula in formulas])
    sizes = np.array([formula.size for formula in formulas])
    for place in [*rng.integers(len(formulas), size=12), -9, -70, -140]:
        table = DegreeTable.of("abc", cells, degrees[place])
        padded = lukas.parse(f"({formulas[place]}) and (c -> c)")
        formula, is_proved = shortest(padded, table, Connectives.of(None, pure), Clock())
        assert is_proved
        assert formula.size == sizes[np.abs(degrees - degrees[place]).max(axis=1) < 1e-9].min()
        assert formula.evaluate(columns) == pytest.approx(degrees[place])


@pytest.mark.parametrize(
    "text",
    [
        "exactly 2 of (a, not b, c, d, e)",
        "at least 2 of (min(a, b), c, not d, a)",
        "max(a <-> b, (c and d) or not a)",
        "not exactly 1 of (a and b, c or d, e)",
    ],
)
def test_no_shape_of_five_tests_is_overlooked(text):
    source = lukas.parse(text)
    whole = lukas.truth_table(source)
    table = DegreeTable.of(whole.columns[:-1], whole.to_numpy()[:, :-1], whole["value"].to_numpy())
    formula, _ = shortest(lukas.parse(f"min({text}, a or 1)"), table, Connectives.of(None), Clock())
    assert formula.size <= 5
    assert not table.misses(formula).any()


def test_the_formula_0_has_no_consistency_beside_a_target_that_is_nearly_0():
    found = lukas.recover({"a": [0.123456789, 0.2, 0.4]}, [1e-8, 0.2, 0.3], max_size=0)
    assert (str(found.formula), found.consistency) == ("0", None)


def test_a_start_tells_its_share_of_wrong_rows_and_its_length():
    table, target = {"a": [0, 0.5, 1, 1], "b": [0, 0.5, 1, 0]}, [0, 0.5, 1, 1]
    right, wrong = (lukas.recover(table, target, start=name).start for name in "ab")
    assert (right.wrong_share, wrong.wrong_share) == (0, 0.25)
    assert right.nats < wrong.nats
