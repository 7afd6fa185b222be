"""What the numbers of SPSS, Stata and SAS stand for. Only a column's display format tells."""

import re
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from lukas.arrays import Floats
from lukas.logic.storage import POWERS_OF_TEN

_SECOND, _DAY = 10**6, 86_400 * 10**6
_1960, _1582 = np.datetime64("1960-01-01", "us"), np.datetime64("1582-10-14", "us")
# Microseconds. Further out is no date, and would overflow.
_FURTHEST = 10_000 * 366 * _DAY
# Under a format that shows only the clock, a number this large is a moment and not a duration.
_LONGEST_ON_A_CLOCK = 3_650 * _DAY
# The months that began just after a leap second, all of which Stata's %tC counts.
_LEAP_MONTHS = np.array(
    [f"{year}-01" for year in (*range(1973, 1981), 1988, 1990, 1991, 1996, 1999, 2006, 2009, 2017)]
    + [f"{year}-07" for year in (1972, 1981, 1982, 1983, 1985, 1992, 1993, 1994, 1997, 2012, 2015)],
    dtype="datetime64[us]",
)
_MONTHS = {"m": 1, "q": 3, "h": 6}


class _Scale(NamedTuple):
    """Formats under which a number counts `unit` microseconds from `zero`, or is a duration."""

    formats: str
    unit: int
    zero: np.datetime64 | None


_SPSS = (
    _Scale(r"[AEJS]?DATE|QYR|MOYR|WKYR|DATETIME|YMDHMS", _SECOND, _1582),
    _Scale(r"[DM]?TIME", _SECOND, None),
)
# The first that fits counts. A last letter may name a separator, as in DDMMYYS.
_SAS = (
    _Scale(
        r"DATETIME|[MD]+YAMPM|DATEAMPM|DT[A-Z]+|NLDATM\w*|EURDFDT|(?:[BE]|IS)8601D[NTXZ]",
        _SECOND,
        _1960,
    ),
    _Scale(
        r"TIME(?:AMPM)?|TOD|HHMM|HOUR|MMSS|NLTIM(?:E|AP)|(?:[BE]|IS)8601(?:T[MXZ]|LZ)",
        _SECOND,
        None,
    ),
    _Scale(
        r"DATE|DAY|(?:DDMMYY|MMDDYY|YYMMDD|MMYY|YYMM|YYQR?)[BCDNPS]?|YYMON|MON(?:YY|TH|NAME)|YEAR"
        r"|QTRR?|DOWNAME|WEEK(?:DAT[EX]|DAY|[UVW])|YYWEEK[UVW]|WORDDAT[EX]|JUL(?:IAN|DAY)|PDJUL[GI]"
        r"|NLDATE\w*|EURDF\w+|MINGUO|NENGO|H(?:EB)?DATE|(?:[BE]|IS)8601DA",
        _DAY,
        _1960,
    ),
)
_SCALES = {"read_sav": _SPSS, "read_por": _SPSS, "read_sas7bdat": _SAS, "read_xport": _SAS}
# Years (%ty) are plain as they are, and business days (%tb) need a calendar that the file lacks.
_STATA = re.compile(r"%-?(?:t([cCdwmqh])|(d))(.*)")
_STATA_CLOCK = re.compile(r"(?:[Hh]{2}|MM|mm|SS|ss|\.s+|[aApP]\.?[mM]\.?|[:._!])+")


def as_times(stored: pa.Array, form: str, reader: str) -> pa.Array | None:
    """The column as dates or durations, if its format is one for those."""
    numbers = stored.cast(pa.float64(), safe=False).to_numpy(zero_copy_only=False)
    if reader == "read_dta":
        found = _STATA.fullmatch(form)
        return found and _of_stata(numbers, found[1] or found[2], found[3])
    name = re.sub(r"\d*\.?\d*\Z", "", form.upper())
    for scale in _SCALES[reader]:
        if re.fullmatch(scale.formats, name):
            if name in ("TOD", "TIMEAMPM"):
                return _on_a_clock(numbers, scale.unit)
            spans = _spans(numbers, scale.unit)
            return pa.array(spans if scale.zero is None else scale.zero + spans)
    return None


def _of_stata(numbers: Floats, unit: str, details: str) -> pa.Array:
    if unit in "cC":
        if _STATA_CLOCK.fullmatch(details):
            return _on_a_clock(numbers, _SECOND // 1000)
        moments = _1960 + _spans(numbers, _SECOND // 1000)
        if unit == "C":
            second = np.timedelta64(1, "s")
            leaps = np.sort(_LEAP_MONTHS) + second * np.arange(1, len(_LEAP_MONTHS) + 1)
            moments -= second * np.searchsorted(leaps, moments, side="right")
        return pa.array(moments)
    if unit == "d":
        return pa.array(_1960 + _spans(np.floor(numbers), _DAY))
    counts = np.floor(numbers).clip(-400_000, 400_000)
    # Each year has 52 weeks, of which the first starts on 1 January and the last is longer.
    months, days = (
        (counts // 52 * 12, counts % 52 * 7)
        if unit == "w"
        else (counts * _MONTHS[unit], 0 * counts)
    )
    firsts = np.datetime64("1960-01") + months.astype("timedelta64[M]")
    return pa.array(firsts.astype("datetime64[us]") + _spans(days, _DAY))


def _on_a_clock(numbers: Floats, unit: int) -> pa.Array:
    is_moment = np.abs(numbers) * unit >= _LONGEST_ON_A_CLOCK
    return pa.array(_spans(np.where(is_moment, numbers % (_DAY / unit), numbers), unit))


def _spans(numbers: Floats, unit: int) -> np.ndarray:
    """Whole units apart from the rest, since a float cannot count the microseconds since 1582."""
    numbers = numbers.clip(-_FURTHEST // unit, _FURTHEST // unit)
    whole = np.floor(numbers)
    # A float that large keeps about five decimals of a second.
    rest = np.round((numbers - whole) * unit, -1 if unit == _SECOND else 0)
    return whole.astype("timedelta64[us]") * unit + rest.astype("timedelta64[us]")


def as_printed(stored: pa.Array, is_single: bool, width: int | None, reader: str) -> pa.Array:
    """A narrow float as the shortest decimal that is stored as it, so that its 6.4 is 6.4."""
    if is_single:
        return stored.cast(pa.float32())
    if _SCALES.get(reader) is not _SAS or not 2 <= (width or 8) < 8:
        return stored
    # SAS cuts the last bytes off. A transport file has IBM's floats, with exponents of 16.
    numbers = stored.cast(pa.float64()).to_numpy(zero_copy_only=False, writable=True)
    sizes, bits = np.abs(numbers), 8 * (width or 8)
    exponents = np.frexp(sizes)[1]
    last_bit = (
        4 * -(-exponents // 4) - (bits - 8) if reader == "read_xport" else exponents - (bits - 11)
    )
    open_rows = np.flatnonzero(sizes != np.floor(sizes))
    for power in POWERS_OF_TEN:
        decimals = np.ceil(sizes[open_rows] * power) / power
        fits = decimals - sizes[open_rows] < np.ldexp(1.0, last_bit[open_rows])
        numbers[open_rows[fits]] = np.copysign(decimals, numbers[open_rows])[fits]
        open_rows = open_rows[~fits]
    return pa.array(numbers, from_pandas=True)
