"""Writing a file whole or not at all, and never over an input."""

import io
import os
import secrets
import shutil
import stat
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO, TextIO

from lukas.errors import InputError
from lukas.files.inputs import STANDARD_STREAM, Source
from lukas.runtime.interrupts import tidying_up_on_termination


def require_writable(path: Path, inputs: Iterable[Source] = ()) -> None:
    """Refuse now an output that would fail after the work, or that would replace an input."""
    if str(path) == STANDARD_STREAM:
        return
    with _writing(path):
        if (status := _status(path)) is not None:
            if stat.S_ISDIR(status.st_mode):
                raise InputError(f"cannot write {path}: it is a folder")
            if not os.access(path, os.W_OK):
                raise InputError(f"cannot write {path}: permission denied")
            if _is_stream(path):
                return
            if any(_is_read_from(source, status) for source in inputs):
                raise InputError(f"cannot write {path}: it is an input of this command")
        if not path.resolve().parent.is_dir():
            raise InputError(f"cannot write {path}: there is no folder {path.parent}")
        # Only trying tells: permissions say nothing of a read-only or virtual file system.
        draft = _draft_beside(path.resolve())
        draft.touch(exist_ok=False)
        draft.unlink()


@contextmanager
def atomic_writer(path: Path) -> Iterator[TextIO]:
    """A UTF-8 stream whose text replaces the file only if the block ends without an error."""
    with atomic_bytes(path) as stream:
        # A lone surrogate has no UTF-8. Its escape is the one that JSON reads back.
        text = io.TextIOWrapper(stream, "utf-8", "backslashreplace", "", write_through=True)
        try:
            yield text
        finally:
            text.detach()


@contextmanager
def atomic_bytes(path: Path) -> Iterator[BinaryIO]:
    """The same for bytes."""
    with _writing(path):
        if _status(path) is not None and _is_stream(path):
            with path.open("wb") as stream:
                yield stream
            return
        final = path.resolve()
        draft = _draft_beside(final)
        try:
            with tidying_up_on_termination(draft.unlink), draft.open("xb") as stream:
                if final.exists():
                    shutil.copymode(final, draft)
                yield stream
                stream.flush()
                os.fsync(stream.fileno())
            draft.replace(final)
        finally:
            draft.unlink(missing_ok=True)


@contextmanager
def _writing(path: Path) -> Iterator[None]:
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror or error}") from None


def _draft_beside(final: Path) -> Path:
    """A rename is atomic only within one file system."""
    return final.with_name(f".lukas-{secrets.token_hex(8)}.tmp")


def _status(path: Path) -> os.stat_result | None:
    """None if there is no such file. A loop of links or an overlong name is an error."""
    try:
        return path.stat()
    except (FileNotFoundError, NotADirectoryError):
        return None


def _is_read_from(source: Source, output: os.stat_result) -> bool:
    """Whether the source is the output: by name, through a link, or redirected with `<`."""
    try:
        status = os.fstat(sys.stdin.fileno()) if source == STANDARD_STREAM else os.stat(source)
    except (OSError, ValueError, AttributeError):
        # An input that cannot be opened is for its reader to report.
        return False
    return os.path.samestat(status, output)


def _is_stream(path: Path) -> bool:
    """A device or a named pipe, which a rename would destroy."""
    return path.is_char_device() or path.is_fifo()
