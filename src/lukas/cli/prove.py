"""`lukas prove`."""

from collections.abc import Sequence
from typing import Annotated, Any

from typer import Argument, Exit, Option

from lukas.cli.network_input import (
    Given,
    Inputs,
    OutputChoice,
    Ranges,
    RangesFile,
    number,
    output_of,
    premise_remark,
    ranges_remark,
    read_parts,
    subject_text,
    tell_doubts,
    with_ranges,
)
from lukas.cli.options import AsJson
from lukas.cli.output import show_json, show_with_comments, tell
from lukas.cli.table_input import reads_table
from lukas.tables.readings import GUESS, ReadOptions

REFUTED = 1
UNKNOWN = 3

ProofValues = Annotated[
    int | None,
    Option("--values", metavar="N", help="The number of truth values.  [default: all of [0, 1]]"),
]


@reads_table
def prove(
    formula: Annotated[
        str, Argument(metavar="F", help="A formula, a file that holds one, or a NETWORK.")
    ],
    equals: Annotated[
        str | None, Option("--equals", metavar="G", help="Prove that F always has G's degree.")
    ] = None,
    label: Annotated[
        str | None,
        Option(
            "--class", metavar="CLASS", help="Prove that the network F always gives this class."
        ),
    ] = None,
    given: Given = None,
    values: ProofValues = None,
    range_texts: Ranges = None,
    data: RangesFile = None,
    inputs: Inputs = None,
    output: OutputChoice = None,
    time_limit: Annotated[
        float, Option("--time-limit", metavar="SECONDS", help="Give up by then, and exit with 3.")
    ] = 60.0,
    as_json: AsJson = False,
    reading: ReadOptions = GUESS,
) -> None:
    """Prove that F is always 1, equals G, or gives a class. Exit with 1 if not."""
    from lukas.logic.formula import Variable
    from lukas.network.bounds.claims import is_vacuous
    from lukas.network.bounds.claims import prove as decide
    from lukas.network.bounds.subjects import as_premises, as_subjects, tests_of

    sides, assumed = [formula] if equals is None else [formula, equals], given or []
    # Formulas stay text, since only that shows whether a doubtful name stood in backticks.
    parts = read_parts([*sides, *assumed], inputs)
    parts, ranges = with_ranges(parts, range_texts, data, reading)
    claimed, choice = parts[: len(sides)], output_of(output)
    if ranges or not all(isinstance(part, str) for part in parts):
        tell_doubts(parts, ranges)
    terms: dict[str, Any] = {"values": values, "time_limit": time_limit, "ranges": ranges or None}
    verdict = decide(*claimed, premises=parts[len(sides) :], output=choice, gives=label, **terms)
    premises, row = as_premises(parts[len(sides) :], label), verdict.counterexample
    subjects = as_subjects(claimed, choice if label is None else 0)
    domain = "the ranges" if ranges else "all of [0, 1]"
    domain = domain if values is None else f"{values:,} truth values"
    first, *other = map(subject_text, sides, subjects)
    claim = f"{first} equals {other[0] if other else 1}"
    remarks = [f"claim: {claim if label is None else f'{formula} says {label}'}"]
    remarks += map(premise_remark, assumed, premises)
    if ranges:
        names = [leaf.column for part in (*subjects, *premises) for leaf in tests_of(part)]
        remarks.append(ranges_remark(ranges, names))
    if row is not None:
        lines = [
            f"does not hold on {domain}",
            *(
                f"  {Variable(name)} = {_cell(value, verdict.tolerance)}"
                for name, value in row.items()
            ),
            _values_line(subjects, row) if label is None else _class_line(subjects[0].network, row),  # type: ignore[union-attr]
        ]
    elif verdict.holds:
        lines = [
            f"holds on {domain}" + f", to within {verdict.tolerance:.1g}" * bool(verdict.tolerance)
        ]
        if premises and is_vacuous(premises, **terms):
            tell("the premises are never all 1, so any claim follows from them")
    else:
        lines = [f"unknown: neither proved nor refuted on {domain} within {time_limit:g} s"]
    if as_json:
        inexact = {"tolerance": verdict.tolerance} if verdict.tolerance else {}
        show_json({"holds": verdict.holds, "counterexample": row, **inexact})
    else:
        show_with_comments("\n".join(lines), remarks)
    if not verdict.holds:
        raise Exit(UNKNOWN if verdict.holds is None else REFUTED)


def _cell(value: float, tolerance: float) -> str:
    """z3's fractions need not all the digits that they get as floats."""
    return number(value) if tolerance else f"{value:.12g}"


def _values_line(subjects: Sequence[Any], row: dict[str, float]) -> str:
    from lukas.network.bounds.subjects import as_columns, values_of

    values = (values_of(subject, as_columns(row))[0] for subject in subjects)
    return ", ".join(f"{name} is {value:.12g}" for name, value in zip("FG", values, strict=False))


def _class_line(network: Any, row: dict[str, float]) -> str:
    from lukas.network.bounds.subjects import as_columns, inputs_of

    outputs = network.outputs_of(inputs_of(network, as_columns(row)))[0]
    shares = [1 - outputs[0], outputs[0]] if network.outputs == 1 else outputs.tolist()
    best = shares.index(max(shares))
    is_chance = network.layers[-1].activation.gives_probabilities
    figure = (
        f"a probability of {shares[best]:.6g}" if is_chance else f"an output of {outputs.max():.6g}"
    )
    return f"F says {network.labels[best]}, with {figure}"
