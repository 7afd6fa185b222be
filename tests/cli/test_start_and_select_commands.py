import pytest

QUICK = ["--effort", "quick"]


def test_learn_shows_what_changed_from_the_start(run, cases):
    start = ["--start", "sick if colour = red and size != s", *QUICK]
    out = run("learn", cases, *start).out
    assert "# the start had size 2, accuracy 81.67%: 22 errors in 120 training rows\n" in out
    assert "# added: age > 50\n" in out
    assert "# removed: size = s\n" in out
    assert run("learn", cases, *start, "--json").json["start"]["removed"] == ["size = s"]


def test_mushroom_from_its_best_known_test(run, data_dir):
    start = "edible if odor in {almond, anise, none}"
    learned = run("learn", data_dir / "mushroom.csv", "--start", start, "--json").json
    assert learned["train_accuracy"] == 1
    assert learned["rules"][0]["class"] == "edible"
    assert learned["start"]["train_accuracy"] == pytest.approx(1 - 120 / 8124)
    assert learned["start"]["added"]


def test_recover_shows_what_changed_from_the_start(run):
    table = run("table", "x and y -> z").out
    assert "# added: y\n" in run("recover", "-", "--start", "x -> z", stdin=table).out


@pytest.mark.parametrize("command", ["learn", "recover"])
def test_a_start_with_an_unknown_column_is_refused(run, command):
    result = run(
        command, "-", "--start", "x and w", stdin=run("table", "x or y", "--values", 2).out
    )
    assert result.code == 2
    assert "the start: the table has no column 'w'" in result.err


def test_select(run, cases):
    assert run("select", cases, "--json", *QUICK).json["columns"] == ["colour", "age"]
    assert run("select", cases, *QUICK).out.startswith("colour\nage\n# target")
