import pytest

from lukas import Network, parse, similarity


def test_a_formula_goes_through_a_file_and_back(run):
    assert run("inject", "x and not y", "-o", "net.json") == (0, "ψ_0(x, -y)\n", "")
    found = run("extract", "net.json", "--json").json
    assert (found["formula"], found["size"], found["lambda"]) == ("x and not y", 2, 0)
    assert parse(run("extract", "net.json").out) == parse("x and not y")


def test_a_gate_goes_through_a_pipe_and_comes_back_pure(run):
    gate = "at least 2 of (not x, y, z)"
    piped = run("inject", gate, "-o", "-").out
    formula = run("extract", "-", "--pure", "--json", stdin=piped).json["formula"]
    assert "at " not in formula
    assert similarity(formula, gate) == 0


def test_real_weights_show_their_cost(run):
    Network(["x", "y"], [([[1, 0.9]], [-1])]).save("real.json")
    assert "lambda 0.025" in run("extract", "real.json", "--values", 2).out


@pytest.mark.parametrize(
    ("text", "message"),
    [('{"format": "lukas-net', "not valid JSON"), ("[1]", "not a network file"), ("", "empty")],
)
def test_a_damaged_file_exits_with_2(run, write, text, message):
    code, out, err = run("extract", write("net.json", text))
    assert (code, out) == (2, "")
    assert "net.json" in err
    assert message in err
