"""The one place where bytes become text."""

import codecs
import re

from lukas.errors import InputError

# UTF-32 comes first, because its little-endian mark starts with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "UTF-32-LE"),
    (codecs.BOM_UTF32_BE, "UTF-32-BE"),
    (codecs.BOM_UTF8, "UTF-8"),
    (codecs.BOM_UTF16_LE, "UTF-16-LE"),
    (codecs.BOM_UTF16_BE, "UTF-16-BE"),
)
_FALLBACK = "Windows-1252"
# Enough of the start to hold the separators and digits whose zero bytes betray UTF-16.
_TELLING_BYTES = 4096
# Any bytes are text in Windows-1252, so only the words can show that they are in one of these.
_RIVALS = (
    *("cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257", "cp874"),
    *("cp932", "gb18030", "cp949", "big5", "mac_roman", "cp850"),
)
_TELLING_WORDS = 200
_FOREIGN_WORD = re.compile(r"(?<![^\0-@])[A-~]{0,30}+[^\0-\x7f][^\0-@]{0,30}+")


class Decoder:
    """Decodes a file piece by piece. Unless told or marked: UTF-8, or else Windows-1252."""

    def __init__(self, start: bytes, encoding: str | None = None) -> None:
        evident = encoding or _evident_encoding(start[:_TELLING_BYTES])
        self.encoding = evident or "UTF-8"
        self._may_fall_back = evident is None
        self._line = 1
        self._at_start = True
        self._guessed_words: dict[str, None] | None = None
        try:
            "a".encode(self.encoding)  # Refuses codecs such as zlib, which are not for text.
            self._codec = codecs.getincrementaldecoder(self.encoding)()
        except (LookupError, ValueError):
            raise InputError(
                f"there is no encoding {encoding!r}; try utf-8, utf-16 or cp1250"
            ) from None

    def decode(self, piece: bytes, *, final: bool = False) -> str:
        try:
            text = self._codec.decode(piece, final)
        except UnicodeDecodeError as error:
            text = self._fall_back(error)
        except UnicodeError:
            raise self._refusal("") from None
        if "\0" in text:
            raise self._refusal(text[: text.index("\0")], " (it holds a zero byte)")
        if self._at_start and text:
            text, self._at_start = text.lstrip("\ufeff"), False
        self._may_fall_back &= text.isascii()
        self._line += text.count("\n")
        words = self._guessed_words
        if words is not None and len(words) < _TELLING_WORDS and not text.isascii():
            words.update(dict.fromkeys(_words_beyond_ascii(text)))
        return text

    @property
    def warnings(self) -> list[str]:
        """One if Windows-1252 was a guess, and the words so far read better in another encoding."""
        words = list(self._guessed_words or ())[:_TELLING_WORDS]
        if not words:
            return []
        import chardet

        sample = " ".join(words).encode(_FALLBACK)
        rival = (
            chardet.detect(sample, include_encodings=["cp1252", *_RIVALS])["encoding"] or _FALLBACK
        )
        for word in words:
            other = word.encode(_FALLBACK).decode(rival, "replace")
            if other != word:
                return [
                    f"the file is not UTF-8, and was read as {_FALLBACK}; if {word!r} should be"
                    f" {other!r}, give --encoding {codecs.lookup(rival).name}"
                ]
        return []

    def _fall_back(self, error: UnicodeDecodeError) -> str:
        before = error.object[: error.start].decode(self.encoding, "replace")
        # After real UTF-8, a bad byte is damage, and another encoding would garble the rest.
        if not (self._may_fall_back and before.isascii()):
            raise self._refusal(before) from None
        self.encoding, self._may_fall_back, self._guessed_words = _FALLBACK, False, {}
        self._codec = codecs.getincrementaldecoder(_FALLBACK)()
        try:
            return self._codec.decode(error.object)
        except UnicodeDecodeError:
            self.encoding = "UTF-8"
            raise self._refusal(before) from None

    def _refusal(self, before: str, cause: str = "") -> InputError:
        line = self._line + before.count("\n")
        return InputError(
            f"line {line} is not {self.encoding} text{cause}; save it as UTF-8"
            " (or, for a table, give --encoding)"
        )


def _words_beyond_ascii(text: str) -> list[str]:
    """From the first such word on, and only so far that a long file is not slowed."""
    found = re.search(r"[^\0-\x7f]", text)
    start = max(0, found.start() - 30) if found else 0
    words = _FOREIGN_WORD.findall(text, start, start + _TELLING_BYTES)
    # A sign that stands alone, such as € or °, belongs to no language.
    return [word for word in words if len(word) > 1 or word.isalpha()]


def _evident_encoding(start: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    even, odd = start[::2].count(0), start[1::2].count(0)
    if 8 * abs(even - odd) > len(start):
        return "UTF-16-BE" if even > odd else "UTF-16-LE"
    return None
