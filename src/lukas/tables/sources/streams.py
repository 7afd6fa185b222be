"""A source as bounded pieces of bytes or of text, read once from start to end."""

import gzip
import io
import zlib
from collections.abc import Iterator
from typing import BinaryIO, cast

from lukas.errors import InputError
from lukas.files.decoding import Decoder
from lukas.tables.sources.limits import require_holdable, require_modest_expansion

# Large enough that the cost of a call vanishes, small enough to stay in the cache.
PIECE_BYTES = 2**18
_GZIP_MARK = b"\x1f\x8b"
_DOS_END_MARK = "\x1a"


class Bytes:
    """The content of a stream, unpacked if it is gzip. `start` shows how it begins."""

    def __init__(self, stream: BinaryIO) -> None:
        self._stream = stream
        self._packed = _Replay(stream)
        self.is_gzip = self._packed.mark == _GZIP_MARK
        packed = cast(BinaryIO, self._packed)
        self._content = gzip.GzipFile(fileobj=packed, mode="rb") if self.is_gzip else packed
        self._size = 0
        self.start = self._read()

    def pieces(self) -> Iterator[bytes]:
        yield self.start
        yield from iter(self._read, b"")

    def seekable(self) -> BinaryIO:
        """The whole content, for the formats that keep their directory at the end."""
        if not self.is_gzip and self._stream.seekable():
            self._stream.seek(0)
            return self._stream
        held = io.BytesIO()
        for piece in self.pieces():
            require_holdable(self._size, "the file")
            held.write(piece)
        held.seek(0)
        return held

    def _read(self) -> bytes:
        try:
            piece = self._content.read(PIECE_BYTES)
        except (EOFError, zlib.error, gzip.BadGzipFile):
            raise InputError("the gzip file is damaged or cut short") from None
        self._size += len(piece)
        require_modest_expansion(self._packed.size, self._size)
        return piece


class _Replay:
    """Shows a stream's first bytes and still reads them, since a pipe cannot go back."""

    def __init__(self, stream: BinaryIO) -> None:
        self._stream = stream
        self.size = 0
        self.mark = self._unread = self._fetch(len(_GZIP_MARK))

    def read(self, size: int) -> bytes:
        piece, self._unread = self._unread[:size], self._unread[size:]
        return piece + self._fetch(size - len(piece))

    def _fetch(self, size: int) -> bytes:
        # One long read of a pipe would not notice a signal that comes while data does.
        read = getattr(self._stream, "read1", self._stream.read)
        parts = []
        try:
            while size > 0 and (part := read(size)):
                parts.append(part)
                size -= len(part)
        except OSError as error:
            raise InputError(f"reading failed: {error.strerror}") from None
        piece = b"".join(parts)
        self.size += len(piece)
        return piece


class Text:
    """Decoded text in which every line, the last too, ends in a line feed."""

    def __init__(self, content: Bytes, encoding: str | None) -> None:
        self.decoder = Decoder(content.start, encoding)
        self.ended = False
        self.line = 1
        self._pieces = self._decoded(content)
        self._ahead = ""

    def peek(self, size: int) -> str:
        """What lies ahead, from line number `line`: at least `size` characters, or all."""
        parts, length = [self._ahead], len(self._ahead)
        while length < size and not self.ended:
            parts.append(next(self._pieces))
            length += len(parts[-1])
        self._ahead = "".join(parts)
        return self._ahead

    def advance(self, size: int) -> None:
        self.line += self._ahead.count("\n", 0, size)
        self._ahead = self._ahead[size:]

    def end_at(self, size: int) -> None:
        """Once it has `ended`, forget all but so many of the characters ahead."""
        self._ahead = self._ahead[:size]

    def skip_lines(self, count: int) -> None:
        last = self.line + count
        while self.line < last and (ahead := self.peek(PIECE_BYTES)):
            *skipped, rest = ahead.split("\n", min(last - self.line, len(ahead)))
            self.advance(len(ahead) - len(rest) if skipped else len(ahead))

    def _decoded(self, content: Bytes) -> Iterator[str]:
        newlines = io.IncrementalNewlineDecoder(None, translate=True)
        for piece in content.pieces():
            text = self.decoder.decode(piece)
            if len(piece) < PIECE_BYTES:
                text = text.removesuffix(_DOS_END_MARK)
            yield newlines.decode(text)
        text = newlines.decode(self.decoder.decode(b"", final=True), final=True)
        self.ended = True
        yield text + "\n"
