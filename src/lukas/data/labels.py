"""From a target column to classes."""

import numpy as np
import pandas as pd

from lukas.arrays import Ints
from lukas.errors import InputError
from lukas.logic.cells import Cells
from lukas.logic.formula import Value


def encode_labels(labels: pd.Series) -> tuple[list[Value], Ints]:
    """The classes in sorted order, as rule text has them, and each row's place among them."""
    cells = Cells(str(labels.name), labels)
    if len(labels) == 0:
        raise InputError("the table has no rows")
    if cells.missing.any():
        row = int(cells.missing.argmax()) + 1
        raise InputError(f"the target {cells.name!r} is missing in row {row}")
    values = np.asarray(labels)
    if values.dtype.kind not in "iuf":
        codes, texts = cells.categories
        values = np.array(texts, dtype=object)[codes]
    codes, distinct = pd.factorize(values, sort=True)
    classes = distinct.tolist()
    if len(classes) == 1:
        raise InputError(
            f"the target {cells.name!r} has only one class, {classes[0]!r}; a rule needs two"
        )
    return classes, codes
