"""ARFF's dates, whose format is declared as for Java's SimpleDateFormat."""

import re
from datetime import datetime

import numpy as np
import pandas as pd
import pyarrow as pa

from lukas.errors import InputError
from lukas.logic.spelling import in_utc, read_date
from lukas.logic.storage import MOMENT

_PART = re.compile(r"'(?:[^']|'')+'|''|([A-Za-z])\1*|.")
# The directive for each length of a letter's run. The last serves for longer runs too.
_DIRECTIVES = {"y": "YyY", "Y": "YyY", "M": "mmbB", "L": "mmbB", "E": "aaaA", "D": "j"}
_DIRECTIVES |= {"d": "d", "H": "H", "h": "I", "m": "M", "s": "S", "S": "f", "a": "p"}
_DIRECTIVES |= {"z": "Z", "Z": "z", "X": "z"}
# The day on which `strptime` puts a time that has no date.
_NO_DAY = np.datetime64("1900-01-01", "us")


class DateFormat:
    """A format without a year, month or day is one of times of day."""

    def __init__(self, column: str, declared: str) -> None:
        self._column, self._declared = column, declared
        self._format = "".join(map(self._translated, _PART.finditer(declared)))
        self._has_day = re.search("%[YymbBdj]", self._format.replace("%%", "")) is not None

    def read(self, texts: pa.ChunkedArray) -> pa.Array:
        coded = texts.combine_chunks().dictionary_encode()
        distinct = coded.dictionary.to_pylist()
        try:
            found = pd.to_datetime(distinct, format=self._format, errors="coerce", utc=True)
        except (ValueError, re.error):
            raise self._unknown() from None
        moments = found.tz_localize(None).to_numpy().astype(MOMENT)
        for place in np.flatnonzero(np.isnat(moments)):
            moments[place] = self._read_slowly(distinct[place])
        return pa.array(moments if self._has_day else moments - _NO_DAY).take(coded.indices)

    def _read_slowly(self, text: str) -> datetime:
        """pandas may stop at the year 2262. As in Java, `yy` also takes four digits."""
        for form in (self._format, self._format.replace("%y", "%Y")):
            try:
                return in_utc(datetime.strptime(text, form))
            except (ValueError, OverflowError, re.error):
                continue
        if self._has_day and (moment := read_date(text)):
            return in_utc(moment)
        raise InputError(
            f"column {self._column!r}: {text!r} is not a date in its format {self._declared!r}"
        )

    def _translated(self, part: re.Match[str]) -> str:
        text, letter = part[0], part[1]
        if letter is None:
            literal = text[1:-1].replace("''", "'") if len(text) > 2 else text[0]
            return literal.replace("%", "%%")
        if letter not in _DIRECTIVES:
            raise self._unknown()
        return "%" + _DIRECTIVES[letter][: len(text)][-1]

    def _unknown(self) -> InputError:
        return InputError(
            f"column {self._column!r} has the date format {self._declared!r}, which lukas does not"
            " read; save its dates as yyyy-MM-dd"
        )
