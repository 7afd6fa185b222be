"""Parquet, and Arrow's own files, which are also called Feather."""

import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import BinaryIO

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq
from pyarrow import types

from lukas.errors import InputError
from lukas.tables.arrow_columns import plain_column
from lukas.tables.readings import Declared
from lukas.tables.sources.limits import (
    MAX_HELD_BYTES,
    require_few_columns,
    require_holdable,
    require_modest_expansion,
)
from lukas.tables.sources.raw_table import Grid

Batches = Iterator[pa.RecordBatch]

# About 32 MB of numbers.
_PIECE_CELLS = 4_000_000
# Smaller batches of Parquet would take much longer.
_FEWEST_ROWS = 128
# A month has 30 days, as when DuckDB and PostgreSQL compare intervals.
_INTERVAL_MILLISECONDS = np.array([30 * 86_400_000, 86_400_000, 1])
_UNNAMED_INDEX = re.compile(r"__index_level_\d+__")


# This makes pandas tell Arrow of its own types. Without it a month is read as a bare count.
pa.array(pd.PeriodIndex([], freq="M"))


def read_parquet(stream: BinaryIO) -> Grid:
    size = stream.seek(0, 2)
    with _damage_reported("Parquet"):
        metadata = pq.read_metadata(stream)
        require_few_columns(metadata.num_columns)
        groups = map(metadata.row_group, range(metadata.num_row_groups))
        sizes = [(group.total_byte_size, group.num_rows * group.num_columns) for group in groups]
        require_modest_expansion(size, sum(map(max, sizes)))
        require_holdable(largest := max((held for held, _ in sizes), default=0), "a row group")
        schema = pq.ParquetFile(stream, metadata=metadata).schema_arrow
        # Repeated text stays packed until its full size is known. A category is so already, and
        # would lose its order by being asked to.
        categories = {field.name for field in schema if types.is_dictionary(field.type)}
        texts = [
            place
            for place, column in enumerate(metadata.schema)
            if column.physical_type == "BYTE_ARRAY" and column.path not in categories
        ]
        # Spark's timestamps would be read as nanoseconds, which wrap round after 2262.
        opened = partial(
            pq.ParquetFile, stream, metadata=metadata, coerce_int96_timestamp_unit="us"
        )
        rows = max(1, _PIECE_CELLS // max(1, metadata.num_columns))
        # A text may repeat all of the last, and so be as long as its row group.
        step = min(rows, max(_FEWEST_ROWS, MAX_HELD_BYTES // max(1, largest)))
        batches = _or_else(
            opened(read_dictionary=texts).iter_batches(rows, use_threads=False),
            lambda: _gathered(opened().iter_batches(step, use_threads=False), rows, size),
        )
        intervals = {c.path for c in metadata.schema if c.converted_type == "INTERVAL"}
        if places := [place for place, name in enumerate(schema.names) if name in intervals]:
            schema = _with_durations(pa.RecordBatch.from_pylist([], schema), places).schema
            batches = (_with_durations(batch, places) for batch in batches)
        return typed_grid("Parquet", schema, batches, size)


def _or_else(packed: Batches, unpacked: Callable[[], Batches]) -> Batches:
    """Arrow cannot keep text packed in the delta encodings, and any page may turn to those."""
    done = 0
    try:
        for batch in packed:
            done += batch.num_rows
            yield batch
    except (OSError, pa.ArrowNotImplementedError):
        for batch in unpacked():
            if done < batch.num_rows:
                yield batch.slice(max(done, 0))
            done -= batch.num_rows


def _gathered(batches: Batches, rows: int, size: int) -> Batches:
    """Small batches, each checked against the file's `size`, joined to ones of so many rows."""
    held: list[pa.RecordBatch] = []
    count = held_bytes = expanded = 0
    for batch in batches:
        held.append(_checked(batch))
        expanded += sum(column.nbytes for column in batch.columns if _is_text(column.type))
        require_modest_expansion(size, expanded)
        count, held_bytes = count + batch.num_rows, held_bytes + batch.nbytes
        if count >= rows or held_bytes >= 8 * _PIECE_CELLS:
            yield from pa.Table.from_batches(held).combine_chunks().to_batches()
            held, count, held_bytes = [], 0, 0
    if held:
        yield from pa.Table.from_batches(held).combine_chunks().to_batches()


def _with_durations(batch: pa.RecordBatch, places: list[int]) -> pa.RecordBatch:
    """Arrow gives an INTERVAL as twelve bytes: its months, days and milliseconds."""
    for place in places:
        cells = batch.column(place)
        filled = cells.fill_null(bytes(12))
        parts = np.frombuffer(filled.buffers()[1] or b"", "<u4", 3 * len(cells), 12 * filled.offset)
        ticks = parts.reshape(-1, 3).astype(np.int64) @ _INTERVAL_MILLISECONDS
        gaps = cells.is_null().to_numpy(zero_copy_only=False)
        durations = pa.array(ticks, pa.duration("ms"), mask=gaps)
        batch = batch.set_column(place, batch.schema.names[place], durations)
    return batch


def read_arrow(stream: BinaryIO) -> Grid:
    size = stream.seek(0, 2)
    stream.seek(0)
    is_file = stream.read(len(b"ARROW1")) == b"ARROW1"
    stream.seek(0)
    with _damage_reported("Arrow"):
        reader = (pa.ipc.open_file if is_file else pa.ipc.open_stream)(stream)
        batches = map(reader.get_batch, range(reader.num_record_batches)) if is_file else reader
        return typed_grid("Arrow", reader.schema, map(_checked, batches), size)


def typed_grid(form: str, schema: pa.Schema, batches: Iterable[pa.RecordBatch], size: int) -> Grid:
    """The columns of a file of `size` bytes. A pandas index comes first, as it does in a CSV."""
    require_few_columns(len(schema))
    index = _index_names(schema)
    places = [p for p, name in enumerate(schema.names) if not _UNNAMED_INDEX.fullmatch(name)]
    places.sort(key=lambda place: schema.names[place] not in index)
    if not places:
        raise InputError("there is no table in it: it has no columns")
    fields = list(map(schema.field, places))
    notes = [form, *(["index column dropped"] if len(places) < len(schema) else [])]
    declared = {
        place: kind for place, field in enumerate(fields) if (kind := _declared(field.type))
    }
    pieces = _pieces(form, batches, places, size)
    return Grid([field.name for field in fields], pieces, lambda: notes, declared=declared)


def _index_names(schema: pa.Schema) -> list[object]:
    try:
        return list(schema.pandas_metadata["index_columns"])
    except (TypeError, KeyError, ValueError):
        return []


def _checked(batch: pa.RecordBatch) -> pa.RecordBatch:
    """Arrow trusts the offsets in its own files, and would crash on damaged ones."""
    batch.validate(full=True)
    return batch


def _pieces(
    form: str, batches: Iterable[pa.RecordBatch], places: list[int], size: int
) -> Iterator[pa.Table]:
    expanded = 0
    with _damage_reported(form):
        for batch in batches:
            columns = list(map(batch.column, places))
            text_size = sum(map(_text_size, columns))
            expanded += text_size
            require_modest_expansion(size, expanded)
            require_holdable(text_size, "a row group")
            plain = [pa.nulls(len(c)) if _is_nested(c.type) else plain_column(c) for c in columns]
            yield pa.table(plain, names=list(map(str, places)))


def _declared(kind: pa.DataType) -> Declared | None:
    if _is_nested(kind):
        return Declared.NESTED
    if types.is_dictionary(kind):
        return Declared.CATEGORY
    return Declared.STRING if _is_text(kind) else None


def _is_nested(kind: pa.DataType) -> bool:
    is_interval = getattr(kind, "extension_name", None) == "pandas.interval"
    return not is_interval and (
        types.is_nested(getattr(kind, "storage_type", kind)) or types.is_interval(kind)
    )


def _is_text(kind: pa.DataType) -> bool:
    return "string" in str(kind) or "binary" in str(kind)


def _text_size(column: pa.Array) -> int:
    if not (types.is_dictionary(column.type) and _is_text(column.type)):
        return 0
    lengths = pc.binary_length(column.dictionary.cast(pa.large_binary()))
    return pc.sum(lengths.take(column.indices)).as_py() or 0


@contextmanager
def _damage_reported(form: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (pa.ArrowException, OSError, ValueError, KeyError) as error:
        cause = str(error).partition("\n")[0]
        raise InputError(f"the {form} file is damaged or unsupported ({cause!r})") from None
