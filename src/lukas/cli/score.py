"""`lukas score`."""

from typing import Annotated

from typer import Option

from lukas.cli.model_input import open_model_and_table
from lukas.cli.options import AsJson, ModelFile, TableFile
from lukas.cli.output import accuracy_remark, counted, show_json, target_remark, tell
from lukas.files import errors_in


def score(
    model_file: ModelFile,
    file: TableFile,
    target: Annotated[
        str | None,
        Option(
            "--target",
            metavar="COLUMN",
            help="The column of true classes.  [default: the model's target, else the last]",
        ),
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Measure how well a rule does on labelled rows."""
    from lukas.data.columns import target_name
    from lukas.scoring import score_rule

    model, table = open_model_and_table(model_file, file)
    named = model.target if target is None else target
    with errors_in(file):
        name = target_name(table, named)
        result = score_rule(model.rule, table, name)
    if result.unlabelled:
        tell(f"warning: left out {counted(result.unlabelled, 'row')} with no label")
    if result.foreign:
        rows = counted(result.foreign, "row")
        tell(f"warning: the errors include {rows} of a class that the rule never gives")
    if as_json:
        show_json(
            {
                "accuracy": result.accuracy,
                "rows": result.rows,
                "errors": result.errors,
                "target": name,
            }
        )
    else:
        remarks = (
            accuracy_remark(result.errors, result.rows),
            target_remark(name, by_default=named is None),
        )
        print(*remarks, sep="\n", flush=True)
