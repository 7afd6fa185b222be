"""The command's Python, over a file's rows as text, gives what `lukas predict` gives."""

import csv

import pytest

from support.untidy import FORMULAS, predicted, untidy_table, write_csv

QUICK = "--effort", "quick", "--jobs", 1


def exported(run, model):
    module = {}
    exec(run("export", model, "--to", "python").out, module)
    return module["predict"]


def on_file(predict):
    with open("cases.csv", encoding="utf-8", newline="") as stream:
        return list(map(predict, csv.DictReader(stream)))


@pytest.mark.parametrize("formula", FORMULAS)
def test_untidy_cells(run, write, formula):
    write_csv("cases.csv", untidy_table())
    rule = write("rule.txt", f"a if {formula}\notherwise b")
    assert on_file(exported(run, rule)) == predicted(run, rule, "cases.csv")


def test_named_gaps_and_rival_codes_are_kept(run):
    table = {"x": ["5", "50", "-999.0", "Unknown"] * 15, "code": ["a", "A", "b"] * 20}
    pairs = zip(*table.values(), strict=True)
    table["y"] = ["hit" if x == "5" or code == "a" else "miss" for x, code in pairs]
    write_csv("cases.csv", table)
    run("learn", "cases.csv", "-o", "m.json", *QUICK, "--missing", "-999", "--missing", "unknown")
    assert on_file(exported(run, "m.json")) == table["y"]


def test_a_boolean_is_a_yes_and_the_row_is_left_as_it_was(run, write):
    predict = exported(run, write("r.txt", "a if x = yes\nb if n > 1\notherwise c"))
    assert predict(row := {"x": True}) == "a"
    assert row == {"x": True}
    with pytest.raises(KeyError):
        predict({"x": False})
