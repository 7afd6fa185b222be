"""Any library's column in one of two shapes: a typed array, or codes into distinct values.

Columns are told apart by their methods, so neither pandas nor Polars is imported.
"""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from lukas.arrays import Ints
from lukas.errors import InputError

MOMENT = np.dtype("datetime64[us]")
DURATION = np.dtype("timedelta64[us]")
# These powers are exact as floats, and they suffice for numbers of such an exponent.
POWERS_OF_TEN = np.array([float(10**exponent) for exponent in range(23)])
USUAL_EXPONENT = 14


class Coded(NamedTuple):
    """Row i holds `distinct[codes[i]]`. A code of -1 is a gap, and a distinct value may be one."""

    codes: Ints
    distinct: list[Any]


def with_named_columns(table: Any) -> Any:
    """A lazy frame computed; an Arrow table or records as a mapping of columns; else as it is."""
    if hasattr(type(table), "collect") and hasattr(type(table), "lazy"):
        return table.collect()
    if hasattr(type(table), "to_arrow_table"):  # A query of DuckDB.
        table = table.to_arrow_table()
    if hasattr(type(table), "column_names"):
        if len(set(table.column_names)) < len(table.column_names):
            raise InputError("several columns of the table have the same name")
        return {name: table[name] for name in table.column_names}
    if isinstance(table, np.ndarray) and table.dtype.names:
        return {name: table[name] for name in table.dtype.names}
    if isinstance(table, list | tuple) and table and all(isinstance(r, Mapping) for r in table):
        names = dict.fromkeys(name for row in table for name in row)
        return {name: [row.get(name) for row in table] for name in names}
    return table


def stored(raw: Any) -> NDArray[Any] | Coded:
    """An array of Booleans, integers, float64, `MOMENT` or `DURATION`, or else codes."""
    # A pandas Series is slow to say which attributes it lacks, and its array is not.
    if hasattr(type(raw), "iloc") and hasattr(type(raw), "array"):
        raw = raw.values if isinstance(raw.dtype, np.dtype) else raw.array
    if type(raw) is np.ndarray and (raw.dtype == np.float64 or raw.dtype.kind in "biu"):
        return raw
    if hasattr(raw, "factorize") and not isinstance(raw.dtype, np.dtype):
        return _stored_extension(raw)
    if isinstance(raw, Mapping):  # From rows' labels to cells, as `DataFrame.to_dict` gives.
        return _stored_objects(list(raw.values()))
    if isinstance(raw, np.ma.MaskedArray):
        return _stored_objects(raw.tolist())
    if getattr(getattr(raw, "type", None), "extension_name", "").startswith("pandas."):
        return stored(raw.to_pandas())
    if _is_spoiled_as_array(raw):
        return _stored_objects(raw.to_pylist() if hasattr(raw, "to_pylist") else raw.to_list())
    if hasattr(raw, "to_numpy") and not hasattr(raw, "to_pylist"):
        raw = raw.to_numpy()
    if not hasattr(raw, "__array__"):
        return _stored_objects(list(raw))
    array = np.asarray(raw)
    match array.dtype.kind:
        case "b" | "i" | "u":
            return array
        case "f":
            return _widened(array)
        case "M":
            return array.astype(MOMENT)
        case "m":
            return array.astype(DURATION)
    return _stored_objects(array.tolist())


def coded(column: NDArray[Any] | Coded) -> Coded:
    """The column as codes, whichever way it is stored."""
    if isinstance(column, Coded):
        return column
    distinct, codes = ranked(column)
    return Coded(codes, distinct.tolist())


def ranked(values: NDArray[Any]) -> tuple[NDArray[Any], Ints]:
    """The distinct values in order, NaN last, and each row's place among them."""
    if values.dtype.kind in "if" and len(values):
        low, high = values.min().item(), values.max().item()
        # Whole numbers of a short range are counted faster than they are sorted.
        if -(2**52) < low <= high < min(low + 4 * len(values), 2**52):
            whole = values.astype(np.int64)
            if (whole == values).all():
                is_seen = np.bincount(whole := whole - int(low)) > 0
                distinct = (is_seen.nonzero()[0] + int(low)).astype(values.dtype)
                return distinct, (is_seen.cumsum() - 1).take(whole)
    distinct, places = np.unique(values, return_inverse=True)
    return distinct, places.astype(np.int64, copy=False)


def compacted(codes: NDArray[Any], distinct: list[Any]) -> Coded:
    """Without the values that no row has."""
    shifted = codes.astype(np.int64) + 1
    used = np.flatnonzero(np.bincount(shifted)[1:])
    if len(used) == len(distinct):
        return Coded(shifted - 1, distinct)
    places = np.full(len(distinct) + 1, -1)
    places[used + 1] = np.arange(len(used))
    return Coded(places[shifted], [distinct[place] for place in used.tolist()])


def _stored_extension(raw: Any) -> NDArray[Any] | Coded:
    """A pandas column that is categorical, nullable, text or zoned."""
    if raw.dtype.kind == "f":
        precision = getattr(raw.dtype, "numpy_dtype", np.float64)
        return _widened(raw.to_numpy(dtype=precision, na_value=np.nan))
    if getattr(raw.dtype, "tz", None) is not None:
        return np.asarray(raw.to_numpy(dtype=MOMENT))
    if hasattr(raw.dtype, "categories") and len(raw.dtype.categories) <= len(raw):
        return compacted(getattr(raw, "array", raw).codes, raw.dtype.categories.tolist())
    is_arrows = hasattr(raw, "__arrow_array__") and getattr(raw.dtype, "storage", "") == "pyarrow"
    if is_arrows and len(raw) and str((texts := raw.__arrow_array__()).type) == "large_string":
        return _stored_texts(texts)
    try:
        codes, distinct = raw.factorize()
    except NotImplementedError:  # Arrow cannot number some of its types, such as UUIDs.
        return _stored_objects(raw.tolist())
    return Coded(codes.astype(np.int64), distinct.tolist())


def _stored_texts(texts: Any) -> Coded:
    """Arrow numbers its own text, a gap too, in a fraction of the time that pandas takes."""
    chunks = texts.dictionary_encode("encode").chunks
    codes = np.concatenate([chunk.indices.to_numpy() for chunk in chunks], dtype=np.int64)
    return Coded(codes, chunks[-1].dictionary.to_pylist())


def _is_spoiled_as_array(raw: Any) -> bool:
    """Of Polars and Arrow: a gap makes long codes floats, and among categories becomes a value."""
    if not hasattr(raw, "null_count"):
        return False
    kind = str(raw.type if hasattr(raw, "to_pylist") else raw.dtype).lower()
    gaps = raw.null_count() if callable(raw.null_count) else raw.null_count
    return kind.startswith("extension") or (gaps and kind.startswith(("int64", "uint64", "dict")))


def _stored_objects(cells: list[Any]) -> NDArray[Any] | Coded:
    kinds = set(map(type, cells))
    if kinds <= {float, np.float64, type(None)}:
        return np.array(cells, dtype=np.float64)
    # True equals 1 as a key, but reads as another text.
    if kinds & {bool, np.bool_} and kinds - {bool, np.bool_, str, type(None)}:
        codes, typed = _numbered(list(zip(map(type, cells), cells, strict=True)))
        return Coded(codes, [cell for _, cell in typed])
    return _numbered(cells)


def _numbered(cells: list[Any]) -> Coded:
    places = {cell: place for place, cell in enumerate(dict.fromkeys(cells))}
    return Coded(np.fromiter(map(places.__getitem__, cells), np.int64, len(cells)), list(places))


def _widened(array: NDArray[Any]) -> NDArray[np.float64]:
    """As float64. A narrow float becomes the decimal it prints as, so that its 0.1 is 0.1."""
    if array.dtype.itemsize >= np.dtype(np.float64).itemsize:
        return array.astype(np.float64, copy=False)
    wide = array.astype(np.float64)
    with np.errstate(divide="ignore", invalid="ignore"):
        exponents = np.floor(np.log10(np.abs(wide)))
    usual = np.abs(exponents) <= USUAL_EXPONENT
    odd = np.flatnonzero(np.isfinite(exponents) & ~usual)
    wide[odd] = array[odd].astype(str).astype(np.float64)
    open_rows = np.flatnonzero(usual)
    # Any decimal of `precision` digits survives in the narrow type, so none shorter need be tried.
    for digits in range(np.finfo(array.dtype).precision, 10):
        shift = digits - 1 - exponents[open_rows].astype(np.int64)
        up, down = POWERS_OF_TEN[shift.clip(min=0)], POWERS_OF_TEN[(-shift).clip(min=0)]
        decimals = np.rint(wide[open_rows] * up / down) * down / up
        with np.errstate(over="ignore"):
            fits = decimals.astype(array.dtype) == array[open_rows]
        wide[open_rows[fits]] = decimals[fits]
        open_rows = open_rows[~fits]
    return wide
