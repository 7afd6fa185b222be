import csv
import io
import itertools
import json
import os
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import lukas
from lukas.cli.output import show_csv_batches
from lukas.data.labels import encode_labels
from lukas.logic import truth_table
from lukas.logic.formula import OneOf
from lukas.tables.write import write_csv

OBEYED = "\x00\x07\x08\x1b\x7f\x9b\u202e\u2066"
COMMAND = [sys.executable, "-m", "lukas"]
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX pipes and links")


def written(*cells):
    stream = io.StringIO()
    write_csv({"c": np.array(cells, dtype=object)}, stream)
    return [cell for (cell,) in csv.reader(io.StringIO(stream.getvalue(), newline=""))][1:]


def network_file(**changes):
    layers = [{"weights": [[1]], "biases": [0]}]
    document = {"format": "lukas-network", "version": 1, "inputs": ["x"], "layers": layers}
    return json.dumps(document | changes)


@settings(derandomize=True, deadline=None)
@given(st.lists(st.sampled_from([*OBEYED, *'a"`\r\n\\', "\\u001b", "\udcff"])).map("".join))
def test_any_name_and_value_print_harmlessly_and_parse_back(text):
    formula = OneOf(text, (text,))
    printed = str(formula).encode().decode()
    assert not set(printed.replace("\r\n", "")) & {*OBEYED, "\r"}
    assert lukas.parse(printed) == formula


@pytest.mark.parametrize(
    "arguments",
    [
        ("simplify", f"`{OBEYED}`"),
        ("simplify", f"`{OBEYED}`", "--json"),
        ("simplify", f"x `{OBEYED}`"),
        ("inject", f"`{OBEYED}`"),
        ("table", f"`{OBEYED}`"),
        ("extract", OBEYED[1:]),
    ],
)
def test_results_and_errors_hold_no_escape_sequence(run, arguments):
    result = run(*arguments)
    assert "\\u001b" in result.out + result.err
    assert not set(result.out + result.err) & set(OBEYED)


@pytest.mark.parametrize("cell", ["=x", "+A1", "-1-1", "@SUM(A1)", "\t=1", " =1", '=f("a,b")'])
def test_a_spreadsheet_formula_is_marked_as_text(cell):
    assert written("a", cell) == ["a", "'" + cell]


@pytest.mark.parametrize(
    "cell", ["<=50K", "+", "-", "--", "-1", "+1.5e-3", "-1.234,5 €", "", 'a,"b"\r\nc', "a=b"]
)
def test_other_cells_are_written_as_they_are(cell):
    assert written("a", cell) == ["a", cell]


def test_batches_share_a_header_and_a_failure_keeps_the_old_file(tmp_path):
    def batches(fail):
        yield {"=a": np.array([-1, 0.5]), "b": np.array(["x", None])}
        if fail:
            raise KeyboardInterrupt
        yield {"=a": np.array([np.nan]), "b": np.array(["y"])}

    path = tmp_path / "out.csv"
    show_csv_batches(batches(fail=False), path)
    with pytest.raises(KeyboardInterrupt):
        show_csv_batches(batches(fail=True), path)
    assert path.read_text() == "'=a,b\n-1,x\n0.5,\n,y\n"
    assert list(tmp_path.iterdir()) == [path]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("simplify", "x" * 1_000_001), "limit of 1,000,000"),
        (("table", " or ".join(f"x{i}" for i in range(99)), "--rows", 2_000_000), "cells"),
        (("table", "x", "--values", 10**30), "5,000,000"),
        (("inject", " or ".join(f"(x{i} and y{i})" for i in range(2300))), "10,000,000 weights"),
    ],
    ids=["length", "cells", "values", "weights"],
)
def test_a_limit_is_named(run, arguments, message):
    result = run(*arguments)
    assert result.code == 2
    assert message in result.err


def test_classes_are_limited():
    with pytest.raises(lukas.InputError, match="1,001 classes"):
        encode_labels(pd.Series([f"c{i}" for i in range(1001)] * 3, name="y"))


def test_a_large_sample_has_different_rows_in_order(monkeypatch):
    monkeypatch.setattr(truth_table, "LISTED_SAMPLE", 10)
    rows = list(map(tuple, truth_table.grid(10, 2, rows=200)))
    assert len(rows) == 200
    assert rows == [row for row in itertools.product([0, 1], repeat=10) if row in rows]


def test_a_table_is_evaluated_in_blocks(monkeypatch):
    monkeypatch.setattr(truth_table, "BLOCK_CELLS", 14)
    table = lukas.truth_table("x and y")
    assert table["value"].tolist() == (table["x"] + table["y"] - 1).clip(0).tolist()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"a":' * 100_000, "nested too deeply"),
        ('{"version": ' + "9" * 5000 + "}", "thousands of digits"),
        (network_file(version=10**400), "not a finite number"),
        (network_file(version=3), "upgrade lukas"),
        (network_file(inputs=["x"] * 100_001), "limit of 100,000"),
        (network_file(layers=[{"weights": [[float("nan")]], "biases": [0]}]), "finite"),
    ],
    ids=["deep", "digits", "huge", "newer", "inputs", "nan"],
)
def test_a_damaged_file_is_explained(run, text, message):
    result = run("extract", "-", stdin=text)
    assert result.code == 2
    assert message in result.err


@posix_only
@pytest.mark.parametrize("link", [os.link, os.symlink])
def test_an_input_is_not_overwritten_through_a_link(run, write, cases, link):
    rule = write("rule.txt", "otherwise well")
    link(cases, "link.csv")
    assert "is an input" in run("predict", rule, cases, "-o", "link.csv").err
    assert "is an input" in run("pick", rule, "--size", 1, "-o", rule).err


@posix_only
def test_an_input_is_not_overwritten_through_a_redirection(write, cases):
    arguments = ["predict", write("rule.txt", "otherwise well"), "-", "-o", cases]
    with cases.open() as stream:
        done = subprocess.run([*COMMAND, *arguments], stdin=stream, capture_output=True)
    assert b"is an input" in done.stderr


@posix_only
def test_a_loop_of_links_is_refused(run):
    os.symlink("loop", "loop")
    assert "cannot write loop" in run("table", "x", "-o", "loop").err


@posix_only
@pytest.mark.parametrize(
    "arguments", [["--help"], ["--version"], ["simplify", "x"], ["table", "x", "-o", "/dev/stdout"]]
)
def test_a_closed_pipe_is_quiet(arguments):
    reading, writing = os.pipe()
    os.close(reading)
    done = subprocess.run([*COMMAND, *arguments], stdout=writing, stderr=subprocess.PIPE)
    os.close(writing)
    assert done.stderr == b""


@pytest.mark.parametrize(
    ("error", "code", "message"), [(MemoryError, 2, "out of memory"), (KeyboardInterrupt, 130, "")]
)
def test_running_out_of_memory_or_patience(run, monkeypatch, error, code, message):
    def fail(*_):
        raise error

    monkeypatch.setattr(truth_table, "grid", fail)
    result = run("table", "x")
    assert result.code == code
    assert message in result.err
