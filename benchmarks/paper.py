"""The experiments of Carlos Leandro's paper: its figures, `--method paper`'s and `auto`'s."""

import argparse
import os
from pathlib import Path

from benchmarks.core import warm_up
from benchmarks.harness import machine
from benchmarks.paper_mushroom import print_mushroom
from benchmarks.paper_similarity import print_similarity
from benchmarks.paper_tables import print_truth_tables


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--data",
        default=os.environ.get("LUKAS_DATA"),
        metavar="DIR",
        help="the folder that holds mushroom.csv (default: $LUKAS_DATA)",
    )
    folder = parser.parse_args().data
    mushroom = Path(folder, "mushroom.csv") if folder else None
    if mushroom and not mushroom.is_file():
        parser.error(f"{folder} lacks mushroom.csv")
    print(f"{machine()}. Seconds leave out start-up. The paper's are for MATLAB at 1.7 GHz.")
    warm_up()
    print_similarity()
    print_truth_tables()
    if mushroom:
        print_mushroom(mushroom)
    else:
        print("\nMushroom is skipped. To run it, set LUKAS_DATA to a folder with mushroom.csv.")


if __name__ == "__main__":
    main()
