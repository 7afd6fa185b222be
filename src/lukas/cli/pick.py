"""`lukas pick`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from lukas.cli.model_remarks import (
    EDITED,
    cut_off_remarks,
    estimate_remarks,
    front_remarks,
    option_remarks,
    risk_remarks,
)
from lukas.cli.options import MissCost, Positive, Precision, Recall
from lukas.cli.output import require_model_path, show_with_comments
from lukas.cli.quantity_remarks import sum_front_remarks, sum_remarks
from lukas.errors import InputError
from lukas.files.inputs import errors_in
from lukas.settings import Demand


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
    from lukas.model.quantity_model import QuantityModel

    demand = Demand.of(recall, precision, miss_cost)
    if output is not None:
        if size is None and demand is None and positive is None:
            raise InputError("-o needs --size or a cut-off, to say which rule to save")
        require_model_path(output, inputs=[model_file])
    model = load_model(model_file)
    with errors_in(model_file):
        if not model.front:
            raise InputError("there is no front here; `lukas learn -o MODEL` saves one")
        if size is not None:
            model = model.pick(size)
        if not isinstance(model, QuantityModel):
            model = model if positive is None else model.about(positive)
            model = model.meeting(demand) if demand else model
        elif demand or positive is not None:
            raise InputError("this model predicts a quantity, so it has no class and no cut-off")
    if output is not None:
        save_model(model, output)
    if isinstance(model, QuantityModel):
        show_with_comments(str(model.rule), [*sum_remarks(model), *sum_front_remarks(model)])
        return
    remarks: list[str] = []
    if model.knows_its_rule:
        remarks += risk_remarks(model)
        remarks += estimate_remarks(model, missing="this rule was not cross-validated")
        remarks += [*option_remarks(model), *cut_off_remarks(model)]
    else:
        remarks.append(f"no estimate of the accuracy on new rows: this rule {EDITED}")
    show_with_comments(str(model.rule), [*remarks, *front_remarks(model)])
