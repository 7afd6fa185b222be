"""`--against` of `score` and `report`: another model on the same rows."""

from __future__ import annotations

import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING

from lukas.cli.model_input import open_rows_for, read_model
from lukas.cli.output import tell
from lukas.errors import InputError
from lukas.files.inputs import STANDARD_STREAM, errors_in, open_bytes, source_name
from lukas.tables.readings import ReadOptions

if TYPE_CHECKING:
    from lukas.model.against import Against
    from lukas.model.measures import Scoring
    from lukas.tables.load import Account


@contextmanager
def readable_twice(model_file: str, file: str, against: str | None) -> Iterator[str]:
    """Each model reads the table in its own way. So a pipe is first copied to a file."""
    if [model_file, file, against].count(STANDARD_STREAM) > 1 and against:
        raise InputError("only one of the two models and FILE can be standard input")
    if against is None or (file != STANDARD_STREAM and not Path(file).is_fifo()):
        yield file
        return
    with TemporaryDirectory() as folder:
        copy = Path(folder, Path(source_name(file)).name)
        with open_bytes(file) as stream, copy.open("wb") as written:
            shutil.copyfileobj(stream, written)
        try:
            yield str(copy)
        except InputError as error:
            raise InputError(str(error).replace(str(copy), source_name(file))) from None


def compared(
    ours: Scoring, against: str | None, file: str, options: ReadOptions, read: Account
) -> Against | None:
    """Pass over the table again with the other model. `read` tells of the first pass."""
    from lukas.logic.evaluation import Evaluator
    from lukas.model.against import Against, rival_readings, rival_scoring

    if against is None:
        return None
    model = read_model(against)
    with errors_in(against):
        theirs, notes = rival_scoring(model, ours)
    with open_rows_for(model, file, options, like=ours.model) as rows:
        for typed, _ in rows.batches(rival_readings(theirs, ours)):
            theirs.add(Evaluator(typed))
    notes += [each for each in rows.account.warnings if each not in read.warnings]
    for note in notes:
        tell(f"warning: {source_name(against)}: {note}")
    return Against(ours, theirs, Path(source_name(against)).name, notes)
