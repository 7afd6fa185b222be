"""The arguments and options that several commands share."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from lukas.settings import Effort, Method

TableFile = Annotated[
    str,
    Argument(metavar="FILE", help="A table (CSV, Excel, ARFF, Parquet), or - for standard input."),
]
ModelFile = Annotated[str, Argument(metavar="MODEL", help="A model file or a text file of rules.")]
CsvOutput = Annotated[
    Path | None,
    Option("--output", "-o", metavar="FILE", help="Write the CSV here, not to standard output."),
]
Target = Annotated[
    str | None,
    Option(
        "--target",
        metavar="COLUMN",
        help="The column to explain, by name or position.  [default: the last]",
    ),
]
MethodChoice = Annotated[
    Method, Option("--method", help="With auto, networks propose and search finishes.")
]
EffortChoice = Annotated[Effort, Option("--effort", help="How much work to spend.")]
Seed = Annotated[int, Option("--seed", metavar="N", help="The same seed gives the same output.")]
TimeLimit = Annotated[
    float | None,
    Option("--time-limit", metavar="SECONDS", help="Stop by then, with the best result so far."),
]
Jobs = Annotated[
    int | None,
    Option("--jobs", metavar="N", help="Cores to use; the result is the same.  [default: all]"),
]
Ignore = Annotated[
    list[str] | None,
    Option("--ignore", metavar="COLUMN", help="Leave this column out. May be repeated."),
]
ClassWeights = Annotated[
    list[str] | None,
    Option(
        "--class-weight",
        metavar="balanced|CLASS=W",
        help="Make all classes count alike, or one count W times. CLASS=W may be repeated.",
    ),
]
Start = Annotated[
    str | None, Option("--start", metavar="TEXT", help="A formula or rule to begin from.")
]
Pure = Annotated[bool, Option("--pure", help="Use only not, and, or and ->.")]
AsJson = Annotated[bool, Option("--json", help="Print one JSON object.")]
