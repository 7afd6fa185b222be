"""Real SQL engines that hold a table `t`. A server listens only on a socket in its own folder."""

import ast
import os
import shutil
import signal
import sqlite3
import subprocess
import tempfile
import time
from collections.abc import Callable
from contextlib import closing, contextmanager
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from datetime import time as time_of_day
from pathlib import Path
from typing import Any

import duckdb
import psycopg
import pymysql

import lukas
from support.programs import program

STARTING_SECONDS = 60
TYPES = {
    bool: "BOOLEAN",
    int: "BIGINT",
    float: "DOUBLE PRECISION",
    str: "TEXT",
    datetime: "TIMESTAMP",
    date: "DATE",
    time_of_day: "TIME",
    timedelta: "INTERVAL",
}


@dataclass
class Engine:
    """`dialects` are those that must run on it, where None is the default."""

    dialects: tuple[str | None, ...]
    cursor: Any
    quote: str = '"'
    mark: str = "?"
    types: tuple[tuple[type, str], ...] = ()
    stored: Callable = lambda cell: cell

    def load(self, table):
        """Each column gets the type of its cells."""
        types = TYPES | dict(self.types)
        columns = []
        for name, cells in table.items():
            kinds = {type(cell) for cell in cells if cell is not None}
            (kind,) = {float} if kinds == {int, float} else kinds or {str}
            columns.append(
                f"{self.quote}{name.replace(self.quote, self.quote * 2)}{self.quote} {types[kind]}"
            )
        self.cursor.execute("DROP TABLE IF EXISTS t")
        self.cursor.execute(f"CREATE TABLE t (place INTEGER, {', '.join(columns)})")
        rows = [(place, *row) for place, row in enumerate(zip(*table.values(), strict=True))]
        marks = ", ".join([f"({', '.join([self.mark] * len(rows[0]))})"] * len(rows))
        cells = [self.stored(cell) for row in rows for cell in row]
        self.cursor.execute(f"INSERT INTO t VALUES {marks}", cells)

    def select(self, expression):
        self.cursor.execute(f"SELECT {expression} FROM t ORDER BY place")
        return [value for (value,) in self.cursor.fetchall()]


def in_python(subject, table, give=None):
    source = lukas.export(subject, to="python", give=give)
    nodes = ast.walk(ast.parse(source))
    assert not any(isinstance(node, ast.Import | ast.ImportFrom) for node in nodes)
    module = {}
    exec(source.encode(), module)
    rows = (dict(zip(table, cells, strict=True)) for cells in zip(*table.values(), strict=True))
    return [list(map(module["predict"], rows))]


def as_text(*kinds):
    return lambda cell: str(cell) if isinstance(cell, kinds) else cell


@contextmanager
def sqlite():
    with closing(sqlite3.connect(":memory:")) as database:
        stored = as_text(date, time_of_day, timedelta)
        yield Engine((None, "sqlite"), database.cursor(), stored=stored)


@contextmanager
def duck():
    with duckdb.connect(config={"threads": 1, "autoinstall_known_extensions": False}) as database:
        yield Engine((None, "duckdb"), database)


@contextmanager
def postgres():
    server = Path(program("postgres")).resolve()
    with _home() as (home, run_as):
        setup = ["--no-sync", "--auth=trust", "--username=test", "--encoding=UTF8", "--locale=C"]
        _run([server.with_name("initdb"), *setup, home / "data"], run_as)
        command = [
            server,
            "-D",
            home / "data",
            "-F",
            "-k",
            home,
            "-c",
            "listen_addresses=",
            "-c",
            "jit=off",
        ]

        def connect():
            return psycopg.connect(host=str(home), user="test", dbname="postgres", autocommit=True)

        with _serving(command, run_as, connect, signal.SIGINT) as database:
            yield Engine((None, "postgres"), database.cursor(), mark="%s")


@contextmanager
def mariadb():
    server = program("mariadbd")
    with _home() as (home, run_as):
        socket = home / "socket"
        command = [
            *(server, "--no-defaults", f"--datadir={home}", f"--tmpdir={home}"),
            *(f"--socket={socket}", "--skip-networking", "--skip-grant-tables"),
            *("--skip-innodb", "--default-storage-engine=MyISAM"),
        ]

        def connect():
            return pymysql.connect(unix_socket=str(socket), user="test", charset="utf8mb4")

        with _serving(command, run_as, connect, signal.SIGTERM) as database:
            database.query("CREATE DATABASE test CHARACTER SET utf8mb4")
            database.select_db("test")
            types = ((datetime, "DATETIME(6)"), (time_of_day, "TIME(6)"), (timedelta, "TIME(6)"))
            yield Engine(("mariadb",), database.cursor(), "`", "%s", types)


@contextmanager
def _home():
    """A folder with a path short enough for a socket, and how to run as its owner."""
    with tempfile.TemporaryDirectory(prefix="lukas-") as folder:
        run_as = {"cwd": folder}
        # Neither server runs as root.
        if os.geteuid() == 0:
            shutil.chown(folder, "nobody")
            run_as["user"] = "nobody"
        yield Path(folder), run_as


def _run(command, run_as):
    done = subprocess.run(command, capture_output=True, text=True, **run_as)
    assert done.returncode == 0, done.stderr


@contextmanager
def _serving(command, run_as, connect, stop):
    with (
        tempfile.TemporaryFile("w+") as log,
        subprocess.Popen(command, stdout=log, stderr=log, **run_as) as server,
    ):
        try:
            deadline = time.monotonic() + STARTING_SECONDS
            while True:
                try:
                    database = connect()
                    break
                except (psycopg.OperationalError, pymysql.OperationalError):
                    if server.poll() is not None or time.monotonic() > deadline:
                        log.seek(0)
                        raise RuntimeError(f"{command[0]} did not start:\n{log.read()}") from None
                    time.sleep(0.05)
            with closing(database):
                yield database
        finally:
            server.send_signal(stop)


STARTERS = {"sqlite": sqlite, "duckdb": duck, "postgres": postgres, "mariadb": mariadb}
