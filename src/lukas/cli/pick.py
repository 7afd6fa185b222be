"""`lukas pick`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from lukas.cli.output import front_remarks, require_model_path, show_with_comments
from lukas.errors import InputError
from lukas.files.inputs import errors_in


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
) -> None:
    """Show a model's rules by size, or take another of them."""
    from lukas.model.model_file import load_model, save_model

    if output is not None:
        if size is None:
            raise InputError("-o needs --size, to say which rule to save")
        require_model_path(output, inputs=[model_file])
    model = load_model(model_file)
    with errors_in(model_file):
        if not model.front:
            raise InputError("there is no front here; `lukas learn -o MODEL` saves one")
        if size is not None:
            model = model.pick(size)
    if output is not None:
        save_model(model, output)
    show_with_comments(str(model.rule), front_remarks(model.front, model.rule))
