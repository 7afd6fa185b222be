"""What compiling adds to the first run after an install."""

import resource
import tempfile
from collections.abc import Iterator
from pathlib import Path

import lukas
from benchmarks.harness import machine, print_table
from benchmarks.scale import run, saved


def timed(*arguments: object, cache: Path) -> str:
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    seconds = run(*arguments, cache=cache).seconds
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    used = after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime
    return f"{seconds:.1f} / {used:.1f}"


def rows(folder: Path) -> Iterator[list[object]]:
    truths = folder / "truths.csv"
    lukas.truth_table("x and y -> z").to_csv(truths, index=False)
    for command, file in (("recover", truths), ("learn", saved(200, 30, 0, folder))):
        yield [f"`{command}`", *(timed(command, file, cache=folder / command) for _ in range(2))]


def main() -> None:
    print(f"{machine()}. Commands are timed whole, each from an empty cache.")
    with tempfile.TemporaryDirectory() as folder:
        header = ["Command", "First run", "Second run"]
        print_table("Seconds on the clock / of the processor", header, rows(Path(folder)))


if __name__ == "__main__":
    main()
