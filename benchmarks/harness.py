"""What benchmarks share: the data folder, the clock, and Markdown tables for the docs."""

import argparse
import os
import platform
import subprocess
import sys
import time
from collections.abc import Iterable, Sequence
from pathlib import Path

import lukas


def data_folder(description: str | None, needed: Iterable[str]) -> Path:
    """The folder given as `--data`, once it is known to hold the needed files."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--data", type=Path, required=True, metavar="DIR", help="public tables")
    folder = parser.parse_args().data
    if absent := [name for name in needed if not (folder / name).is_file()]:
        parser.error(f"{folder} lacks {', '.join(absent)}")
    return folder


def machine() -> str:
    """The hardware and versions that the figures belong to."""
    return (
        f"lukas {lukas.__version__}, Python {platform.python_version()}, "
        f"{os.cpu_count()} cores of {_processor()}"
    )


def command_seconds(*arguments: str | Path, repeats: int = 3) -> float:
    """The best wall time of `lukas ARGUMENTS` in a new process, start-up included."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        command = [sys.executable, "-m", "lukas", *map(str, arguments)]
        subprocess.run(command, check=True, capture_output=True)
        times.append(time.perf_counter() - start)
    return min(times)


def span(numbers: Iterable[float], style: str = "g") -> str:
    """`3 to 5`, or `3` if the least and the greatest print alike."""
    ordered = sorted(numbers)
    least, greatest = format(ordered[0], style), format(ordered[-1], style)
    return least if least == greatest else f"{least} to {greatest}"


def print_table(title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print a Markdown table, each row as soon as it is measured."""
    print(f"\n## {title}\n\n| {' | '.join(header)} |\n{'|---' * len(header)}|")
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)


def _processor() -> str:
    cpuinfo = Path("/proc/cpuinfo")
    lines = cpuinfo.read_text().splitlines() if cpuinfo.exists() else []
    names = (line.partition(":")[2].strip() for line in lines if line.startswith("model name"))
    return next(names, platform.processor() or platform.machine())
