"""Bad input gets one message that names the cause and the place, and exit code 2."""

import pytest

FILES = {
    "empty.csv": "",
    "two.csv": "x,class\n1,a\n0,b\n",
    "one-class.csv": "x,class\n1,a\n0,a\n",
    "degrees.csv": "x,y,value\n0,0,0\n1,0.5,1\n0,1.5,1\n",
    "ragged.csv": "x,class\n1,a\n0\n",
    "rule.txt": "a if x > 0\notherwise b\n",
    "other-rule.txt": "a if weight > 0\notherwise b\n",
    "broken-rule.txt": "# fine\na if x > > 0\notherwise b\n",
}

REFUSALS = [
    (["learn", "absent.csv"], ["absent.csv", "No such file"]),
    (["recover", "absent.csv"], ["absent.csv", "No such file"]),
    (["predict", "absent.json", "two.csv"], ["absent.json", "No such file"]),
    (["learn", "empty.csv"], ["empty.csv", "empty"]),
    (["recover", "-"], ["standard input", "empty"]),
    (["learn", "two.csv", "--target", "klass"], ["two.csv", "'klass'", "did you mean 'class'"]),
    (["recover", "degrees.csv", "--target", "[/b]"], ["'[/b]'", "'x', 'y', 'value'"]),
    (["score", "rule.txt", "two.csv", "--target", "z"], ["two.csv", "'z'"]),
    (["learn", "one-class.csv"], ["one-class.csv", "class"]),
    (["recover", "degrees.csv"], ["degrees.csv", "'y'", "1.5", "row 3"]),
    (["table", "x and and y"], ["column 7"]),
    (["predict", "broken-rule.txt", "two.csv"], ["broken-rule.txt", "line 2"]),
    (["learn", "ragged.csv"], ["ragged.csv", "line 3"]),
    (["learn", "two.csv", "--ignore", "z"], ["'z' to ignore"]),
    (["learn", "two.csv", "--ignore", "class"], ["'class' is the target"]),
    (["learn", "two.csv", "--time-limit", "0"], ["time limit"]),
    (["learn", "two.csv", "-o", "nowhere/model.json"], ["no folder nowhere"]),
    (["learn", "two.csv", "-o", "two.csv"], ["two.csv", "an input"]),
    (["predict", "other-rule.txt", "two.csv"], ["two.csv", "'weight'"]),
    (["predict", "rule.txt", "two.csv", "--keep", "z"], ["'z' to keep"]),
    (["predict", "-", "-"], ["standard input"]),
    (["table", "x", "--values", "1"], ["values"]),
]


@pytest.mark.parametrize(("arguments", "said"), REFUSALS, ids=[" ".join(a) for a, _ in REFUSALS])
def test_refusal(run, write, arguments, said):
    for name, text in FILES.items():
        write(name, text)
    code, out, err = run(*arguments)
    assert (code, out) == (2, "")
    assert err.startswith("lukas: error: ")
    assert err.count("lukas:") == 1
    assert [words for words in said if words not in err] == [], err


@pytest.mark.parametrize("arguments", [["learn"], ["learn", "-", "--method", "luck"], ["guess"]])
def test_bad_usage(run, arguments):
    code, out, err = run(*arguments)
    assert (code, out) == (2, "")
    assert "Usage:" in err
