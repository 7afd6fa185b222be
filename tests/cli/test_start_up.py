"""Commands that need no heavy library import none."""

import subprocess
import sys

import pytest

import lukas


def imported_packages(*arguments):
    command = [sys.executable, "-X", "importtime", "-m", "lukas", *map(str, arguments)]
    lines = subprocess.run(command, capture_output=True, text=True, check=True).stderr.splitlines()
    packages = {line.rpartition("|")[2].strip().partition(".")[0] for line in lines}
    assert "lukas" in packages
    return packages


@pytest.mark.parametrize(
    ("arguments", "unwanted"),
    [(["--help"], {"numpy", "lark", "rich"}), (["table", "x or y"], {"numba", "sklearn", "scipy"})],
)
def test_light_commands(arguments, unwanted):
    assert not imported_packages(*arguments) & unwanted


@pytest.mark.parametrize("command", ["predict", "score"])
def test_applying_a_rule_imports_no_learner(write, cases, command):
    rule = write("rule.txt", "sick if age > 50\notherwise well")
    assert not imported_packages(command, rule, cases) & {"numba", "sklearn", "scipy"}


def test_version(run):
    assert run("--version") == (0, f"lukas {lukas.__version__}\n", "")
