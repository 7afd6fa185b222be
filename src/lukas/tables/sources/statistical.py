"""The files of SPSS, Stata and SAS."""

import faulthandler
import io
import re
from concurrent.futures import BrokenExecutor
from functools import partial
from importlib.util import find_spec
from typing import Any, BinaryIO

import numpy as np
import pyarrow as pa
from joblib.externals.loky import ProcessPoolExecutor

from lukas.errors import InputError
from lukas.tables.sources.columnar import typed_grid
from lukas.tables.sources.limits import (
    require_few_columns,
    require_holdable,
    require_modest_expansion,
)
from lukas.tables.sources.raw_table import Grid

# A cell is a Python object on its way.
_CELL_BYTES = 16
_MONTHS = {"m": 1, "q": 3, "h": 6}


def read_statistical(stream: BinaryIO, form: str, reader: str, encoding: str | None) -> Grid:
    """`reader` names the function of pyreadstat. A code that is declared missing is a gap."""
    if find_spec("pyreadstat") is None:
        raise InputError(
            f"it is a file of {form}, which needs the extra `stats` (pip install pyreadstat);"
            " or save it as CSV"
        )
    size = stream.seek(0, 2)
    require_holdable(size, "the file")
    stream.seek(0)
    # A damaged file can crash its C code, so that runs in a process of its own.
    with ProcessPoolExecutor(1) as worker:
        try:
            table = worker.submit(_table, stream.read(), reader, encoding).result()
        except InputError:
            raise
        except Exception as error:  # It raises errors of any kind.
            cause = (
                "a crash" if isinstance(error, BrokenExecutor) else str(error).partition("\n")[0]
            )
            raise InputError(f"the {form} file is damaged or unsupported ({cause!r})") from None
    return typed_grid(form, table.schema, table.to_batches(), size)


def _table(content: bytes, reader: str, encoding: str | None) -> pa.Table:
    import pyreadstat

    faulthandler.disable()
    read = partial(getattr(pyreadstat, reader), output_format="dict")
    if encoding:
        read = partial(read, encoding=encoding)
    _, about = read(io.BytesIO(content), metadataonly=True)
    require_few_columns(about.number_columns or 0)
    cells = (about.number_rows or 0) * (about.number_columns or 0)
    require_modest_expansion(len(content), cells)
    require_holdable(cells * _CELL_BYTES, "the table")
    columns, about = read(io.BytesIO(content))
    for name, form in about.original_variable_types.items():
        if period := re.match("%-?t([mqh])", form or ""):
            columns[name] = _first_days(columns[name], _MONTHS[period[1]])
    labels, measures = about.variable_value_labels, about.variable_measure
    return pa.table(
        {
            name or "": _column(cells, labels.get(name, {}), measures.get(name) == "ordinal")
            for name, cells in columns.items()
        }
    )


def _first_days(counts: Any, months: int) -> pa.Array:
    """Stata counts months, quarters and half years from 1960."""
    steps = np.floor(np.array(counts, dtype=np.float64)) * months
    return pa.array((np.datetime64("1960-01") + steps.astype("m8[M]")).astype("M8[s]"))


def _column(cells: Any, labels: dict[Any, str], is_ordinal: bool) -> pa.Array:
    """By their labels if all codes have one. A scale labelled only at its ends stays numbers."""
    column = pa.array(cells, from_pandas=True)
    present = set(column.drop_null().unique().to_pylist()) - {""} if labels else set()
    if not present or not present <= set(labels):
        return column
    # Stata also labels its marks for gaps, which are letters.
    codes = sorted(
        code for code in labels if isinstance(code, str) == isinstance(min(present), str)
    )
    places = {label: place for place, label in enumerate(dict.fromkeys(map(labels.get, codes)))}
    indices = pa.array([places.get(labels.get(cell)) for cell in column.to_pylist()], pa.int32())
    return pa.DictionaryArray.from_arrays(indices, list(places), ordered=is_ordinal)
