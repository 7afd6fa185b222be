"""Reading a file or standard input, and writing a file whole or not at all."""

import os
import secrets
import shutil
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO, TextIO

from lukas.decoding import Decoder
from lukas.errors import InputError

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


def require_writable(path: Path, inputs: Iterable[Source] = ()) -> None:
    """Refuse now an output that would fail after the work, or that would replace an input."""
    if path.is_dir():
        raise InputError(f"cannot write {path}: it is a folder")
    if str(path) == STANDARD_STREAM or _is_stream(path):
        return
    folder = path.resolve().parent
    if not folder.is_dir():
        raise InputError(f"cannot write {path}: there is no folder {path.parent}")
    if not os.access(folder, os.W_OK) or (path.exists() and not os.access(path, os.W_OK)):
        raise InputError(f"cannot write {path}: permission denied")
    if path.exists() and any(Path(file).exists() and path.samefile(file) for file in inputs):
        raise InputError(f"cannot write {path}: it is an input of this command")


@contextmanager
def atomic_writer(path: Path) -> Iterator[TextIO]:
    """A UTF-8 stream whose text replaces the file only if the block ends without an error."""
    if _is_stream(path):
        with path.open("w", encoding="utf-8", newline="") as stream:
            yield stream
        return
    final = path.resolve()
    # Beside the final file, because a rename is atomic only within one file system.
    draft = final.with_name(f".lukas-{secrets.token_hex(8)}.tmp")
    try:
        with draft.open("x", encoding="utf-8", newline="") as stream:
            if final.exists():
                shutil.copymode(final, draft)
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        draft.replace(final)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None
    finally:
        draft.unlink(missing_ok=True)


def _is_stream(path: Path) -> bool:
    """A device or a named pipe, which a rename would destroy."""
    return path.is_char_device() or path.is_fifo()
