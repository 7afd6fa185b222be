"""Formulas in files, and names that look like more than names."""

import pytest


def test_every_formula_command_reads_a_file(run, write):
    write("rec.txt", "x -> (y -> x)\n# size 3\n")
    write("found.json", '{"formula": "x or not x", "size": 2}')
    assert run("prove", "rec.txt").code == 0
    assert run("prove", "-", "--equals", "found.json", stdin="1").code == 0
    assert run("simplify", "rec.txt", "--json").json["formula"] == "1"
    assert run("similarity", "rec.txt", "found.json", "--json").json["lambda"] == 0
    for command in ("table", "approximate", "inject"):
        assert run(command, "rec.txt") == run(command, "x -> (y -> x)")
    assert "it is an input" in run("table", "rec.txt", "-o", "rec.txt").err


def test_a_missing_file_is_no_variable_and_a_plain_word_is_no_file(run, write):
    assert "cannot read rec.txt" in run("prove", "rec.txt").err
    write("x", "y")
    result = run("prove", "x and 1", "--equals", "x")
    assert (result.code, "write ./x" in result.err) == (0, True)
    assert run("simplify", "cap.shape", "--json").json["formula"] == "cap.shape"


@pytest.mark.parametrize(
    "claim", ["x² → x", "Δx → x", "Δx ∨ ¬Δx", "x-y -> x", "x -> true", "x̄ or x", "rec.lk"]
)
def test_a_name_that_looks_like_an_operation_refutes_nothing(run, claim):
    result = run("prove", claim)
    assert (result.code, result.out) == (2, "")
    assert "one variable's name" in result.err


def test_such_a_name_stays_a_name(run):
    assert run("prove", "`Δx` → x").code == 1
    assert run("prove", "Δx → Δx").code == 0
    assert run("table", "x² → x").code == 2
    result = run("table", "Δp or q", "--values", 2)
    assert result.out.startswith("q,Δp,value")
    assert "one variable's name" in result.err


def test_a_bare_formula_is_exported(run, write):
    write("f.txt", "x and not y\n# size 2\n")
    latex = run("export", "f.txt", "--to", "latex").out
    assert r"\texttt{x} \otimes \neg \texttt{y}" in latex
    assert "otherwise" not in latex
    for language in ("latex", "dot", "svg"):
        result = run("export", "x and not y", "--to", language)
        assert (result.code, result) == (0, run("export", "f.txt", "--to", language))
    assert "needs a rule" in run("export", "f.txt", "--to", "sql").err


def test_a_dotted_name_that_the_claim_uses_elsewhere_is_a_variable(run):
    assert run("prove", "cap.shape", "--equals", "cap.shape and y").code == 1


@pytest.mark.parametrize(
    ("claim", "advice"),
    [
        ("x, x -> y |- y", "--given"),
        ("x ⊢ x", "--given"),
        ("x ⊖ y", "'x and not y'"),
        ("NOT x", "lower case"),
        ("at least 1 points from (−2 if x)", "plain '-'"),
    ],
)
def test_a_foreign_sign_gets_advice_that_helps(run, claim, advice):
    result = run("prove", claim)
    assert (result.code, advice in result.err, "backticks" in result.err) == (2, True, False)
