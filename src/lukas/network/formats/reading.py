"""Telling an ONNX file from text, and reading either."""

import os
import re
from pathlib import Path

from lukas.errors import InputError
from lukas.files.decoding import Decoder
from lukas.files.inputs import (
    MAX_TEXT_BYTES,
    STANDARD_STREAM,
    Source,
    errors_in,
    open_bytes,
    source_name,
)
from lukas.network.formats.onnx_reader import onnx_parts
from lukas.network.formats.onnx_tensors import MAX_BYTES
from lukas.network.formats.parts import Parts

# ONNX has no signature, but its writers begin with the small number `ir_version`, as field 1.
_ONNX_START = re.compile(rb"\x08[\x01-\x1f]")


def is_onnx_name(path: Source) -> bool:
    return str(path).lower().endswith(".onnx")


def read_network_file(source: Source) -> Parts | str:
    """The network in an ONNX file, or the text of any other file."""
    name = source_name(source)
    with open_bytes(source) as stream:
        content = stream.read(2)
        is_onnx = is_onnx_name(source) or _ONNX_START.fullmatch(content)
        most = MAX_BYTES if is_onnx else MAX_TEXT_BYTES
        is_large = source != STANDARD_STREAM and os.path.getsize(source) > most
        content += b"" if is_large else stream.read(most)
    if is_large or len(content) > most:
        raise InputError(f"{name} is larger than the limit of {most:,} bytes")
    with errors_in(source):
        if is_onnx and content:
            return onnx_parts(content, None if source == STANDARD_STREAM else Path(source).parent)
        text = Decoder(content).decode(content, final=True)
    if not text.strip():
        raise InputError(f"{name} is empty")
    return text
