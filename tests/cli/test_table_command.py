from pathlib import Path


def test_boolean_table(run):
    assert run("table", "x -> y", "--values", 2) == (
        0,
        "x,y,value\n0,0,1\n0,1,1\n1,0,0\n1,1,1\n",
        "",
    )


def test_five_values_by_default(run):
    assert run("table", "not x").out == "x,value\n0,1\n0.25,0.75\n0.5,0.5\n0.75,0.25\n1,0\n"


def test_sampled_rows_follow_the_seed(run):
    sample = ["table", "a and b or c", "--rows", 20]
    assert len(run(*sample).out.splitlines()) == 21
    assert run(*sample).out == run(*sample).out != run(*sample, "--seed", 1).out


def test_output_file(run):
    assert run("table", "`a, b` or größe", "-o", "table.csv") == (0, "", "")
    saved = Path("table.csv").read_text(encoding="utf-8")
    assert saved == run("table", "`a, b` or größe").out
    assert saved.startswith('"a, b",größe,value\n')
