import sys

import lukas
from lukas.cli import progress

QUICK = ["--effort", "quick"]


def test_json(run, cases):
    learned = run("learn", cases, "--json", *QUICK).json
    assert (learned["size"], learned["train_accuracy"], learned["target"]) == (2, 1, "class")
    [rule] = learned["rules"]
    assert {rule["class"], learned["otherwise"]} == {"sick", "well"}
    assert set(lukas.parse(rule["formula"]).columns) == {"colour", "age"}
    assert learned["seconds"] >= 0
    assert {
        key: learned[key] for key in ("rules", "otherwise", "size", "train_accuracy")
    } in learned["front"]


def test_printed_rule_predicts_as_the_model_file(run, write, cases):
    rule = write("rule.txt", run("learn", cases, "-o", "model.json", *QUICK).out)
    unseen = write("unseen.csv", "age,colour\n50.5,red\n51,red\n49.5,red\n,red\n90,\n90,blue\n")
    for table in (cases, unseen):
        from_text = run("predict", rule, table)
        assert from_text.code == 0
        assert from_text.out == run("predict", "model.json", table).out
    assert run("score", rule, cases, "--json").json["accuracy"] == 1


def test_output_names_the_target_and_repeats(run, cases):
    out = run("learn", cases, "--jobs", 1, *QUICK).out
    assert "# target: class (the last column)\n" in out
    assert "# size 2, accuracy 100.00%: 0 errors in 120 training rows\n" in out
    assert run("learn", cases, "--jobs", 2, *QUICK).out == out


def test_max_size_and_ignore(run, cases):
    assert run("learn", cases, "--max-size", 1, "--json", *QUICK).json["size"] <= 1
    assert "age" not in lukas.parse_rule(run("learn", cases, "--ignore", "age", *QUICK).out).columns


def test_the_model_remembers_its_target_and_json_classes_are_strings(run, write):
    table = write("first.csv", "won,side\n" + "1,left\n0,right\n" * 20)
    learned = run("learn", table, "--target", "won", "-o", "model.json", "--json", *QUICK).json
    assert {learned["rules"][0]["class"], learned["otherwise"]} == {"0", "1"}
    scored = run("score", "model.json", table, "--json").json
    assert (scored["target"], scored["accuracy"]) == ("won", 1)


def test_names_are_not_markup_and_cannot_end_a_comment(run):
    table = '[bold]x[/],"the\nclass"\n' + "[red],a\n[/red],b\n" * 20
    rule = lukas.parse_rule(run("learn", "-", *QUICK, stdin=table).out)
    assert rule.columns == ("[bold]x[/]",)


def test_a_bar_is_drawn_only_on_a_terminal(run, cases, monkeypatch):
    monkeypatch.setattr(progress, "BAR_DELAY", 0)
    monkeypatch.setenv("TERM", "xterm")
    piped = run("learn", cases, *QUICK)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    on_terminal = run("learn", cases, *QUICK)
    assert "%" not in piped.err
    assert "%" in on_terminal.err
    assert on_terminal.out == piped.out
