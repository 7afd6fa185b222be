"""Reading a file or standard input, and writing a file whole or not at all."""

import os
import secrets
import shutil
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TextIO

from lukas.errors import InputError

Source = str | Path
STANDARD_STREAM = "-"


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


def read_text(source: Source) -> str:
    """The UTF-8 text of a file, or of standard input for `-`, with its line endings as saved."""
    name = source_name(source)
    try:
        content = (
            sys.stdin.buffer.read() if source == STANDARD_STREAM else Path(source).read_bytes()
        )
    except OSError as error:
        raise InputError(f"cannot read {name}: {error.strerror}") from None
    try:
        text = content.decode("utf-8").removeprefix("\ufeff")
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise InputError(f"{name}: line {line} is not UTF-8 text; save it as UTF-8") from None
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
