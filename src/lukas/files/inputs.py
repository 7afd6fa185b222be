"""Reading a file or standard input."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from lukas.errors import InputError
from lukas.files.decoding import Decoder

Source = str | Path
STANDARD_STREAM = "-"
# Thousands of times a real rule, model or network file, yet parsed well within 2 GB.
MAX_TEXT_BYTES = 32 * 2**20


def source_name(source: Source) -> str:
    """What a message calls this source."""
    return "standard input" if source == STANDARD_STREAM else str(source)


@contextmanager
def errors_in(source: Source) -> Iterator[None]:
    """Put the source's name before the message of any `InputError` raised inside."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{source_name(source)}: {error}") from None


@contextmanager
def open_bytes(source: Source) -> Iterator[BinaryIO]:
    """A file, or standard input for `-`, which is left open."""
    if source == STANDARD_STREAM:
        if sys.stdin is None:
            raise InputError("cannot read standard input: it is closed")
        yield sys.stdin.buffer
        return
    try:
        stream = Path(source).open("rb")  # noqa: SIM115
    except OSError as error:
        raise InputError(f"cannot read {source}: {error.strerror}") from None
    with stream:
        yield stream


def read_text(source: Source, max_bytes: int = MAX_TEXT_BYTES) -> str:
    """The text of a file, or of standard input for `-`, with its line endings as saved."""
    name = source_name(source)
    with open_bytes(source) as stream:
        try:
            content = stream.read(max_bytes + 1)
        except OSError as error:
            raise InputError(f"cannot read {name}: {error.strerror}") from None
    if len(content) > max_bytes:
        raise InputError(f"{name} is larger than the limit of {max_bytes:,} bytes")
    with errors_in(source):
        text = Decoder(content).decode(content, final=True)
    if not text.strip():
        raise InputError(f"{name} is empty")
    return text
