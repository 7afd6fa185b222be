import json


def test_a_proof_exits_with_0(run):
    arguments = "prove", "x and (x -> y)", "--equals", "min(x, y)"
    assert run(*arguments, "--json").json == {"holds": True, "counterexample": None}
    assert run(*arguments) == (0, "holds on all of [0, 1]\n", "")
    assert run("prove", "max(x, not x)", "--values", 2).out == "holds on 2 truth values\n"


def test_a_refutation_exits_with_1(run):
    code, out, _ = run("prove", "max(x, not x)", "--json")
    assert (code, json.loads(out)) == (1, {"holds": False, "counterexample": {"x": 0.5}})
    code, out, _ = run("prove", "x and x", "--equals", "x", "--values", 3)
    assert (code, out) == (1, "does not hold on 3 truth values\n  x = 0.5\nF is 0, G is 0.5\n")


def test_out_of_time_exits_with_3(run):
    arguments = "prove", "(x -> y) -> y", "--equals", "(y -> x) -> x", "--time-limit", 1e-9
    code, out, _ = run(*arguments, "--json")
    assert (code, json.loads(out)) == (3, {"holds": None, "counterexample": None})
    assert run(*arguments).out.startswith("unknown")


def test_a_test_of_a_column_exits_with_2(run):
    code, out, err = run("prove", "age > 50 -> age > 40")
    assert (code, out) == (2, "")
    assert "'age > 50' tests a column" in err


def test_simplify_on_two_values(run):
    assert run("simplify", "x and x", "--json").json["size"] == 2
    assert run("simplify", "x and x", "--values", 2, "--json").json == {"formula": "x", "size": 1}
