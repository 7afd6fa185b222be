import numpy as np
import pandas as pd
import pytest

import lukas
from lukas.data.start import start_rule
from lukas.logic.formula import Variable
from lukas.logic.rewrite.pure import is_pure
from lukas.network.training.propose import crystallized_fit
from lukas.network.training.refine import refine
from problems.paper_formulas import PAPER_FORMULAS

PLANTED = lukas.parse_rule(
    "ill if at least 2 of (age > 60, smoker = yes, pain = chest) otherwise well"
)


@pytest.fixture(scope="module")
def cases():
    rng = np.random.default_rng(0)
    table = pd.DataFrame(
        {
            "age": rng.integers(4, 18, 400) * 5,
            "smoker": rng.choice(["yes", "no"], 400),
            "pain": rng.choice(["chest", "arm", "back", "none"], 400),
        }
    )
    return table, PLANTED.predict(table)


def test_training_from_an_injected_formula_finds_its_missing_clause():
    table = lukas.truth_table(PAPER_FORMULAS["four-valued"])
    variables = [Variable(name) for name in table.columns[:-1]]
    inputs, target = table.to_numpy()[:, :-1], table["value"].to_numpy()
    start = lukas.parse("(i4 and i5 -> i6) and (i1 and i5 -> i2) and (i1 and i2 -> i3)")
    refined = (refine(start, crystallized_fit, inputs, target, variables, n, 0) for n in range(8))
    assert any(np.allclose(formula.evaluate(table), target) for formula in refined)


@pytest.mark.parametrize("method", ["auto", "search", "network", "paper"])
def test_recover_repairs_a_start_and_reports_it(method):
    table = lukas.truth_table("i1 and i3 -> i6")
    found = lukas.recover(table.iloc[:, :-1], table["value"], start="i1 -> i6", method=method)
    assert found.exact
    assert str(found.start.formula) == "i1 -> i6"
    assert found.start.mean_abs_error > 0


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("age <= 60", "well if age <= 60 otherwise ill"),
        ("ill if age > 50..70", "ill if age > 50..70 otherwise well"),
        ('"ill" if pain = "if" otherwise well # otherwise', 'ill if pain = "if" otherwise well'),
    ],
)
def test_a_start_gets_the_classes_that_it_leaves_out(cases, text, expected):
    features, labels = cases
    rule = start_rule(text, features, ["ill", "well"], (labels == "well").astype(int))
    assert rule == lukas.parse_rule(expected)


@pytest.mark.parametrize("start", ["well if age <= 61 and pain in {arm, none}", "age > 50..70"])
def test_learn_refines_a_start(cases, start):
    model = lukas.RuleClassifier(start=start, effort="quick").fit(*cases)
    assert model.score(*cases) == 1
    assert model.size_ == PLANTED.size
    assert model.rule_.otherwise == ("ill" if start.startswith("well") else "well")


@pytest.mark.parametrize(
    ("start", "message"),
    [
        ("ill if weight > 3", "the start: .* no column 'weight'"),
        ("sick if age > 3", "the start: there is no class 'sick'"),
        ("ill if age >", "the start: .*line 1"),
    ],
)
def test_a_bad_start_is_refused(cases, start, message):
    with pytest.raises(lukas.InputError, match=message):
        lukas.RuleClassifier(start=start).fit(*cases)


def test_a_pure_rule_has_no_counting_gate(cases):
    model = lukas.RuleClassifier(pure=True, effort="quick").fit(*cases)
    assert model.score(*cases) == 1
    assert all(is_pure(formula) for point in model.front_ for formula in point.rule.formulas)


@pytest.mark.parametrize(("text", "size"), [("min(x, y)", 3), ("at least 2 of (x, y, z)", 5)])
def test_a_pure_formula_is_exact_and_short(text, size):
    table = lukas.truth_table(text)
    found = lukas.recover(table.iloc[:, :-1], table["value"], pure=True)
    assert found.exact
    assert is_pure(found.formula)
    assert found.formula.size == size


def test_a_start_that_cannot_be_bettered_stays_as_it_was_written(cases):
    assert lukas.RuleClassifier(start=str(PLANTED), effort="quick").fit(*cases).rule_ == PLANTED


def test_a_start_may_have_a_gate_wider_than_the_search_can_count():
    names = [f"x{number}" for number in range(40)]
    inputs = pd.DataFrame(np.random.default_rng(0).integers(2, size=(200, 40)), columns=names)
    start = f"at least 20 of ({', '.join(names)})"
    assert str(lukas.recover(inputs, inputs["x3"], start=start).formula) == "x3"


@pytest.mark.parametrize(("option", "value"), [("start", "x > 5"), ("pure", True)])
def test_a_family_that_cannot_honour_an_option_says_so(option, value):
    table = {"x": list(range(40))}
    model = lukas.RuleClassifier(effort="quick", **{option: value})
    notes = model.fit(table, [x > 20 for x in table["x"]]).notes_
    assert any(f"cannot honour --{option}" in note for note in notes)
