import os
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import lukas
from lukas import InputError, Network
from lukas.network.bounds import search
from support.exact_bounds import random_network

AND = Network(["x", "y"], [([[1, 1]], [-1], "relu")])
# It says old from an age of 50 up, and less readily for the heavy.
AGED = Network(["age", "weight"], [([[0.2, -0.01]], [-9.5], "sigmoid")], ["young", "old"])
SPANS = {"age": (20, 90), "weight": (50, 100)}


def ends(found):
    assert found.proved
    return pytest.approx((found.least.value, found.greatest.value), abs=1e-7)


def test_a_peak_that_no_sample_would_hit_is_found():
    network = Network(
        ["x"],
        [([[1e6]] * 3, [-370_000, -370_001, -370_002], "relu"), ([[1, -2, 1]], [0], "linear")],
    )
    found = lukas.bound(network)
    assert found.greatest.value == pytest.approx(1, abs=1e-6)
    assert found.greatest.at["x"] == pytest.approx(0.370001, abs=1e-9)


def test_graded_entailment():
    assert ends(lukas.bound("z", premises=["x >= 0.7", "y >= 0.9", "x and y -> z"])) == (0.6, 1)


def test_strict_tests_are_strict():
    assert ends(lukas.bound("x > 0.5 and x < 0.5")) == (0, 0)
    assert ends(lukas.bound("x >= 0.5 and x <= 0.5")) == (0, 1)
    assert lukas.bound("x", premises="x > 0.7").least.at["x"] > 0.7


def test_a_formula_cancels_its_own_network_without_search():
    formula = " or ".join(f"(a{i} and not b{i} and a{i + 1})" for i in range(60))
    assert ends(lukas.bound(lukas.inject(formula), formula, time_limit=1e-9)) == (0, 0)


def test_constants_have_no_inputs():
    assert lukas.bound("1").least == lukas.bound("1", minus="0").greatest
    assert lukas.bound("1").least.at == {}


def test_ranges_come_from_a_table_or_fix_an_input():
    table = pd.DataFrame({"age": [30, None, 60], "weight": [50, 80, 100], "name": list("abc")})
    assert lukas.bound(AGED, ranges=table).greatest.at == {"age": 60, "weight": 50}
    assert ends(lukas.bound(AGED, ranges={"age": 50, "weight": 50})) == (0.5, 0.5)


def test_a_sum_can_be_held_against_a_network():
    price = lukas.parse_rule("price = 10 plus (70 if age > 20..90, 5 if weight > 99)")
    network = Network(["age"], [([[1]], [-10], "linear")])
    assert ends(lukas.bound(price, network, SPANS)) == (0, 5)


def test_an_output_is_chosen_by_place_or_class():
    network = Network(["x"], [([[1], [0], [-1]], [0, 0, 0], "softmax")], list("abc"))
    assert lukas.bound(network, output="c") == lukas.bound(network, output=2)
    assert lukas.bound(network, output=0).greatest.value == pytest.approx(
        np.e / (np.e + 1 + 1 / np.e)
    )
    with pytest.raises(InputError, match=r"3 outputs.*a, b, c"):
        lukas.bound(network)


def test_the_result_does_not_depend_on_the_threads(monkeypatch):
    network = random_network(np.random.default_rng(0), (5, 20, 10, 1), ["relu", "relu", "linear"])
    results = []
    for cores in (1, 3):
        monkeypatch.setattr(os, "sched_getaffinity", lambda _, n=cores: range(n), raising=False)
        results.append(lukas.bound(network))
    assert results[0] == results[1]


def test_little_memory_changes_only_the_order(monkeypatch):
    network = random_network(np.random.default_rng(0), (5, 20, 10, 1), ["relu", "relu", "linear"])
    roomy = lukas.bound(network)
    monkeypatch.setattr(search, "MOST_OPEN_BYTES", 10_000)
    assert ends(lukas.bound(network)) == (roomy.least.value, roomy.greatest.value)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"ranges": {"xx": (0, 1)}}, "'xx', which is no input"),
        ({"ranges": {"x": (1, 0)}}, "low end first"),
        ({"ranges": {"x": (0, np.inf)}}, "finite"),
        ({"ranges": {"x": "01"}}, "must be a number or"),
        ({"ranges": [(0, 1)]}, "must be a mapping"),
        ({"ranges": {"x": (0, 5)}, "minus": "x"}, "as a degree.*x > 0..5"),
        ({"premises": ["x > 0.6", "x < 0.4"]}, "no input within the ranges"),
        ({"premises": ["colour = red"]}, "tests a text"),
        ({"premises": [(lukas.parse_rule("a if x otherwise b"), "c")]}, "classes are a, b"),
        ({"output": 1}, "only the output 0"),
        ({"time_limit": 0}, "time limit"),
    ],
)
def test_bad_arguments(arguments, message):
    with pytest.raises(InputError, match=message):
        lukas.bound(AND, **arguments)


def test_prove_takes_networks():
    assert lukas.prove(AND, equals="x and y")
    assert lukas.prove(AND, premises=["x", "y"])
    assert lukas.prove(lukas.inject("x -> (y -> x)")).tolerance == 0
    assert lukas.prove(AND, equals="min(x, y)", values=2)
    row = lukas.prove(AND, equals="min(x, y)", values=3).counterexample
    assert row == {"x": 0.5, "y": 0.5}


def test_prove_takes_tests_with_ranges():
    assert lukas.prove("age > 50 -> age > 40", ranges={"age": (0, 100)})
    assert (
        40
        < lukas.prove("age > 40 -> age > 50", ranges={"age": (0, 100)}).counterexample["age"]
        <= 50
    )


@pytest.mark.parametrize(("age", "holds"), [(53, True), (52, False)])
def test_whether_a_rules_region_always_gets_the_networks_class(age, holds):
    rule = lukas.parse_rule(f"old if age > {age} otherwise young")
    verdict = lukas.prove(AGED, gives="old", premises=[rule], ranges=SPANS)
    assert verdict.holds is holds
    if not holds:
        assert rule.predict(verdict.counterexample) == "old"
        assert AGED.evaluate(verdict.counterexample) < 0.5
    assert not lukas.prove(AGED, gives="young", premises=[rule], ranges=SPANS)


def test_a_class_must_beat_every_other():
    network = Network(["x"], [([[0], [-9], [9]], [0, 2, -7], "linear")])
    assert lukas.prove(network, gives=0, ranges={"x": (0.25, 0.75)})
    assert lukas.prove(network, gives=0, ranges={"x": (0.25, 0.8)}).counterexample == {"x": 0.8}


def test_the_range_of_the_rain_network_needs_no_compiled_code(data_dir):
    code = (
        "import sys, lukas; found = lukas.bound(lukas.Network.load(sys.argv[1]));"
        "print(f'{found.least.value:.6f} {found.greatest.value:.6f}', found.proved,"
        "{'numba', 'onnx', 'sklearn', 'pandas'} & set(sys.modules))"
    )
    command = [sys.executable, "-c", code, data_dir / "networks" / "rain.onnx"]
    assert subprocess.check_output(command, text=True) == "0.038761 0.537844 True set()\n"
