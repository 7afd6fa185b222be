import pytest

import lukas
from problems.paper_formulas import PAPER_FORMULAS

# No formula is 0.5 where its inputs are all 0 or 1.
UNREACHABLE = "x,y,value\n" + "0,0,0\n0,1,1\n1,0,1\n1,1,0.5\n" * 10


@pytest.mark.parametrize(
    ("formula", "values"),
    [(PAPER_FORMULAS["2"], 5), ("(x and not y) or (y and not x)", 2), ("min(x, y)", 5)],
)
def test_table_piped_to_recover(run, formula, values):
    table = run("table", formula, "--values", values).out
    found = run("recover", "-", "--json", stdin=table).json
    assert found["exact"] is True
    assert found["size"] == lukas.parse(found["formula"]).size <= lukas.parse(formula).size
    assert found["mean_abs_error"] == pytest.approx(0)
    assert found["seconds"] >= 0


def test_thirds_typed_with_four_decimals(run):
    table = run("table", "x and y -> z", "--values", 4).out
    typed = table.replace(str(1 / 3), "0.3333").replace(str(2 / 3), "0.6667")
    assert "0.33333" not in typed
    found = run("recover", "-", "--json", stdin=typed).json
    assert (found["exact"], found["size"]) == (True, 3)


def test_output_is_formula_text_and_repeats(run):
    table = run("table", "x and y -> z").out
    out = run("recover", "-", "--jobs", 1, stdin=table).out
    assert lukas.parse(out).size == 3
    assert "# target: value (the last column)\n# size 3, exact on 125 rows\n# shortest: " in out
    assert run("recover", "-", "--jobs", 2, stdin=table).out == out


def test_an_inexact_formula_comes_with_its_error(run):
    code, out, _ = run("recover", "-", "--effort", "quick", stdin=UNREACHABLE)
    assert code == 0
    assert "no exact formula was found" in out
    assert "mean absolute error 0.125" in out


def test_tolerance(run):
    out = run("recover", "-", "--effort", "quick", "--tolerance", 0.1, stdin=UNREACHABLE).out
    assert "not exact: within the tolerance" in out


def test_a_missed_tolerance_is_stated_and_gets_the_nearest_formula(run):
    table = lukas.truth_table("x or y or z")
    table["value"] = table[["x", "y", "z"]].mean(axis=1)
    options = ("recover", "-", "--effort", "quick", "--tolerance", 0.0001)
    assert "tolerance of 0.0001 was missed" in run(*options, stdin=table.to_csv(index=False)).out
    found = run(*options, "--json", stdin=table.to_csv(index=False)).json
    assert found["within_tolerance"] is False
    assert found["mean_squared_error"] == min(fit["mean_squared_error"] for fit in found["front"])
    assert found["mean_squared_error"] < 0.021


def test_ignore_and_max_size(run):
    table = lukas.truth_table("x and y -> z")
    named = table.assign(name=[f"case {row}" for row in table.index]).to_csv(index=False)
    options = ("recover", "-", "--target", "value", "--ignore", "name", "--effort", "quick")
    assert run(*options, "--json", stdin=named).json["exact"] is True
    out = run(*options, "--max-size", 2, stdin=named).out
    assert lukas.parse(out).size <= 2
    assert "no exact formula of size 2 or less" in out
    assert "consistency" in out
    assert "<- this formula" in out


def test_only_a_proof_is_called_shortest(run):
    pure = run("recover", "-", "--pure", stdin=run("table", "min(x, y)").out).out
    assert "# shortest: no shorter formula of not, and, or and -> fits" in pure
    long = run("recover", "-", stdin=run("table", PAPER_FORMULAS["deep"]).out).out
    assert "# shortest found" in long


def test_a_column_of_names_is_refused_with_the_way_out(run):
    table = "case,a,y\nAustria,0.2,0.2\nBelgium,0.7,0.7\n"
    result = run("recover", "-", stdin=table)
    assert (result.code, "'case'" in result.err, "--ignore" in result.err) == (2, True, True)
    assert run("recover", "-", "--ignore", "case", "--json", stdin=table).json["formula"] == "a"


def test_a_target_alone_is_refused(run):
    result = run("recover", "-", "--ignore", "a", stdin="a,y\n0.1,0.3\n0.5,0.9\n")
    assert (result.code, "no column but the target" in result.err) == (2, True)
