"""The files of SPSS, Stata and SAS."""

import codecs
import faulthandler
import io
from collections import Counter
from concurrent.futures import BrokenExecutor
from contextlib import suppress
from dataclasses import replace
from functools import partial
from importlib.util import find_spec
from typing import Any, BinaryIO, NamedTuple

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
from lukas.tables.sources.stored_numbers import as_printed, as_times
from lukas.tables.value_labels import Views, labels_are_numbers
from lukas.tables.write import cell_text

# A cell is a Python object on its way.
_CELL_BYTES = 16
# A column is read by its labels if no more than this share of its rows lack one.
_UNLABELLED_SHARE = 0.1
_FALLBACK = "Windows-1252"
# pyreadstat knows an encoding by the name that iconv has for it.
_ICONV_NAMES = {"mac-roman": "MACINTOSH", "utf-8-sig": "UTF-8"}


class _Contents(NamedTuple):
    """The file's columns, and after those the other view of each that has two."""

    table: pa.Table
    names: list[str]
    views: dict[int, Views]
    warnings: list[str]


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
            contents = worker.submit(_contents, stream.read(), reader, encoding).result()
        except InputError:
            raise
        except Exception as error:  # It raises errors of any kind.
            cause = (
                "a crash" if isinstance(error, BrokenExecutor) else str(error).partition("\n")[0]
            )
            raise InputError(f"the {form} file is damaged or unsupported ({cause!r})") from None
    table = contents.table
    grid = typed_grid(form, table.schema, table.to_batches(), size)
    return replace(
        grid, labels=contents.names, views=contents.views, warnings=contents.warnings.copy
    )


def _contents(content: bytes, reader: str, encoding: str | None) -> _Contents:
    faulthandler.disable()
    # A portable file of SPSS brings its own table of characters.
    named = encoding and reader != "read_por" and _iconv_name(encoding)
    try:
        return _converted(*_read(content, reader, named or None), reader, [])
    except Exception as error:
        if not (isinstance(error, UnicodeError) or "encoding" in str(error)):
            raise
    if not encoding and reader != "read_por":
        with suppress(Exception):
            warning = f"its text was read as {_FALLBACK}; if letters are wrong, give --encoding"
            return _converted(*_read(content, reader, _FALLBACK), reader, [warning])
    what = f"not {encoding}" if encoding else "in an encoding that it does not name"
    raise InputError(f"its text is {what}; give the right one with --encoding, such as cp1250")


def _iconv_name(encoding: str) -> str:
    try:
        name = codecs.lookup(encoding).name
    except (LookupError, ValueError):
        raise InputError(f"there is no encoding {encoding!r}; try utf-8 or cp1250") from None
    name = _ICONV_NAMES.get(name, name).upper().replace("ISO8859", "ISO-8859")
    return name if name == "SHIFT_JIS" else name.replace("_", "-")


def _read(content: bytes, reader: str, encoding: str | None) -> tuple[dict[str, Any], Any]:
    """The numbers as they are stored: pyreadstat knows few formats, and wraps times at a day."""
    import pyreadstat

    options = {"encoding": encoding} if encoding else {}
    read = partial(
        getattr(pyreadstat, reader),
        output_format="dict",
        disable_datetime_conversion=True,
        **options,
    )
    _, about = read(io.BytesIO(content), metadataonly=True)
    require_few_columns(about.number_columns or 0)
    cells = (about.number_rows or 0) * (about.number_columns or 0)
    require_modest_expansion(len(content), cells)
    require_holdable(cells * _CELL_BYTES, "the table")
    return read(io.BytesIO(content))


def _converted(columns: dict[str, Any], about: Any, reader: str, warnings: list[str]) -> _Contents:
    own: list[pa.Array] = []
    others: list[pa.Array] = []
    views = {}
    for place, (name, cells) in enumerate(columns.items()):
        stored, shown = pa.array(cells, from_pandas=True), None
        if pa.types.is_floating(stored.type) or pa.types.is_integer(stored.type):
            shown = as_times(stored, about.original_variable_types.get(name) or "", reader)
            is_single = about.readstat_variable_types.get(name) == "float"
            stored = as_printed(stored, is_single, about.variable_storage_width.get(name), reader)
        # Stata also labels its marks for gaps, which are letters.
        labels = {
            code: label.strip()
            for code, label in about.variable_value_labels.get(name, {}).items()
            if isinstance(code, str) == pa.types.is_string(stored.type) and label.strip()
        }
        is_shown = shown is not None
        if is_shown:
            labels = {}
        elif labels:
            shown = _labelled(stored, labels, about.variable_measure.get(name) == "ordinal")
            is_shown = _goes_by_labels(stored, labels)
        own.append(shown if is_shown else stored)
        if shown is not None:
            other = len(columns) + len(others)
            others.append(stored if is_shown else shown)
            views[place] = Views(other, place, labels) if is_shown else Views(place, other, labels)
    table = pa.table(own + others, names=list(map(str, range(len(own) + len(others)))))
    return _Contents(table, [name or "" for name in columns], views, warnings)


def _goes_by_labels(codes: pa.Array, labels: dict[Any, str]) -> bool:
    """A stray code does not undo the labels, but a scale with labels at its ends stays numbers."""
    counts = Counter(codes.drop_null().to_pylist())
    del counts[""]
    bare = [count for code, count in counts.items() if code not in labels]
    if labels_are_numbers(labels):
        return True
    # A rule's numbers would be taken for codes later on.
    if labels_are_numbers({code: labels[code] for code in counts if code in labels}):
        return False
    return 2 * len(bare) < len(counts) and sum(bare) <= _UNLABELLED_SHARE * counts.total()


def _labelled(codes: pa.Array, labels: dict[Any, str], is_ordinal: bool) -> pa.Array:
    """A code without a label stands for itself."""
    distinct = codes.drop_null().unique().to_pylist()
    bare = {code: cell_text(code) for code in distinct if code not in labels and code != ""}
    texts = dict(sorted((labels | bare).items()))
    places = {text: place for place, text in enumerate(dict.fromkeys(texts.values()))}
    of_codes = {code: places[text] for code, text in texts.items()}
    indices = pa.array(list(map(of_codes.get, codes.to_pylist())), pa.int32())
    return pa.DictionaryArray.from_arrays(indices, list(places), ordered=is_ordinal)
