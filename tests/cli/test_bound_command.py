import json

import pytest

import lukas
from lukas import Network
from lukas.cli.bound import outwards

RANGES = "--range", "age=20..90", "--range", "weight=50..100"


@pytest.fixture
def aged(run, write):
    """Without names, as exporters write it. It says old from an age of 50 to 52.5 up."""
    layers = [([[0.2, -0.01]], [-9.5], "sigmoid")]
    Network(["x0", "x1"], layers, ["young", "old"]).save("aged.onnx")
    write("people.csv", "age,weight,class\n20,100,young\n90,50,old\n50,70,young\n")
    return "aged.onnx", "--inputs", "age,weight"


def test_formulas(run):
    found = run("bound", "x and y", "--minus", "min(x, y)", "--given", "x >= 0.7", "--json").json
    assert found["proved"]
    assert found["least"]["value"] == pytest.approx(-0.3)
    assert found["least"]["limit"] <= found["least"]["value"]
    assert found["least"]["at"]["x"] == 0.7
    assert run("bound", "max(x, not x)").out.startswith("least 0.5\n  at x = 0.5\ngreatest 1\n")


def test_ranges_and_names_come_from_flags_or_a_table(run, aged):
    flagged = run("bound", *aged, *RANGES)
    assert "at age = 90, weight = 50" in flagged.out
    assert "# of: the probability of old in aged.onnx" in flagged.out
    assert run("bound", "aged.onnx", "--data", "people.csv").out == flagged.out
    fixed = run("bound", "aged.onnx", "--data", "people.csv", "--range", "age=50", "--json").json
    assert fixed["greatest"]["value"] == pytest.approx(0.5, abs=1e-6)


def test_a_rules_region(run, write, aged):
    write("rule.txt", "old if age > 51\notherwise young")
    asked = *aged, *RANGES, "--given", "rule.txt"
    assert run("bound", *asked, "--json").json["least"]["at"]["age"] > 51
    assert run("bound", *asked, "--class", "young", "--json").json["greatest"]["at"]["age"] == 51
    code, out, _ = run("prove", *asked, "--class", "old")
    assert code == 1
    assert "F says young, with a probability of 0.5" in out
    assert run("prove", *asked, "--class", "old", "--given", "weight < 60").code == 0


def test_prove_takes_a_network(run):
    Network(["x", "y"], [([[1, 1]], [-1], "relu")]).save("and.json")
    assert run("prove", "and.json", "--equals", "x and y").out.startswith("holds on all of [0, 1]")
    code, out, _ = run("prove", "and.json", "--equals", "min(x, y)", "--json")
    row = json.loads(out)["counterexample"]
    assert (code, lukas.parse("(x and y) <-> min(x, y)").evaluate(row) < 1) == (1, True)
    assert "any claim follows" in run("prove", "and.json", "--given", "x > 1").err


def test_a_time_limit_gives_what_is_proved_so_far(run):
    import numpy as np

    from support.exact_bounds import random_network

    random_network(np.random.default_rng(0), (6, 24, 12, 1), ["relu", "relu", "linear"]).save(
        "n.json"
    )
    code, out, _ = run("bound", "n.json", "--time-limit", "1e-6")
    assert code == 0
    assert "so far, and none is above" in out
    assert "not proved: the time limit" in out
    assert run("bound", "n.json", "--time-limit", "1e-6", "--json").json["timed_out"]


def test_a_printed_limit_is_still_one():
    assert outwards(0.1234561, upwards=True) == "0.123457"
    assert outwards(-0.1234561, upwards=False) == "-0.123457"
    assert outwards(0.1234569, upwards=False) == "0.123456"


def test_questions_that_were_probably_not_meant_get_a_warning(run, aged):
    assert "has no input age" in run("bound", "aged.onnx", "--given", "age > 0.5").err
    assert "range 0..1" in run("bound", *aged, "--minus", "age > 50").err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["missing.onnx"], "cannot read missing.onnx"),
        (["x", "--range", "x=1-2"], "NAME=LOW..HIGH"),
        (["x", "--range", "x=0...5"], "NAME=LOW..HIGH"),
        (["x", "--inputs", "a"], "there is none"),
        (["x", "--output", "0"], "only a network"),
        (["aged.onnx", "--inputs", "a"], "2 inputs, not 1"),
        (["aged.onnx", "--inputs", "a,a"], "both be named"),
        (["aged.onnx", "--class", "old"], "--given"),
    ],
)
def test_bad_input(run, aged, arguments, message):
    code, out, err = run("bound", *arguments)
    assert (code, out) == (2, "")
    assert message in err
