"""The arguments and options that several commands share."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from lukas.settings import Task

TableFile = Annotated[
    str,
    Argument(metavar="FILE", help="A table (CSV, Excel, Parquet, ...), or - for standard input."),
]
ModelFile = Annotated[
    str, Argument(metavar="MODEL", help="A model file, a text file of rules, or a formula.")
]
ModelOutput = Annotated[
    Path | None, Option("--output", "-o", metavar="MODEL", help="Also save a model file.")
]
CsvOutput = Annotated[
    Path | None,
    Option(
        "--output",
        "-o",
        metavar="FILE",
        help="Write the table here: CSV, or by its ending .xlsx or .parquet.",
    ),
]
Target = Annotated[
    str | None,
    Option(
        "--target",
        metavar="COLUMN",
        help="The column to explain, by name or position.  [default: the last]",
    ),
]
TrueTarget = Annotated[
    str | None,
    Option(
        "--target",
        metavar="COLUMN",
        help="The true classes or amounts.  [default: the model's target, else the last column]",
    ),
]
By = Annotated[
    str | None,
    Option("--by", metavar="COLUMN", help="Also measure the rows of each of its values apart."),
]
Group = Annotated[
    str | None,
    Option("--group", metavar="COLUMN", help="Rows that share its value stay in one fold."),
]
Clusters = Annotated[
    str | None,
    Option(
        "--group",
        metavar="COLUMN",
        help="Rows that share its value are not independent.  [default: the model's own]",
    ),
]
AgainstModel = Annotated[
    str | None,
    Option("--against", metavar="MODEL", help="Compare with this other model on the same rows."),
]
Time = Annotated[
    str | None,
    Option(
        "--time",
        metavar="COLUMN",
        help="How long each row was followed. The target then says whether the event was seen.",
    ),
]
HorizonOption = Annotated[
    str | None,
    Option(
        "--horizon",
        metavar="T",
        help="With --time, risks are for the event by then: a number, or such as '5 years'.",
    ),
]
Seed = Annotated[int, Option("--seed", metavar="N", help="The same seed gives the same output.")]
Ignore = Annotated[
    list[str] | None,
    Option("--ignore", metavar="COLUMN", help="Leave this column out. May be repeated."),
]
Pure = Annotated[bool, Option("--pure", help="Use only not, and, or and ->.")]
TaskOption = Annotated[
    Task, Option("--task", help="With auto, a target that is no set of classes is a quantity.")
]
Positive = Annotated[
    str | None,
    Option(
        "--positive",
        metavar="CLASS",
        help="The class to catch.  [default: the model's own, else the rarer of two]",
    ),
]
Recall = Annotated[
    float | None,
    Option("--recall", metavar="R", help="Set the cut-off to catch this share of positive rows."),
]
Precision = Annotated[
    float | None,
    Option("--precision", metavar="P", help="Set it to be right on this share of flagged rows."),
]
MissCost = Annotated[
    float | None,
    Option("--miss-cost", metavar="C", help="Set it as if a miss cost this many false alarms."),
]
AsJson = Annotated[bool, Option("--json", help="Print one JSON object.")]
