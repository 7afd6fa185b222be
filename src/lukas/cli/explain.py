"""`lukas explain`."""

from __future__ import annotations

import json
import math
from collections.abc import Iterable, Iterator
from datetime import datetime, timedelta
from itertools import compress
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from lukas.cli.model_input import open_model_and_rows
from lukas.cli.options import AsJson, ModelFile, TableFile
from lukas.cli.output import counted, show, show_json
from lukas.cli.table_input import reads_table
from lukas.errors import InputError
from lukas.files.inputs import errors_in
from lukas.tables.readings import GUESS, ReadOptions

if TYPE_CHECKING:
    from lukas.explanation.amounts import Working
    from lukas.explanation.conditions import Condition
    from lukas.explanation.reasons import Change, Explanation
    from lukas.logic.cells import Cell
    from lukas.model.model import Model
    from lukas.tables.load import Rows


@reads_table
def explain(
    model_file: ModelFile,
    file: TableFile,
    row: Annotated[
        int | None,
        Option("--row", metavar="N", help="Only this row, counted from 1.  [default: every row]"),
    ] = None,
    as_json: AsJson = False,
    reading: ReadOptions = GUESS,
) -> None:
    """Say why a row gets its class and what would change it, or how its amount adds up."""
    if row is not None and row < 1:
        raise InputError(f"there is no row {row}; rows count from 1, after the header")
    with open_model_and_rows(model_file, file, reading, keep_empty_rows=True) as (model, rows):
        explained = _explained(model, rows, row)
        if not as_json:
            for place, (number, explanation) in enumerate(explained):
                show("\n" * bool(place) + f"row {number}: {explanation}")
        elif row is None:
            _show_json_rows(_document(*pair) for pair in explained)
        else:
            show_json(_document(*next(explained)))


def _explained(
    model: Model, rows: Rows, wanted: int | None
) -> Iterator[tuple[int, Explanation | Working]]:
    from lukas.explanation.reasons import explain_rows
    from lukas.logic.evaluation import Evaluator
    from lukas.tables.known_columns import readings_for

    passed = 0
    for typed, _ in rows.batches(readings_for(model.rule.formulas, model.columns)):
        if wanted is None:
            explained = enumerate(explain_rows(model, Evaluator(typed)), passed + 1)
            yield from compress(explained, rows.are_cases(typed))
        elif wanted <= passed + len(typed):
            if not rows.are_cases(typed)[wanted - passed - 1]:
                raise InputError(f"row {wanted} is a total or a header; if not, give --footer 0")
            yield wanted, next(explain_rows(model, Evaluator(typed), wanted - passed - 1))
            return
        passed += len(typed)
    if wanted is not None:
        with errors_in(rows.source):
            raise InputError(f"there is no row {wanted}; the table has {counted(passed, 'row')}")


def _show_json_rows(documents: Iterable[dict[str, Any]]) -> None:
    """One object, printed a row to a line so that no more than one is held."""
    waiting = '{"rows": ['
    for place, document in enumerate(documents):
        show(waiting + "," * bool(place))
        waiting = json.dumps(document, ensure_ascii=False)
    show(waiting, "]}")


def _document(number: int, explanation: Explanation | Working) -> dict[str, Any]:
    from lukas.explanation.amounts import Working
    from lukas.tables.write import cell_text

    if isinstance(explanation, Working):
        return {
            "row": number,
            "prediction": explanation.prediction,
            "base": explanation.base,
            "terms": list(map(_condition, explanation.terms)),
        }
    return {
        "row": number,
        "class": cell_text(explanation.label),
        "probability": explanation.probability,
        "weighted": explanation.weighted,
        "true_probability": explanation.true_probability,
        "risk": explanation.risk,
        "branch": explanation.branch,
        "branches": [
            {"class": cell_text(tried.label), "holds": tried.holds, **_condition(tried.condition)}
            for tried in explanation.branches
        ],
        "change": explanation.change and _change(explanation.change),
        "unchangeable": explanation.unchangeable,
    }


def _condition(condition: Condition) -> dict[str, Any]:
    from lukas.logic.formula import AtLeast

    document = {"formula": str(condition.formula), "degree": condition.degree}
    if condition.points is not None:
        document |= {"points": condition.points, "earned": condition.earned}
    if isinstance(condition.formula, AtLeast) and condition.formula.points:
        document |= {"total": condition.total, "cut_off": condition.formula.k}
    if condition.column is None:
        return {**document, "parts": list(map(_condition, condition.parts))}
    return {**document, "column": condition.column, "cell": _plain(condition.cell)}


def _change(change: Change) -> dict[str, Any]:
    from lukas.tables.write import cell_text

    return {
        "class": cell_text(change.label),
        "moves": [
            {"column": m.column, "cell": _plain(m.cell), "to": m.to, "value": _plain(m.value)}
            for m in change.moves
        ],
        "fewest_columns": change.fewest_columns,
        "least_movement": change.least_movement,
    }


def _plain(cell: Cell) -> Any:
    from lukas.logic.times import bound_text

    if isinstance(cell, datetime | timedelta):
        return bound_text(cell)
    # JSON has no infinity.
    return str(cell) if isinstance(cell, float) and math.isinf(cell) else cell
