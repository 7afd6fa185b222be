import numpy as np
import pandas as pd
import pytest
from paper_formulas import PAPER_FORMULAS

import lukas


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
