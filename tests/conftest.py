import io
import itertools
import json
import os
import signal
import sys
from pathlib import Path
from typing import NamedTuple

import pytest

from lukas.cli import main
from lukas.runtime.interrupts import forget_interrupt


class Result(NamedTuple):
    code: int
    out: str
    err: str

    @property
    def json(self):
        assert self.code == 0, self.err
        return json.loads(self.out)


@pytest.fixture
def run(capsys, monkeypatch, tmp_path):
    """Run `lukas ARGUMENTS` in this process, in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def run_command(*arguments, stdin=""):
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(stdin.encode())))
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        return Result(stop.value.code, *capsys.readouterr())

    return run_command


@pytest.fixture
def write(tmp_path):
    def write_file(name, text) -> Path:
        (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / name

    return write_file


@pytest.fixture
def cases(write):
    """120 rows whose class is `sick if colour = red and age > 50`."""
    grid = itertools.product(["red", "green", "none"], range(24, 74, 5), ["s", "m", "l", "xl"])
    rows = [
        f"{colour},{age},{size},{'sick' if colour == 'red' and age > 50 else 'well'}\n"
        for colour, age, size in grid
    ]
    return write("cases.csv", "colour,age,size,class\n" + "".join(rows))


@pytest.fixture
def keyboard():
    """Ctrl-C works as in a terminal, though a background job would ignore it."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)
    forget_interrupt()


@pytest.fixture(scope="session")
def data_dir() -> Path:
    """The folder of public tables, which are not part of the repository."""
    folder = os.environ.get("LUKAS_DATA")
    if not folder:
        pytest.skip("set LUKAS_DATA to a folder with mushroom.csv and the other public tables")
    if not Path(folder).is_dir():
        pytest.skip(f"LUKAS_DATA is {folder}, which is not a folder")
    return Path(folder).resolve()
