"""Finding a page's code blocks, running its commands, and comparing what they show."""

import doctest
import os
import re
import shlex
import subprocess
import sys
import tempfile
from contextlib import ExitStack
from itertools import groupby
from pathlib import Path
from typing import NamedTuple
from unittest.mock import patch

import lukas
from lukas.cli import main

_BLOCK = re.compile(r"^(?:<!-- ([^\n]*) -->\n)?```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
# The numbers of rows and of folds are the same whatever rule is learned.
_FIGURE = re.compile(r"(?P<fixed>\bin [\d,]+ (?:training )?rows|\d+-fold)|\d[\d,.]*")
_SECONDS = re.compile(r"\d[\d,.]*(?= (?:s|seconds?)\b)")
# Remarks whose words or columns depend on the rule: how to read a ramp, and the table of risks.
_OF_THE_RULE = re.compile(r" earns none of its |^# +(total|risk) ")

RULE_VARIES = "# varies by processor"
TIME_VARIES = "# timing varies"


class Block(NamedTuple):
    mark: str
    language: str
    text: str
    line: int


def blocks(page):
    text = page.read_text(encoding="utf-8")
    for found in _BLOCK.finditer(text):
        yield Block(found[1] or "", found[2], found[3], text.count("\n", 0, found.start(3)))


def commands(block):
    """Each command of a block with the output that it shows, which is None in an `sh` block."""
    if block.language == "sh":
        lines = block.text.replace("\\\n", " ").splitlines()
        return [(line, None) for line in lines if line.strip() and not line.startswith("#")]
    pairs = re.findall(r"^\$ (.*\n(?:>.*\n)*)((?:(?!\$ ).*\n)*)", block.text, re.MULTILINE)
    return [(re.sub(r"\n> ?", "\n", typed).replace("\\\n", " "), shown) for typed, shown in pairs]


def run(command):
    """The exit code, standard output and standard error of a command line."""
    if not command.startswith("lukas "):
        return _in_shell(command, "")
    lexer = shlex.shlex(command, posix=True, punctuation_chars="|>")
    lexer.whitespace_split = True
    words, file = list(lexer), None
    if words[-2] == ">":
        *words, _, file = words
    code, output, errors = 0, "", ""
    for is_pipe, stage in groupby(words, "|".__eq__):
        if not is_pipe and not code:
            stage = list(stage)
            is_ours = stage[0] == "lukas"
            code, output, told = (
                _in_process(stage[1:], output) if is_ours else _in_shell(shlex.join(stage), output)
            )
            errors += told
    if file is not None:
        Path(file).write_text(output, encoding="utf-8")
    return code, "" if file else output, errors


def _in_shell(command, given):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    done = subprocess.run(
        ["bash", "-c", command],
        input=given,
        capture_output=True,
        encoding="utf-8",
        env={**os.environ, "PATH": path},
    )
    return done.returncode, done.stdout, done.stderr


def _in_process(arguments, given):
    """Starting Python anew for every command would take most of the test's time."""
    with ExitStack() as stack:
        streams = {
            name: stack.enter_context(tempfile.TemporaryFile("w+", encoding="utf-8"))
            for name in ("stdin", "stdout", "stderr")
        }
        streams["stdin"].write(given)
        streams["stdin"].seek(0)
        code = 0
        with patch.multiple(sys, **streams):
            try:
                main(arguments)
            except SystemExit as stop:
                code = stop.code or 0
        for stream in streams.values():
            stream.seek(0)
        return code, streams["stdout"].read(), streams["stderr"].read()


def matches(shown, output):
    """Whether the output is what is shown, where `...` stands for any text."""
    checker = doctest.OutputChecker()
    return checker.check_output(shown.strip() + "\n", output.strip() + "\n", doctest.ELLIPSIS)


def means_the_same(shown, output):
    """Whether the formula is equivalent to the one shown, and the lines after it match."""
    (formula, _, rest), (found, _, remarks) = shown.partition("\n"), output.partition("\n")
    return lukas.prove(formula, equals=found).holds and matches(rest, remarks)


def resembles(shown, output):
    """Whether any rule stands for the rule shown, and its other lines appear with other figures."""
    lines = shown.splitlines()
    if any(line.startswith("otherwise ") or line.endswith(" plus (") for line in lines):
        lukas.parse_rule(output)
        lines = [line for line in lines if line.startswith("#") and not _OF_THE_RULE.search(line)]
    printed = list(map(_outline, output.splitlines()))
    return all(any(matches(_outline(line), own) for own in printed) for line in lines)


def _outline(line):
    line = line.replace("<- this rule", "").replace("...", " ... ")
    line = _FIGURE.sub(lambda found: found["fixed"] or "0", line)
    return " ".join(line.replace("errors", "error").split()).replace(" ...", "...")


def agrees(command, shown, output):
    """Whether a command printed what is shown, as closely as the comment after it promises."""
    if command.rstrip().endswith(RULE_VARIES):
        return resembles(shown, output)
    if command.rstrip().endswith(TIME_VARIES):
        shown, output = (_SECONDS.sub("0", text) for text in (shown, output))
    return (means_the_same if "lukas recover" in command else matches)(shown, output)
