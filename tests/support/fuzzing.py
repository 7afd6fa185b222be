"""Feeds our parsers damaged input. Each must answer or raise InputError, and must not hang."""

import argparse
import io
import itertools
import json
import random
import signal
import sys
import tempfile
import time
import traceback
import zipfile
from collections.abc import Callable
from datetime import date
from pathlib import Path
from typing import NamedTuple

import openpyxl
import pandas as pd

import lukas
from lukas.logic.rewrite.simplify import simplify
from lukas.model.model_file import load_model, save_model
from lukas.settings import OperatingPoint
from lukas.tables.load import open_rows, read_table
from lukas.tables.readings import GUESS, Reading

FIXTURES = Path(__file__).parents[1] / "fixtures"
SHEET = "xl/worksheets/sheet1.xml"
# Processor time, so that a busy machine is no hang. An input takes milliseconds.
HANG_SECONDS = 10

FORMULAS = [
    "x and not y -> (z <-> 1) or 0",
    'at least 2 of (a > 1e-3, `b ``c` in {1, "d ""e", f}, g < 1..2.5, h is not missing)',
    'exactly 1 of (min(x, ¬y), x ∨ z ⊗ y, c != "a"\\u001b"b") # remark',
    "at least -2 points from (3 if x, -1 if not x, 0 if from > 1..2, 2 if points = plus)",
    r"$[x_{1} \oplus \neg y] => ⊥ /\ \left( \mathit{x} ⊙ z \le 2 \right)$",
    "at most 1 of (t >= 2021-03-01T12:30:00+01:00, t < 0001-01-01, c not in {a, -1})",
    'w > 01:30 and w <= -2 days -06:00:00.5 or not s >= "M l" in (S < "M l" < 3) or w < 1 day',
]
RULES = [
    f'"<=50K" if {one}\n-1 if {other}\notherwise no' for one, other in itertools.pairwise(FORMULAS)
] + ["`a b` = -2.5 plus (1e3 if age > 40..60, -1 if not x and colour = red)"]
TABLES = [
    "age,colour,class\n31,red,yes\n45,?,no\n,none,yes\n",
    'Report 2021\n\n;price;when;ok\n0;"1.234,50 €";01.03.2021;ja\n1;7,5 %;31.12.2021;nein\n;;;\n',
    '1\t2.5\t"a\r\nb"\r\n3\tNA\tc\r\n4\t-1e3\tc\r\n',
    "1 0.5 a\n2 0.25 b\n3 1 a\n",
    "@relation r\n@attribute a numeric\n@attribute 'b c' {x,y}\n@data\n1,x\n?,y\n{0 2}\n",
    "@attribute d date \"yy-MM-dd'T'HH\"\n@attribute c {NA,'?'}\n"
    "@data\n24-01-02T03,NA {2} % a\n?,'?'\n",
    "wait,month,part,y\n14:30,2010-02,1/2,a\n-1 days +23:00:00,2010Q1,0,b\nPT1H,Feb 2010,1,é\n",
    "ID,Size,,Buy?\n,beds,cost,Response\n,n,EUR,\na,1,2.5,y\nb,2,<1,n\nc,3,>9,y\n"
    "Total,6,12.5,\nMean,2,4.2,\n\n---\nSource: us, 2020\n",
    "g;n;m\na;1;1,5\nb;2;2\nTotal;3;3,5\ng;n;m\nc;3;1\nd;4;1\nSubtotal;7;2\n;10;5,5\n(4 rows)\n",
    'born,seen,ticks,bp,y\n3/20/45,"Fri, 18 Nov 2022 3:30 PM +0100","2,5",120/80,a\n'
    '1/13/99,18NOV22:15:30:00,"1,2,3",a;b,b\nNov-22,2022-11-18 10:00 Europe/Paris,4,b;a,a\n',
]
SPLICES = [
    *(bytes([byte]) for byte in b"\0\x1b\xff\r\n\t \"'`\\,;|.-+#%(){}[]"),
    *(word.encode() for word in ["not ", " if ", " or ", "..", "1e999", "NaN", "\\ud800", "²"]),
    *(word.encode() for word in ["Total", "\nTotal,9,9\n", "Mean", "<", ">=", " UTC", "Note: "]),
    *(word.encode() for word in ["\ufeff", "\u202e", "9" * 30, "9999-12-31T23:59-23:59"]),
]
ODD_VALUES = [
    *(None, True, 0, -1, 2, 0.5, 1e-320, 1e11, 1e308, 10**30, 10**400, float("nan"), float("inf")),
    *("", "x", "\ud800", "otherwise a", [], [[]], [None], [0, 1], {}, {"a": 1}),
]


class Hang(BaseException):
    """Not an Exception, so that no parser can swallow it."""


def check_formula(path: Path) -> None:
    formula = lukas.parse(path.read_bytes().decode(errors="surrogateescape"))
    assert lukas.parse(str(formula)) == formula
    assert simplify(formula).size <= formula.size


def check_rule(path: Path) -> None:
    rule = lukas.parse_rule(path.read_bytes().decode(errors="surrogateescape"))
    assert lukas.parse_rule(str(rule)) == rule


def check_model(path: Path) -> None:
    model = load_model(path)
    save_model(model, path)
    assert load_model(path).rule == model.rule
    if model.front:
        model.pick(model.front[-1].size)
    if model.front and model.classes:
        list(model.outcome.reading_remarks())
        model.predict_proba({column: [None] for column in model.rule.columns})
        if model.chosen.cut_offs:
            model.meeting(OperatingPoint(recall=0.5)).meeting(OperatingPoint(miss_cost=3))


def check_network(path: Path) -> None:
    network = lukas.Network.load(path)
    str(network)
    lukas.extract(network, values=2)


def check_table(path: Path) -> None:
    """Also as `predict` reads it, which keeps the totals in their places."""
    with open_rows(path, GUESS, (), keep_empty_rows=True) as rows:
        lines = sum(len(cells) for _, cells in rows.batches([Reading(rows.names[0])]))
    assert len(read_table(path)) <= lines


class Target(NamedTuple):
    check: Callable[[Path], object]
    samples: list[bytes]


def _files(pattern: str) -> list[bytes]:
    return [path.read_bytes() for path in sorted(FIXTURES.glob(pattern))]


def _typed_tables() -> list[bytes]:
    """Parquet and Feather, which Arrow parses and we then convert."""
    levels = pd.Categorical(["S", "L"], ["S", "M", "L"], ordered=True)
    frame = pd.DataFrame({"x": [1.5, None], "size": levels, "wait": pd.to_timedelta([1, 2], "h")})
    frame["month"] = pd.period_range("2010-01", periods=2, freq="M")
    frame.to_parquet(parquet := io.BytesIO(), compression=None)
    frame.to_feather(feather := io.BytesIO(), compression="uncompressed")
    packing = {"use_dictionary": False, "column_encoding": "DELTA_BYTE_ARRAY", "compression": None}
    pd.DataFrame({"x": ["id1", "id12"], "y": "a"}).to_parquet(delta := io.BytesIO(), **packing)
    return [parquet.getvalue(), feather.getvalue(), delta.getvalue()]


def check_sheet(path: Path) -> None:
    """The damage is done to a sheet's XML, since the zip around it would only fail its check."""
    sheet = path.read_bytes()
    with zipfile.ZipFile(_WORKBOOK) as whole, zipfile.ZipFile(path, "w") as damaged:
        for name in whole.namelist():
            damaged.writestr(name, sheet if name == SHEET else whole.read(name))
    read_table(path)


def _workbook() -> io.BytesIO:
    book = openpyxl.Workbook()
    for row in (["a", "b", None], [None, "c", "d"], [1.5, "=A3", "x"], ["n/a", 2, None]):
        book.active.append(row)
    for row in ([2, date(2024, 1, 2), "x"], ["Total", 45000, None], [], ["Source: us"]):
        book.active.append(row)
    for merge in ("A1:A2", "B1:C1", "C3:C4"):
        book.active.merge_cells(merge)
    book.save(saved := io.BytesIO())
    return saved


_WORKBOOK = _workbook()
TARGETS = {
    "formula": Target(check_formula, [text.encode() for text in FORMULAS]),
    "rule": Target(check_rule, [text.encode() for text in RULES]),
    "model": Target(check_model, _files("model-*.json")),
    "network": Target(check_network, _files("network-*.json")),
    "table": Target(
        check_table,
        [text.encode(code) for text in TABLES for code in ("utf-8", "utf-16", "cp1252")],
    ),
    "typed table": Target(read_table, _typed_tables()),
    "sheet": Target(check_sheet, [zipfile.ZipFile(_WORKBOOK).read(SHEET)]),
}


def with_bytes_changed(content: bytes, chance: random.Random) -> bytes:
    for _ in range(chance.choice([1, 1, 2, 5])):
        start = chance.randint(0, len(content))
        if content.startswith((b"PAR1", b"ARROW1")):
            # These count their bytes, so only a change in place gets past the first check.
            content = content[:start] + chance.randbytes(1) + content[start + 1 :]
            continue
        stop = start + chance.choice([0, 0, 1, 1, 3, 10, len(content)])
        source = chance.randint(0, len(content))
        copied = content[source : source + chance.randint(1, 20)]
        piece = chance.choice([b"", chance.randbytes(1), copied, *chance.sample(SPLICES, 2)])
        content = content[:start] + piece * chance.choice([1] * 30 + [120, 5000]) + content[stop:]
    return content


def with_value_changed(content: bytes, chance: random.Random) -> bytes:
    """JSON that is still JSON, which gets further than damaged bytes do."""
    document = json.loads(content)
    holder, key = chance.choice(list(_places(document)))
    if chance.random() < 0.2:
        del holder[key]
    else:
        holder[key] = chance.choice(ODD_VALUES)
    return json.dumps(document).encode()


def _places(holder):
    for key in holder if isinstance(holder, dict) else range(len(holder)):
        yield holder, key
        if isinstance(holder[key], dict | list):
            yield from _places(holder[key])


def failure(target: Target, seed: int, folder: Path) -> str | None:
    """What went wrong with the input that this seed makes, if anything did."""
    chance = random.Random(seed)
    sample = chance.choice(target.samples)
    as_json = sample.startswith(b"{") and chance.random() < 0.7
    content = (with_value_changed if as_json else with_bytes_changed)(sample, chance)
    path = folder / "input"
    path.write_bytes(content)
    previous = signal.signal(signal.SIGPROF, _hang)
    signal.setitimer(signal.ITIMER_PROF, HANG_SECONDS)
    try:
        target.check(path)
    except lukas.InputError:
        pass
    except (Exception, Hang):
        return f"seed {seed}: {content[:500]!r}\n{traceback.format_exc(limit=-4)}"
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)
        signal.signal(signal.SIGPROF, previous)
    return None


def _hang(*_) -> None:
    raise Hang


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=60)
    parser.add_argument(
        "--seed", type=int, default=0, help="the first seed; a finding names its own"
    )
    parser.add_argument("--only", choices=TARGETS, action="append")
    options = parser.parse_args()
    end = time.monotonic() + options.seconds
    findings = set()
    with tempfile.TemporaryDirectory() as folder:
        for seed in itertools.count(options.seed):
            for name in options.only or TARGETS:
                report = failure(TARGETS[name], seed, Path(folder))
                # One report for each place in the code.
                if report and (place := report.rsplit('File "')[-1].split("\n")[0]) not in findings:
                    findings.add(place)
                    print(name, report, flush=True)
            if time.monotonic() > end:
                break
    print(f"{seed - options.seed + 1:,} inputs for each parser, {len(findings)} findings")
    return int(bool(findings))


if __name__ == "__main__":
    sys.exit(main())
