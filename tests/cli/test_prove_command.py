import json


def test_a_proof_exits_with_0(run):
    arguments = "prove", "x and (x -> y)", "--equals", "min(x, y)"
    assert run(*arguments, "--json").json == {"holds": True, "counterexample": None}
    assert run(*arguments) == (
        0,
        "holds on all of [0, 1]\n# claim: x and (x -> y) equals min(x, y)\n",
        "",
    )
    assert run("prove", "max(x, not x)", "--values", 2).out.startswith("holds on 2 truth values\n")


def test_a_refutation_exits_with_1(run):
    code, out, _ = run("prove", "max(x, not x)", "--json")
    assert (code, json.loads(out)) == (1, {"holds": False, "counterexample": {"x": 0.5}})
    code, out, _ = run("prove", "x and x", "--equals", "x", "--values", 3)
    assert code == 1
    assert out.startswith("does not hold on 3 truth values\n  x = 0.5\nF is 0, G is 0.5\n")


def test_a_consequence_of_premises_is_shown_as_it_was_read(run):
    result = run("prove", "y ⊕ z ⊗ x", "--given", "x", "--given", r"x \to y")
    assert result.out.splitlines()[1:] == [
        "# claim: y or (z and x) equals 1",
        "# given: x",
        "# given: x -> y",
    ]
    assert (result.code, result.err) == (0, "")
    assert run("prove", "y", "--given", "x -> y").code == 1
    assert "any claim follows" in run("prove", "y", "--given", "x", "--given", "not x").err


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
