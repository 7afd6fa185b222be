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
    assert out.endswith("# target: value (the last column)\n# size 3, exact on 125 rows\n")
    assert run("recover", "-", "--jobs", 2, stdin=table).out == out


def test_an_inexact_formula_comes_with_its_error(run):
    code, out, _ = run("recover", "-", "--effort", "quick", stdin=UNREACHABLE)
    assert code == 0
    assert "no exact formula was found" in out
    assert "mean absolute error 0.125" in out


def test_tolerance(run):
    out = run("recover", "-", "--effort", "quick", "--tolerance", 0.1, stdin=UNREACHABLE).out
    assert "not exact: within the tolerance" in out
