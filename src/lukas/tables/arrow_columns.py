"""Arrow's many types of column, brought to the few that lukas knows."""

import json
import uuid
from contextlib import suppress
from datetime import date

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import types

from lukas.logic.spelling import EXACT_INTEGERS
from lukas.logic.storage import stored

UUID_BYTES = 16


def plain_column(column: pa.Array | pa.ChunkedArray) -> pa.Array:
    """As numbers, Booleans, dates, durations, ordered categories or text. Nested ones stay."""
    if isinstance(column, pa.ChunkedArray):
        column = column.combine_chunks()
    kind = column.type
    if isinstance(kind, pa.BaseExtensionType):
        return _extension(column)
    if types.is_dictionary(kind):
        levels = plain_column(column.dictionary)
        if kind.ordered and not levels.null_count:
            return pa.DictionaryArray.from_arrays(
                column.indices.cast("int32"), levels, ordered=True
            )
        return levels.take(column.indices)
    if types.is_decimal(kind) or types.is_float32(kind):
        # Through text, so that 0.1 stays the 0.1 that a CSV of the same table holds.
        texts = column.cast(pa.large_string())
        numbers = texts.cast(pa.float64())
        return texts if getattr(kind, "scale", None) == 0 and _are_long(numbers) else numbers
    if types.is_float16(kind):
        return pa.array(stored(column.to_numpy(zero_copy_only=False)), from_pandas=True)
    if types.is_integer(kind):
        # With a gap, pandas would make floats of them.
        return column.cast(pa.large_string()) if column.null_count and _are_long(column) else column
    if types.is_time(kind):
        return column.cast(pa.time64("us"), safe=False).view(pa.duration("us"))
    if types.is_date(kind) or types.is_timestamp(kind):
        return _within_calendar(column)
    if "binary" in str(kind) and not types.is_nested(kind):
        return _bytes(column)
    native = (types.is_boolean, types.is_floating, types.is_temporal, types.is_nested)
    return column if any(is_kind(kind) for is_kind in native) else column.cast(pa.large_string())


def _within_calendar(column: pa.Array) -> pa.Array:
    """A database's infinity would wrap round. It becomes the calendar's first or last day."""
    if getattr(column.type, "unit", None) == "ns":
        return column
    whole = pa.int32() if types.is_date32(column.type) else pa.int64()
    ticks = column.view(whole)
    days = pa.array([date.min, date.max, date(1970, 1, 2)]).cast(column.type).view(whole)
    first, last, end = days[0], days[1], days[1].as_py() + days[2].as_py()
    low, high = pc.min_max(ticks).as_py().values()
    if low is None or first.as_py() <= low <= high < end:
        return column
    ticks = pc.if_else(pc.greater_equal(ticks, end), last, ticks)
    return pc.if_else(pc.less(ticks, first), first, ticks).view(column.type)


def _are_long(numbers: pa.Array) -> bool:
    return any(abs(end or 0) >= EXACT_INTEGERS for end in pc.min_max(numbers).as_py().values())


def _extension(column: pa.ExtensionArray) -> pa.Array:
    name, cells = column.type.extension_name, column.storage
    if name == "pandas.period":
        frequency = json.loads(column.type.__arrow_ext_serialize__())["freq"]
        ordinals = cells.fill_null(pd.NaT.value).to_numpy()
        return _texts(pd.PeriodIndex.from_ordinals(ordinals, freq=frequency))
    if name == "pandas.interval":
        return _texts(pd.Index(column.to_pandas()))
    return cells.cast(pa.bool_()) if name == "arrow.bool8" else plain_column(cells)


def _texts(cells: pd.Index) -> pa.Array:
    codes, distinct = cells.factorize()
    return pa.array(map(str, distinct), pa.large_string()).take(pa.array(codes, mask=codes < 0))


def _bytes(column: pa.Array) -> pa.Array:
    """Text if they spell some, else a UUID or hexadecimal digits."""
    is_uuid = types.is_fixed_size_binary(column.type) and column.type.byte_width == UUID_BYTES
    if not is_uuid:
        with suppress(pa.ArrowInvalid):
            return column.cast(pa.large_binary()).cast(pa.large_string())
    texts = [
        None if cell is None else str(uuid.UUID(bytes=cell)) if is_uuid else cell.hex()
        for cell in column.to_pylist()
    ]
    return pa.array(texts, pa.large_string())
