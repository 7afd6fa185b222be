import numpy as np
import pandas as pd
import pytest

import lukas
from problems.paper_formulas import PAPER_FORMULAS
from problems.planted_formulas import planted, sample


def recover(table, **options):
    return lukas.recover(table.drop(columns="value"), table["value"], **options)


def assert_recovers(text, values=5, **options):
    source = lukas.parse(text)
    table = lukas.truth_table(source, values=values)
    found = recover(table, **options)
    assert found.exact
    assert found.formula.evaluate(table) == pytest.approx(table["value"].to_numpy())
    return found.formula.size - source.size


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("name", PAPER_FORMULAS)
def test_the_papers_formulas_come_back_no_longer(name, seed):
    assert assert_recovers(PAPER_FORMULAS[name], random_state=seed) <= 0


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("not (x <-> y)", 2),
        ("min(x, y)", 5),
        ("max(x, y, z)", 5),
        ("x <-> y", 7),
        ("at least 2 of (not x, y, z)", 5),
        ("x or x", 5),
        ("x and y -> z", 41),
    ],
)
def test_other_connectives_come_back_no_longer(text, values, seed):
    assert assert_recovers(text, values, random_state=seed) <= 0


@pytest.mark.parametrize("name", "1234")
def test_networks_alone_are_exact_on_the_first_four(name, monkeypatch):
    monkeypatch.delattr("lukas.search.annealer.walk")
    assert_recovers(PAPER_FORMULAS[name], method="network")


def test_the_search_alone_finds_the_deep_formula():
    assert assert_recovers(PAPER_FORMULAS["deep"], method="search") <= 0


@pytest.mark.parametrize("decimals", [2, 3, 4])
def test_thirds_may_be_typed_with_few_decimals(decimals):
    table = lukas.truth_table(PAPER_FORMULAS["four-valued"], values=4)
    found = recover(table.round(decimals))
    assert found.exact
    assert found.formula.size <= 11
    assert found.formula.evaluate(table) == pytest.approx(table["value"].to_numpy())


@pytest.mark.parametrize("slip", [0.25, 0.001])
def test_one_wrong_row_in_thousands_is_not_exact(slip):
    table = lukas.truth_table(PAPER_FORMULAS["4"])
    truth = table["value"].to_numpy().copy()
    table.loc[np.flatnonzero(truth == 1)[1000], "value"] -= slip
    found = recover(table, effort="quick")
    assert not found.exact
    assert found.formula.evaluate(table) == pytest.approx(truth)
    assert found.mean_abs_error == pytest.approx(slip / len(table))


def test_a_tolerance_buys_a_shorter_formula():
    found = recover(lukas.truth_table(PAPER_FORMULAS["6"]), tolerance=0.002)
    assert 0 < found.mean_squared_error <= 0.002
    assert found.formula.size < 11
    assert not found.exact


def test_a_constant_table_gives_a_constant():
    assert str(lukas.recover({"x": [0, 0.5, 1]}, [1, 1, 1]).formula) == "1"


def test_the_answer_does_not_depend_on_the_number_of_jobs():
    rng = np.random.default_rng(0)
    table = pd.DataFrame(rng.integers(5, size=(60, 5)) / 4, columns=[*"abcd", "value"])
    table["value"] = lukas.parse("a and b or c and not value").evaluate(table)
    found = {str(recover(table, effort="quick", n_jobs=jobs).formula) for jobs in (1, 2, 5)}
    assert len(found) == 1


@pytest.mark.parametrize(
    ("inputs", "target", "message"),
    [
        ({"x": [0, 1.5]}, [0, 1], "'x', row 2: 1.5 is not a degree"),
        ({"x": [0, 1]}, [None, 1], "'y', row 1: a degree is missing"),
        ({"x": [0, 1]}, [0], "2 rows, but the target has 1"),
        ({"x": []}, [], "no rows"),
    ],
)
def test_bad_tables_are_refused(inputs, target, message):
    with pytest.raises(lukas.InputError, match=message):
        lukas.recover(inputs, target)


def spoiled(table, how):
    rng, inputs = np.random.default_rng(0), table.columns[:-1]
    table = table.copy()
    if how == "output noise":
        table["value"] += rng.normal(0, 0.1, len(table))
    elif how == "input noise":
        table[inputs] += rng.normal(0, 0.05, (len(table), len(inputs)))
    else:
        replaced = rng.random(len(table)) < 0.05
        table.loc[replaced, "value"] = rng.integers(5, size=replaced.sum()) / 4
    return table.clip(0, 1)


@pytest.mark.parametrize("how", ["output noise", "input noise", "replaced outputs"])
@pytest.mark.parametrize("name", "24")
def test_the_formula_under_the_noise_is_found_and_the_noise_reported(name, how):
    source = lukas.parse(PAPER_FORMULAS[name])
    clean = lukas.truth_table(source)
    noisy = spoiled(clean, how)
    found = recover(noisy, effort="quick")
    assert found.formula.size == source.size
    assert found.formula.evaluate(clean) == pytest.approx(clean["value"].to_numpy())
    assert not found.exact
    left = np.abs(source.evaluate(noisy) - noisy["value"]).mean()
    assert found.mean_abs_error == pytest.approx(left)


def test_a_clause_that_few_rows_show_is_found_under_noise():
    source = lukas.parse(PAPER_FORMULAS["5"])
    clean = lukas.truth_table(source)
    found = recover(spoiled(clean, "output noise"), effort="quick")
    assert found.formula.evaluate(clean) == pytest.approx(clean["value"].to_numpy())


def test_real_inputs_among_useless_ones():
    source = lukas.parse(PAPER_FORMULAS["deep"])
    names = [*source.columns, *(f"u{number}" for number in range(30))]
    inputs = pd.DataFrame(np.random.default_rng(0).random((6000, 36)), columns=names)
    found = lukas.recover(inputs[:3000], source.evaluate(inputs[:3000]))
    assert found.exact
    assert found.formula.evaluate(inputs) == pytest.approx(source.evaluate(inputs))


@pytest.mark.parametrize(("rows", "columns", "values"), [(60, 30, 2), (400, 6, 5), (400, 6, 1000)])
def test_pure_noise_gets_a_constant(rows, columns, values):
    cells = np.random.default_rng(0).integers(values, size=(rows, columns + 1)) / (values - 1)
    found = lukas.recover(cells[:, 1:], cells[:, 0], effort="quick")
    assert found.formula.size == 0
    assert not found.exact


def test_one_true_row_of_a_whole_table_is_no_noise():
    assert assert_recovers(" and ".join("abcdefghij"), values=2) == 0


@pytest.mark.parametrize(("literals", "variables"), [(16, 10), (32, 14), (48, 16)])
def test_a_planted_formula_comes_back_right_on_fresh_rows(literals, variables):
    source = planted(literals, variables, seed=0)
    found = lukas.recover(*sample(source, 50_000, seed=0))
    fresh, degrees = sample(source, 200_000, seed=1)
    assert found.exact
    assert found.formula.size <= 1.15 * literals
    assert np.allclose(found.formula.evaluate(fresh), degrees)


@pytest.mark.parametrize("on_grid", [True, False])
def test_heavy_input_noise_does_not_hand_the_win_to_a_constant(on_grid):
    source, rng = lukas.parse(PAPER_FORMULAS["2"]), np.random.default_rng(0)
    cells = rng.integers(5, size=(2000, 3)) / 4 if on_grid else rng.random((2000, 3))
    clean = pd.DataFrame(cells, columns=source.columns)
    blurred = (clean + rng.normal(0, 0.15, clean.shape)).clip(0, 1)
    found = lukas.recover(blurred, source.evaluate(clean), effort="quick")
    assert np.abs(found.formula.evaluate(clean) - source.evaluate(clean)).mean() < 0.02
