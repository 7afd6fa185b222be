"""Numbers as people write them: 1.234,5 and $1,234.50 and 12 % and 1/2."""

import re
from collections.abc import Iterable
from decimal import Decimal
from math import isfinite, isnan, nan

from lukas.logic.spelling import read_fraction, read_number
from lukas.tables.readings import DecimalMark

_SIGN = r"(?:US|AU|CA|HK|MX|NT|NZ|[ACRS])?\$|[¢£¤¥円元원฿\u20a0-\u20bf]|USD|EUR|GBP|CHF|JPY"
# A space parts these from the digits, since CAD1 may be a code. Rs.5 is five, not a half.
_WORD = (
    r"AED|ARS|AUD|BRL|CAD|CNY|CZK|DKK|HKD|HUF|IDR|ILS|INR|KRW|MXN|NOK|NZD|PLN|RON|RUB|SEK|SGD"
    r"|THB|TRY|ZAR|kr|Rs|Rp|руб|zł|Kč|lei"
)
_CURRENCY = rf"(?:{_SIGN}|(?:kr|Rs|Rp|руб)\.|(?<![0-9])(?:{_WORD})(?![0-9.,]))"
# Accounts put a debt in brackets, with or without its currency, and write nothing as a dash.
_DEBT = re.compile(rf"({_CURRENCY}? *)\( *([^()]*[0-9][^()]*?) *\)( *{_CURRENCY}?)")
_NOTHING = re.compile(rf"{_CURRENCY} *-|- *{_CURRENCY}")
_DRESSED = re.compile(
    rf"(?P<sign>[-+]?) ?{_CURRENCY}? *(?P<late_sign>[-+]?)(?P<digits>[0-9.,][0-9.,' ]*?)"
    rf"(?:[eE](?P<exponent>[-+]?[0-9]{{1,4}}))? ?(?:(?P<percent>%)|{_CURRENCY})?"
)
_PLAIN_SIGNS = str.maketrans("\u2212\u2013\u00a0\u202f\u2009\u2019", "--   '")
# Full-width digits and signs, as East Asian keyboards type them.
_PLAIN_SIGNS |= {ord(sign) + 0xFEE0: ord(sign) for sign in "0123456789.,+-%$"}
# No number that a person or a spreadsheet dresses up is longer.
LONGEST_NUMBER = 64
# A laboratory's <0.01 or ≥ 90 gives only a limit. Under a strict sign, the limit itself is out.
_ABOVE, _BELOW = (">=", "=>", ">", "＞", "≥", "⩾", "≧"), ("<=", "=<", "<", "＜", "≤", "⩽", "≦")
LIMIT_SIGNS = _ABOVE + _BELOW
_SIDES = {">": 1, "＞": 1, "<": -1, "＜": -1}
# Such a cell lies so many decimal places past the limit's last: nearer than any measured value.
_PLACES_BEYOND = 3


def _digits(decimal: str, group: str) -> re.Pattern[str]:
    thousands = rf"[1-9][0-9]{{0,2}}(?P<group>[{group}' ])[0-9]{{3}}(?:(?P=group)[0-9]{{3}})*"
    lakhs = rf"[1-9][0-9]?(?:[{group}][0-9]{{2}})+[{group}][0-9]{{3}}" if group == "," else "(?!)"
    return re.compile(
        rf"(?=.*[0-9])(?P<whole>[0-9]*|{thousands}|{lakhs})(?:[{decimal}](?P<part>[0-9]*))?"
    )


_DIGITS = {DecimalMark.POINT: _digits(".", ","), DecimalMark.COMMA: _digits(",", ".")}
_NO_GROUPS = str.maketrans("", "", ".,' ")


def currencies(texts: Iterable[str]) -> list[str]:
    """The different signs of currency in texts that are numbers."""
    return sorted(set(re.findall(_CURRENCY, "\n".join(texts))))


def is_number(text: str) -> bool:
    """Whether a file's column of numbers may hold this text, under either decimal mark."""
    return not all(map(isnan, cell_readings(text)))


def cell_readings(text: str) -> tuple[float, float]:
    return limit_readings(text) if text.startswith(LIMIT_SIGNS) else number_readings(text)


def limit_readings(text: str) -> tuple[float, float]:
    """As `number_readings`, for text that starts with one of `LIMIT_SIGNS`: >90 is 90.001."""
    sign = next(filter(text.startswith, LIMIT_SIGNS))
    point, comma = number_readings(text.removeprefix(sign).strip())
    return _beyond(point, _SIDES.get(sign, 0)), _beyond(comma, _SIDES.get(sign, 0))


def is_lower_limit(text: str) -> bool:
    return text.startswith(_ABOVE)


def _beyond(limit: float, side: int) -> float:
    if not isfinite(limit):
        return nan
    exact = Decimal(repr(limit).removesuffix(".0"))
    return float(exact + Decimal(side).scaleb(int(exact.as_tuple().exponent) - _PLACES_BEYOND))


def number_readings(text: str) -> tuple[float, float]:
    """The number with a decimal point and with a decimal comma. NaN where it is none."""
    plain = text.translate(_PLAIN_SIGNS)
    parts = None
    if len(plain) <= LONGEST_NUMBER:
        if "(" in plain and (debt := _DEBT.fullmatch(plain)):
            plain = "-" + "".join(debt.groups())
        parts = _DRESSED.fullmatch(plain)
        if parts is None and _NOTHING.fullmatch(plain):
            return 0.0, 0.0
    if parts is None or (parts["sign"] and parts["late_sign"]):
        number = read_fraction(text) if "/" in text else read_number(text)
        return (nan, nan) if number is None else (number, nan if "." in text else number)
    exponent = int(parts["exponent"] or 0) - (2 if parts["percent"] else 0)
    point, comma = (
        float(
            f"{parts['sign']}{parts['late_sign']}0{digits['whole'].translate(_NO_GROUPS)}"
            f".{digits['part'] or 0}e{exponent}"
        )
        if (digits := pattern.fullmatch(parts["digits"]))
        else nan
        for pattern in _DIGITS.values()
    )
    return point, comma
