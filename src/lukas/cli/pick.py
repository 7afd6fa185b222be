"""`lukas pick`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from lukas.cli.learned_output import show_model
from lukas.cli.options import MissCost, Positive, Precision, Recall
from lukas.cli.output import require_model_path
from lukas.errors import InputError
from lukas.files.inputs import errors_in
from lukas.settings import OperatingPoint


def pick(
    model_file: Annotated[str, Argument(metavar="MODEL", help="A model file of lukas learn.")],
    size: Annotated[
        int | None,
        Option("--size", metavar="N", min=0, help="Take the largest rule of at most N tests."),
    ] = None,
    output: Annotated[
        Path | None,
        Option("--output", "-o", metavar="MODEL", help="Save the model with that rule."),
    ] = None,
    positive: Positive = None,
    recall: Recall = None,
    precision: Precision = None,
    miss_cost: MissCost = None,
) -> None:
    """Show a model's rules by size, take another of them, or move its cut-off."""
    from lukas.model.model_file import load_model, save_model

    wanted = OperatingPoint.of(recall, precision, miss_cost)
    if output is not None:
        if size is None and wanted is None and positive is None:
            raise InputError("-o needs --size or a cut-off, to say which rule to save")
        require_model_path(output, inputs=[model_file])
    model = load_model(model_file)
    with errors_in(model_file):
        if not model.front:
            raise InputError("there is no front here; `lukas learn -o MODEL` saves one")
        if size is not None:
            model = model.pick(size)
        if wanted or positive is not None:
            model.outcome.require_classes("class and no cut-off")
        model = model if positive is None else model.about(positive)
        model = model.meeting(wanted) if wanted else model
    if output is not None:
        save_model(model, output)
    show_model(model)
