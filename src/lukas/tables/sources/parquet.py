"""Parquet."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import BinaryIO

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from lukas.errors import InputError
from lukas.tables.sources.limits import (
    require_few_columns,
    require_holdable,
    require_modest_expansion,
)
from lukas.tables.sources.raw_table import Grid

# About 32 MB of numbers.
_PIECE_CELLS = 4_000_000
_SAVED_INDEX = re.compile(r"__index_level_\d+__")


def read_parquet(stream: BinaryIO) -> Grid:
    size = stream.seek(0, 2)
    with _damage_reported():
        file = pq.ParquetFile(stream)
        require_few_columns(file.metadata.num_columns)
        groups = map(file.metadata.row_group, range(file.num_row_groups))
        sizes = [(group.total_byte_size, group.num_rows * group.num_columns) for group in groups]
        require_modest_expansion(size, sum(map(max, sizes)))
        require_holdable(max((held for held, _ in sizes), default=0), "a row group")
        schema = file.schema_arrow
        fields = [field for field in schema if not _SAVED_INDEX.fullmatch(field.name)]
        kinds = [_kind(field) for field in fields]
        # Repeated text stays packed until its full size is known.
        texts = [place for place, field in enumerate(schema) if _is_text(field.type)]
        file = pq.ParquetFile(stream, metadata=file.metadata, read_dictionary=texts)
    if not fields:
        raise InputError("there is no table in it: it has no columns")
    notes = ["Parquet", *(["index column dropped"] if len(fields) < len(schema) else [])]
    declared = {place: kind for place, kind in enumerate(kinds) if kind}
    labels = [field.name for field in fields]
    return Grid(labels, _pieces(file, size), lambda: notes, declared=declared)


def _pieces(file: pq.ParquetFile, size: int) -> Iterator[pa.Table]:
    rows = max(1, _PIECE_CELLS // file.metadata.num_columns)
    expanded = 0
    with _damage_reported():
        for batch in file.iter_batches(rows, use_threads=False):
            named = zip(batch.schema.names, batch.columns, strict=True)
            columns = [column for name, column in named if not _SAVED_INDEX.fullmatch(name)]
            text_size = sum(map(_text_size, columns))
            expanded += text_size
            require_modest_expansion(size, expanded)
            require_holdable(text_size, "a row group")
            yield pa.table(list(map(_plain, columns)), names=list(map(str, range(len(columns)))))


def _kind(field: pa.Field) -> str | None:
    """None for plain text, which may well hold numbers or dates."""
    types, kind = pa.types, field.type
    if types.is_nested(kind) or types.is_fixed_size_binary(kind) or hasattr(kind, "storage_type"):
        raise InputError(f"column {field.name!r} holds {kind}, not one plain value in each cell")
    if types.is_boolean(kind):
        return "boolean"
    if types.is_integer(kind) or types.is_floating(kind) or types.is_decimal(kind):
        return "number"
    if types.is_date(kind) or types.is_timestamp(kind):
        return "date"
    return "category" if types.is_dictionary(kind) else None


def _is_text(kind: pa.DataType) -> bool:
    return "string" in str(kind) or "binary" in str(kind)


def _text_size(column: pa.Array) -> int:
    if not (pa.types.is_dictionary(column.type) and _is_text(column.type)):
        return 0
    return pc.sum(pc.binary_length(column.dictionary).take(column.indices)).as_py() or 0


def _plain(column: pa.Array) -> pa.Array:
    """The column as numbers, Booleans, dates or text."""
    types = pa.types
    if types.is_dictionary(column.type):
        return _plain(column.dictionary).take(column.indices)
    kind = column.type
    if types.is_decimal(kind) or types.is_float32(kind):
        # Through text, so that 0.1 stays the 0.1 that a CSV of the same table holds.
        return column.cast(pa.string()).cast(pa.float64())
    if types.is_float16(kind) or types.is_duration(kind):
        return column.cast(pa.float64() if types.is_float16(kind) else pa.int64())
    native = (types.is_boolean, types.is_integer, types.is_floating, types.is_date)
    if types.is_timestamp(kind) or any(is_kind(kind) for is_kind in native):
        return column
    return column.cast(pa.large_string())


@contextmanager
def _damage_reported() -> Iterator[None]:
    try:
        yield
    except (pa.ArrowException, OSError, UnicodeError) as error:
        cause = str(error).partition("\n")[0]
        raise InputError(f"the Parquet file is damaged or unsupported ({cause!r})") from None
