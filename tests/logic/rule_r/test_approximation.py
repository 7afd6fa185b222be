from itertools import permutations, product

import numpy as np
import pytest

from lukas import InputError, parse
from lukas.logic.formula import And, AtLeast, Or
from lukas.logic.rewrite.normal_form import fingerprint
from lukas.logic.rule_r.approximation import approximate
from lukas.logic.rule_r.neurons import Chain, classify, rewritings, rule_r
from lukas.logic.similarity import similarity

THREE = "at least 2 of (not x1, x2, x3)"
FIVE = "at least 4 of (not x1, x2, not x3, x4, not x5)"
THREE_LAMBDAS = {2: 0.125, 3: 0.1296, 4: 0.1302, 5: 0.13, 6: 0.1296}
THREE_LAMBDAS |= {10: 0.1283, 11: 0.1281, 21: 0.1268, 31: 0.1263, 51: 0.1258}
FIVE_LAMBDAS = {
    2: [0.0938, 0.0938, 0.1562, 0.3438],
    3: [0.0823, 0.0782, 0.1481, 0.3745],
    5: [0.0712, 0.0633, 0.1378, 0.3963],
}


def neuron(k, count):
    return parse(f"at least {k} of ({', '.join(f'x{i}' for i in range(count))})")


def near(value):
    return pytest.approx(value, abs=5.1e-5)


@pytest.mark.parametrize(("values", "expected"), THREE_LAMBDAS.items())
def test_three_input_lambdas(values, expected):
    for form in ("x3 or (not x1 and x2)", "x3 and (not x1 or x2)", "not x1 and (x2 or x3)"):
        assert similarity(THREE, form, values) == near(expected)
    assert approximate(THREE, values).similarity == near(expected)


@pytest.mark.parametrize(("values", "expected"), FIVE_LAMBDAS.items())
def test_five_input_lambdas(values, expected):
    gate = parse(FIVE)
    chains = [Chain((0, 1, 2, 3, 4), tuple(i != j for i in range(4))) for j in (3, 2, 1, 0)]
    assert [similarity(gate, c.formula(gate.operands), values) for c in chains] == near(expected)
    assert approximate(gate, values).similarity == near(min(expected))


def test_similarity_takes_the_variables_of_both():
    assert similarity("x and y", "x and z", values=2) == 0.25


def test_a_large_table_is_sampled():
    names = [f"x{i}" for i in range(30)]
    found = similarity(f"x0 or ({' and '.join(names)} and 0)", "0", values=2)
    assert not found.exact
    assert found.standard_error == pytest.approx(0.5 / 100_000**0.5, rel=0.01)
    assert abs(found - 0.5) < 4 * found.standard_error


def test_classify_agrees_with_the_neurons_table():
    rows = np.array(list(product([0, 0.5, 1], repeat=3)))
    for weights, bias in product(product([-1, 1], repeat=3), range(-4, 6)):
        table = (rows @ weights + bias).clip(0, 1)
        total = np.where(np.array(weights) > 0, rows, 1 - rows).sum(axis=1)
        kinds = {
            "constant": np.ptp(table) == 0,
            "conjunction": (table == (total - 2).clip(0, 1)).all(),
            "disjunction": (table == total.clip(0, 1)).all(),
            "unrepresentable": True,
        }
        assert classify(weights, bias) == next(kind for kind in kinds if kinds[kind])
    with pytest.raises(InputError, match="whole numbers"):
        classify([0.5], 0)


def closure(formula):
    if isinstance(formula, AtLeast):
        for step in rule_r(formula):
            yield from (step.over((step.operands[0], end)) for end in closure(step.operands[1]))
    else:
        yield formula


@pytest.mark.parametrize("k", [2, 3, 4])
def test_rewritings_are_every_chain_once(k):
    gate = neuron(k, 5)
    expected = set()
    for order, kinds in product(permutations(gate.operands), product([And, Or], repeat=4)):
        if kinds.count(And) == k - 1:
            chain = order[0]
            for kind, operand in zip(kinds, order[1:], strict=True):
                chain = kind((operand, chain))
            expected.add(fingerprint(chain))
    listed = [fingerprint(chain) for chain in rewritings(gate)]
    assert len(listed) == len(expected)
    assert set(listed) == expected == set(map(fingerprint, closure(gate)))


def test_rewritings_are_lazy():
    assert next(rewritings(neuron(20, 40))).size == 40


@pytest.mark.parametrize(("k", "count"), [(2, 4), (2, 5), (3, 5), (4, 5)])
@pytest.mark.parametrize("on_data", [False, True])
def test_approximate_matches_brute_force(k, count, on_data):
    gate = neuron(k, count)
    cells = np.random.default_rng(k).random((count, 50))
    data = {f"x{i}": column ** (0.5 + i / 2) for i, column in enumerate(cells)} if on_data else None
    found = approximate(gate, 3, data)
    assert found.optimal
    assert found.similarity == pytest.approx(similarity(gate, found.formula, 3, data))
    least = min(similarity(gate, chain, 3, data) for chain in rewritings(gate))
    assert found.similarity == pytest.approx(least)


def test_twelve_inputs_by_search_come_close_to_counting():
    gate = neuron(6, 12)
    data = dict(zip(gate.columns, np.indices([2] * 12).reshape(12, -1), strict=True))
    counted, searched = approximate(gate, 2), approximate(gate, data=data)
    assert (counted.optimal, searched.optimal) == (True, False)
    assert counted.similarity == pytest.approx(similarity(gate, counted.formula, 2))
    assert searched.similarity == pytest.approx(counted.similarity, abs=0.01)


@pytest.mark.parametrize(
    "text",
    [
        "at least 2 of (a, at most 1 of (b, c, d), exactly 2 of (a, c, d, e)) -> e",
        "at most 2 of (a, b, not c, d, e)",
        "at least 2 of (a, a, b)",
        "at least 2 of (a, b, at least 2 of (c, d, e))",
    ],
)
def test_every_gate_is_replaced(text):
    found = approximate(text)
    assert " of (" not in str(found.formula)
    assert found.similarity == pytest.approx(similarity(text, found.formula))
    assert found.similarity < 0.25


@pytest.mark.parametrize("k", [0, 3, 4])
@pytest.mark.parametrize("opening", ["at least", "at most", "exactly"])
def test_representable_gates_lose_nothing(opening, k):
    assert approximate(f"{opening} {k} of (a, b, c)").similarity == 0
