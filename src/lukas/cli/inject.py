"""`lukas inject`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from lukas.cli.formula_input import read_formulas
from lukas.cli.output import show
from lukas.files.atomic import require_writable
from lukas.files.inputs import STANDARD_STREAM


def inject(
    formula: Annotated[str, Argument(metavar="FORMULA", help="Such as 'x and y -> z', or a file.")],
    output: Annotated[
        Path | None,
        Option(
            "--output",
            "-o",
            metavar="NETWORK",
            help="Save it here, as ONNX if it ends in .onnx; - prints the file.",
        ),
    ] = None,
) -> None:
    """Turn a formula into a network."""
    from lukas.network.formats.json_file import network_json
    from lukas.network.inject import inject as injected

    if output is not None:
        require_writable(output, inputs=[formula])
    network = injected(*read_formulas(formula))
    if str(output) == STANDARD_STREAM:
        print(network_json(network.parts), end="", flush=True)
        return
    if output is not None:
        network.save(output)
    show(str(network))
