"""Writing a table in the format that its file's name asks for."""

import gzip
import io
import tempfile
from collections.abc import Iterable, Mapping
from contextlib import suppress
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any, BinaryIO

from lukas.errors import InputError
from lukas.files.atomic import atomic_bytes, atomic_writer
from lukas.logic.spelling import number_text, read_number
from lukas.logic.times import bound_text
from lukas.runtime.interrupts import tidying_up_on_termination
from lukas.tables.write import write_csv_batches

Batches = Iterable[Mapping[str, Any]]

ARROW_ENDINGS = (".parquet", ".pq", ".feather", ".arrow")
# These hold numbers and dates as such.
TYPED_ENDINGS = (".xlsx", *ARROW_ENDINGS)
# CSV under such a name would be refused by the program that the name is for.
UNWRITTEN_ENDINGS = (
    *(".xls", ".xlsm", ".xlsb", ".ods", ".arff", ".sav", ".dta", ".sas7bdat"),
    *(".xpt", ".json", ".jsonl", ".zip", ".bz2", ".xz", ".zst"),
)
# Excel's own limits. Of a number it keeps 15 digits, and its calendar is wrong before March 1900.
SHEET_ROWS, SHEET_COLUMNS, CELL_LENGTH, DIGITS = 1_048_576, 16_384, 32_767, 15
FIRST_DAY = datetime(1900, 3, 1)


def is_typed(path: Path | None) -> bool:
    return path is not None and path.suffix.lower() in TYPED_ENDINGS


def write_table(batches: Batches, path: Path) -> None:
    """Write batches of the same NumPy columns. The file appears only once it is whole."""
    ending = path.suffix.lower()
    inner = Path(path.stem).suffix.lower() if ending == ".gz" else ending
    if inner in UNWRITTEN_ENDINGS or (ending == ".gz" and inner in TYPED_ENDINGS):
        raise InputError(f"cannot write {path}: end its name in .csv, .tsv, .xlsx or .parquet")
    separator = "\t" if inner == ".tsv" else ","
    if ending not in (".gz", *TYPED_ENDINGS):
        with atomic_writer(path) as text:
            write_csv_batches(batches, text, separator)
        return
    with atomic_bytes(path) as stream:
        if ending == ".xlsx":
            _write_workbook(batches, stream)
        elif ending in ARROW_ENDINGS:
            _write_arrow(batches, stream, as_parquet=ending in (".parquet", ".pq"))
        else:
            packed = gzip.GzipFile("", "wb", fileobj=stream, mtime=0)
            with io.TextIOWrapper(packed, "utf-8", "backslashreplace", "") as text:
                write_csv_batches(batches, text, separator)


def _write_arrow(batches: Batches, stream: BinaryIO, *, as_parquet: bool) -> None:
    import pyarrow as pa
    from pyarrow import feather, parquet

    def array(cells: Any) -> pa.Array:
        try:
            return pa.array(cells, from_pandas=True)
        except (pa.ArrowException, OverflowError):  # Such as the classes 1 and none.
            return pa.array(
                [c if c is None or isinstance(c, str) else number_text(c) for c in cells]
            )

    pieces: dict[str, list[pa.Array]] = {}
    for columns in batches:
        for name, cells in columns.items():
            pieces.setdefault(name, []).append(array(cells))
    whole = {}
    for name, arrays in pieces.items():
        kinds = {each.type for each in arrays} - {pa.null()}
        # A gap makes floats of one batch's integers.
        are_numbers = kinds and all(
            pa.types.is_integer(k) or pa.types.is_floating(k) for k in kinds
        )
        kind = kinds.pop() if len(kinds) == 1 else pa.float64() if are_numbers else pa.string()
        whole[name] = pa.chunked_array([each.cast(kind) for each in arrays])
    (parquet.write_table if as_parquet else feather.write_feather)(pa.table(whole), stream)


def _write_workbook(batches: Batches, stream: BinaryIO) -> None:
    import xlsxwriter

    # XlsxWriter tidies up only after a success, and takes a stream's failure badly. So its drafts
    # get a folder that goes in any case, and the packed workbook waits in memory.
    folder = tempfile.TemporaryDirectory(prefix="lukas-")
    with folder as drafts, tidying_up_on_termination(folder.cleanup):
        packed = _Packed()
        book = xlsxwriter.Workbook(packed, {"constant_memory": True, "tmpdir": drafts})
        try:
            _fill(_Sheet(book), batches)
            book.close()
        except xlsxwriter.exceptions.FileCreateError as error:
            raise error.args[0] from None
        except xlsxwriter.exceptions.FileSizeError:
            raise InputError(
                "the table is too large for a workbook; write .csv or .parquet"
            ) from None
        finally:
            for sheet in book.worksheets():
                with suppress(OSError):
                    sheet.row_data_fh.close()
    stream.write(packed.getbuffer())


class _Packed(io.BytesIO):
    def close(self) -> None:
        """Stays open, since after a failure XlsxWriter's archive writes to it as it is freed."""


def _fill(sheet: "_Sheet", batches: Batches) -> None:
    for columns in batches:
        if len(columns) > SHEET_COLUMNS:
            raise InputError(f"a sheet holds {SHEET_COLUMNS:,} columns; write .csv or .parquet")
        if not sheet.rows:
            sheet.add_header(columns)
        for row in zip(*(cells.tolist() for cells in columns.values()), strict=True):
            sheet.add(row)


class _Sheet:
    """Each cell is written by its type, so that no text becomes a formula or a link."""

    def __init__(self, book: Any) -> None:
        self.rows = 0
        self._sheet = book.add_worksheet()
        self._day, self._moment, self._duration = (
            book.add_format({"num_format": form})
            for form in ("yyyy-mm-dd", "yyyy-mm-dd hh:mm:ss", "[h]:mm:ss")
        )

    def add_header(self, names: Iterable[str]) -> None:
        for place, name in enumerate(names):
            self._sheet.set_column(place, place, min(max(len(name) + 2, 20), 60))
            self._sheet.write_string(0, place, name)
        self._sheet.freeze_panes(1, 0)
        self.rows = 1

    def add(self, row: Iterable[Any]) -> None:
        if self.rows == SHEET_ROWS:
            raise InputError(f"a sheet holds {SHEET_ROWS - 1:,} rows; write .csv or .parquet")
        for place, cell in enumerate(row):
            if cell is not None and cell == cell:
                self._write((self.rows, place), cell)
        self.rows += 1

    def _write(self, at: tuple[int, int], cell: Any) -> None:
        if isinstance(cell, bool):
            self._sheet.write_boolean(*at, cell)
        elif isinstance(cell, datetime) and cell >= FIRST_DAY:
            is_day = cell.time() == datetime.min.time()
            self._sheet.write_datetime(*at, cell, self._day if is_day else self._moment)
        elif isinstance(cell, timedelta) and cell >= timedelta(0):
            self._sheet.write_number(*at, cell / timedelta(days=1), self._duration)
        else:
            text = cell if isinstance(cell, str) else bound_text(cell)
            number = read_number(text)
            # 007, 1.50 and a code of many digits stay as they are written.
            if number is not None and abs(number) < 10**DIGITS and number_text(number) == text:
                self._sheet.write_number(*at, number)
            elif len(text) > CELL_LENGTH:
                raise InputError(
                    f"row {at[0]} has a text too long for a sheet; write .csv or .parquet"
                )
            else:
                self._sheet.write_string(*at, text)
