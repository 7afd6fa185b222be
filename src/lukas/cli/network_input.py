"""What the commands on networks share: their flags, and the reading of what those name."""

from __future__ import annotations

import csv
import re
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from lukas.cli.formula_input import names_file, read_formulas
from lukas.cli.output import tell
from lukas.cli.table_input import read_remark
from lukas.errors import InputError
from lukas.files.inputs import errors_in
from lukas.tables.readings import ReadOptions

if TYPE_CHECKING:
    import pandas as pd

    from lukas.logic.formula import Leaf
    from lukas.network.network import Network
    from lukas.tables.load import Table

NetworkFile = Annotated[
    str,
    Argument(metavar="NETWORK", help="A network file or an ONNX file, or - for standard input."),
]
Inputs = Annotated[
    str | None,
    Option(
        "--inputs", metavar="A,B,...", help="Names for a network's inputs.  [default: x0,x1,...]"
    ),
]
OutputChoice = Annotated[
    str | None,
    Option(
        "--output", metavar="N", help="Which output of a network: its place from 0, or its class."
    ),
]
Ranges = Annotated[
    list[str] | None,
    Option(
        "--range",
        metavar="NAME=LOW..HIGH",
        help="An input's range, or NAME=VALUE to fix it. May be repeated.  [default: 0..1]",
    ),
]
RangesFile = Annotated[
    str | None,
    Option(
        "--data",
        metavar="FILE",
        help="Take each input's range from this table, and its name too if it has none.",
    ),
]
Given = Annotated[
    list[str] | None,
    Option(
        "--given",
        metavar="P",
        help="A premise: a formula that is 1, or a MODEL that gives --class. May be repeated.",
    ),
]


def read_parts(arguments: Iterable[str], inputs: str | None) -> list[Any]:
    """For each argument its network, its rule or quantity, or else the text of its formula."""
    from lukas.network.network import Network

    parts = list(map(_part, arguments))
    networks = [part for part in parts if isinstance(part, Network)]
    if inputs is None:
        return parts
    if not networks:
        raise InputError("--inputs names the inputs of a network, and there is none")
    # Of two networks, one may have its names already.
    renamed = [each for each in networks if each.is_unnamed] or networks
    with errors_in("--inputs"):
        return [part.with_inputs(names_in(inputs)) if part in renamed else part for part in parts]


def _part(argument: str) -> Any:
    if not names_file(argument):
        return argument
    from lukas.exports.subject_file import load_subject
    from lukas.logic.quantity import Quantity

    subject = load_subject(argument, as_text=True)
    rule = getattr(subject, "rule", subject)
    # In a file of formulas, `x = 1` is a test and no constant quantity.
    return str(rule) if isinstance(rule, Quantity) and not rule.terms else rule


def names_in(text: str) -> list[str]:
    """Names between commas, in double quotes if they hold one."""
    try:
        names = [name.strip() for name in next(csv.reader([text], skipinitialspace=True), [])]
    except csv.Error:
        names = []
    if not (names and all(names)):
        raise InputError(f"{text!r} is no list of names, such as age,weight")
    return names


def output_of(text: str | None) -> int | str | None:
    return int(text) if text is not None and re.fullmatch(r"-?\d{1,9}", text) else text


def ranges_in(texts: Sequence[str] | None) -> dict[str, tuple[float, float]]:
    ranges = {}
    for text in texts or ():
        name, _, ends = text.rpartition("=")
        low, dots, high = ends.partition("..")
        name = name.strip().removeprefix("`").removesuffix("`")
        try:
            # Three dots could belong to either number.
            if not name or high.startswith("."):
                raise ValueError
            numbers = float(low), float(high if dots else low)
        except ValueError:
            raise InputError(f"--range takes NAME=LOW..HIGH or NAME=VALUE, not {text!r}") from None
        if name in ranges:
            raise InputError(f"--range names {name!r} twice")
        ranges[name] = numbers
    return ranges


def as_numbers(table: Table, tests: Iterable[Leaf]) -> pd.DataFrame:
    """The frame with yes and no as 1 and 0, but where a test such as `smoker = yes` needs words."""
    from lukas.logic.formula import Variable

    tested = {leaf.column for leaf in tests if not isinstance(leaf, Variable)}
    return table.with_degrees().assign(**{n: table.frame[n] for n in table.frame if n in tested})


def named_after(network: Network, columns: Sequence[str]) -> Network:
    names = columns_for(network.inputs, columns)
    return network if names == list(network.inputs) else network.with_inputs(names)


def columns_for(inputs: Sequence[Any], columns: Sequence[str]) -> list[Any]:
    """Inputs without names take those of the columns in their order, less a target at the end."""
    count = len(inputs)
    if list(inputs) != [f"x{place}" for place in range(count)] or set(inputs) <= set(columns):
        # skl2onnx replaces whatever in a name is no letter or digit.
        spelled = {re.sub(r"\W", "_", name): name for name in columns}
        return [name if name in columns else spelled.get(str(name), name) for name in inputs]
    if len(columns) not in (count, count + 1):
        raise InputError(
            f"the network has {count:,} inputs without names, and the table {len(columns):,} "
            "columns; say which they are with --inputs"
        )
    if len(columns) > count:
        tell(f"the network's inputs are taken to be all columns but the last, {columns[-1]!r}")
    return list(columns[:count])


def with_ranges(
    parts: Sequence[Any], texts: Sequence[str] | None, file: str | None, reading: ReadOptions
) -> tuple[list[Any], dict[str, tuple[float, float]]]:
    """The parts, with a table's names for inputs that have none, and the ranges of the flags."""
    ranges = ranges_in(texts)
    if file is None:
        return list(parts), ranges
    from lukas.network.bounds.domain import spans_in
    from lukas.network.network import Network
    from lukas.tables.load import read_cases

    table = read_cases(file, reading)
    tell(read_remark(table.account))
    with errors_in(file):
        columns = list(table.frame.columns)
        parts = [named_after(p, columns) if isinstance(p, Network) else p for p in parts]
        names = dict.fromkeys(leaf.column for part in parts for leaf in tests_in(part))
        spans = spans_in(table.with_degrees(), [name for name in names if name not in ranges])
    return parts, spans | ranges


def tell_doubts(parts: Sequence[Any], ranges: dict[str, Any]) -> None:
    """Point out names and ranges with which the question is probably not the one that was meant."""
    from lukas.logic.formula import Ramp, Threshold, Variable
    from lukas.network.network import Network

    read_formulas(*(part for part in parts if isinstance(part, str)), are_texts=True)
    own = {leaf.column for part in parts if isinstance(part, Network) for leaf in part.leaves}
    tests = [leaf for part in parts for leaf in tests_in(part)]
    if own and (strays := [leaf for leaf in tests if leaf.column not in own]):
        name = Variable(strays[0].column)
        tell(f"warning: the network has no input {name}; --inputs names a network's inputs")
    for leaf in tests:
        ends = [leaf.low, leaf.high] if isinstance(leaf, Ramp) else []
        ends += [leaf.bound] if isinstance(leaf, Threshold) else []  # type: ignore[list-item]
        if leaf.column not in ranges and any(
            isinstance(x, int | float) and not 0 <= x <= 1 for x in ends
        ):
            tell(f"warning: '{leaf}' is tested on the range 0..1; give another with --range")
            break


def tests_in(part: Any) -> list[Leaf]:
    from lukas.logic.formula import leaves
    from lukas.logic.text.parser import parse

    if hasattr(part, "leaves"):
        return list(part.leaves)
    formulas = [parse(part)] if isinstance(part, str) else part.formulas
    return [leaf for formula in formulas for leaf in leaves(formula)]


def number(value: float) -> str:
    """With all the digits that it takes to be on the right side of a threshold."""
    return repr(value + 0.0).removesuffix(".0")


def point_text(point: dict[str, float]) -> str:
    from lukas.logic.formula import Variable

    return ", ".join(f"{Variable(name)} = {number(value)}" for name, value in point.items())


def ranges_remark(ranges: dict[str, tuple[float, float]], names: Iterable[str]) -> str:
    from lukas.logic.formula import Variable

    given = [
        f"{Variable(name)} = {number(low)}" + f"..{number(high)}" * (low != high)
        for name, (low, high) in ranges.items()
    ]
    rest = ["0..1 for every other input" if given else "0..1 for every input"]
    return f"ranges: {', '.join(given + rest * (not set(names) <= set(ranges) or not given))}"


def subject_text(argument: str, subject: Any) -> str:
    """What a remark calls a formula, a quantity or a network's output."""
    from lukas.files.inputs import source_name
    from lukas.logic.formula import Formula
    from lukas.network.bounds.subjects import Output

    if not isinstance(subject, Output):
        return str(subject) if isinstance(subject, Formula) else source_name(argument)
    network, name = subject.network, source_name(argument)
    if network.classes and network.layers[-1].activation.gives_probabilities:
        return f"the probability of {network.classes[-network.outputs :][subject.place]} in {name}"
    return f"output {subject.place} of {name}" if network.outputs > 1 else name


def premise_remark(argument: str, premise: Any) -> str:
    from lukas.files.inputs import source_name
    from lukas.network.bounds.subjects import Region

    is_rule = isinstance(premise, Region)
    return (
        f"given: {source_name(argument)} says {premise.label}" if is_rule else f"given: {premise}"
    )
