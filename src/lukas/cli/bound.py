"""`lukas bound`."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import asdict
from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from lukas.cli.network_input import (
    Given,
    Inputs,
    OutputChoice,
    Ranges,
    RangesFile,
    output_of,
    point_text,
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
from lukas.errors import InputError
from lukas.runtime.interrupts import interrupted, stopping_on_interrupt
from lukas.tables.readings import GUESS, ReadOptions

if TYPE_CHECKING:
    from lukas.network.bounds.call import Bounds

# About as many as the tolerance leaves.
DIGITS = 6


@reads_table
def bound(
    subject: Annotated[
        str, Argument(metavar="F", help="A formula, a NETWORK, or the MODEL of a quantity.")
    ],
    minus: Annotated[
        str | None, Option("--minus", metavar="G", help="Bound F less this formula or NETWORK.")
    ] = None,
    range_texts: Ranges = None,
    data: RangesFile = None,
    given: Given = None,
    label: Annotated[
        str | None,
        Option(
            "--class",
            metavar="CLASS",
            help="The class that a MODEL under --given gives.  [default: that of its first line]",
        ),
    ] = None,
    inputs: Inputs = None,
    output: OutputChoice = None,
    time_limit: Annotated[
        float,
        Option("--time-limit", metavar="SECONDS", help="Stop by then, with the limits proved."),
    ] = 60.0,
    as_json: AsJson = False,
    reading: ReadOptions = GUESS,
) -> None:
    """Prove the least and greatest value of a formula, a network or their difference."""
    from lukas.network.bounds.call import bounds_of, clock_for
    from lukas.network.bounds.domain import Domain
    from lukas.network.bounds.subjects import Region, as_premises, as_subjects

    clock = clock_for(time_limit)
    sides, assumed = [subject] if minus is None else [subject, minus], given or []
    parts = read_parts([*sides, *assumed], inputs)
    parts, ranges = with_ranges(parts, range_texts, data, reading)
    subjects = as_subjects(parts[: len(sides)], output_of(output))
    premises = as_premises(parts[len(sides) :], label)
    if label is not None and not any(isinstance(premise, Region) for premise in premises):
        raise InputError("--class is that of a MODEL under --given; --output chooses a network's")
    tell_doubts(parts, ranges)
    domain = Domain(subjects, premises, ranges)
    with stopping_on_interrupt(lambda: tell("stopping; press Ctrl-C again to quit at once")):
        found = bounds_of(subjects, domain, clock)
    if as_json:
        show_json({**asdict(found), "timed_out": not found.proved and clock.timed_out})
        return
    if found.proved:
        verdict = f"proved: no input passes either end by more than {found.tolerance:.1g}"
    elif clock.stopped:
        cause = "Ctrl-C" if interrupted() else f"the time limit of {time_limit:g} s"
        verdict = f"not proved: {cause} cut the search short, but no input passes the limits"
    else:
        verdict = "not proved: the search can get no nearer, but no input passes the limits"
    remarks = [f"of: {' minus '.join(map(subject_text, sides, subjects))}"]
    remarks += [*map(premise_remark, assumed, premises), ranges_remark(ranges, domain.ranges)]
    show_with_comments("\n".join(_lines(found)), [verdict, *remarks])


def _lines(found: Bounds) -> Iterator[str]:
    for name, end, side in (("least", found.least, "below"), ("greatest", found.greatest, "above")):
        limit = f"none is {side} {outwards(end.limit, upwards=side == 'above')}"
        if end.value is None or end.at is None:
            yield f"{name}: no input was found that meets the premises, and {limit}"
            continue
        is_proved = abs(end.limit - end.value) <= found.tolerance
        yield f"{name} {end.value:.{DIGITS}g}" + ("" if is_proved else f" so far, and {limit}")
        if end.at:
            yield f"  at {point_text(end.at)}"


def outwards(limit: float, *, upwards: bool, digits: int = DIGITS) -> str:
    """A limit with few digits, rounded so that it is still one."""
    context = Context(digits, ROUND_CEILING if upwards else ROUND_FLOOR)
    return f"{float(context.create_decimal(repr(limit))) + 0.0:.{digits}g}"
