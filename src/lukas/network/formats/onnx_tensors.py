"""Opening an ONNX file, and the numbers that it stores in itself or in files beside it."""

import math
import sys
from contextlib import suppress
from functools import cache
from importlib.util import find_spec, module_from_spec, spec_from_file_location
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lukas.errors import InputError

# Thirty million weights, far more than any network of which a bound or a formula can be had.
MAX_BYTES = 128 * 2**20
MAX_NODES = 50_000
# For the usual types of tensor, their bytes and the field that lists them otherwise.
_USUAL_TYPES = {1: ("<f4", "float_data"), 7: ("<i8", "int64_data"), 11: ("<f8", "double_data")}


def onnx_package() -> ModuleType:
    try:
        import onnx
    except ImportError:
        raise InputError('ONNX needs the extra "onnx": in a clone, pip install ".[onnx]"') from None
    return onnx


def _messages() -> Any:
    """The classes of the file's messages."""
    return onnx_package() if "onnx" in sys.modules else _messages_alone() or onnx_package()


@cache
def _messages_alone() -> ModuleType | None:
    """Importing all of `onnx` takes a second, which is more than most questions do."""
    with suppress(Exception):  # Whatever goes wrong, the whole package is still there to ask.
        folder = Path(find_spec("onnx").origin).parent  # type: ignore[union-attr, arg-type]
        spec: Any = spec_from_file_location("onnx.onnx_ml_pb2", folder / "onnx_ml_pb2.py")
        spec.loader.exec_module(module := module_from_spec(spec))
        return module
    return None


def damaged(cause: str) -> InputError:
    return InputError(f"the ONNX file is damaged: {cause}")


def parsed_model(content: bytes) -> Any:
    """The file's protocol buffer. Nothing else is opened."""
    model = _messages().ModelProto()
    from google.protobuf.message import DecodeError

    try:
        model.ParseFromString(content)
    except (DecodeError, UnicodeDecodeError, RecursionError):
        raise damaged("it is cut short, or is no ONNX at all") from None
    if not (model.graph.output and model.opset_import):
        raise damaged("it lacks a graph with an output, or the version of its operators")
    if max(len(model.graph.node), len(model.graph.initializer)) > MAX_NODES:
        raise InputError(f"the graph has more than the limit of {MAX_NODES:,} nodes")
    return model


def _array(tensor: Any) -> NDArray[Any]:
    if tensor.data_type not in _USUAL_TYPES:
        return onnx_package().numpy_helper.to_array(tensor)
    kind, field = _USUAL_TYPES[tensor.data_type]
    cells = np.frombuffer(tensor.raw_data, kind) if tensor.raw_data else getattr(tensor, field)
    return np.array(cells, kind).reshape(tuple(tensor.dims))


class Tensors:
    """Reads stored tensors. `folder` holds the model, which has none if it came through a pipe."""

    def __init__(self, folder: Path | None) -> None:
        self._folder = folder
        self._bytes_left = MAX_BYTES

    def read(self, tensor: Any) -> NDArray[Any]:
        """Its numbers as float64 or int64, or its texts."""
        try:
            self.take_in(tensor)
            if min(tensor.dims, default=0) < 0 or math.prod(tensor.dims) > MAX_BYTES:
                raise ValueError
            array = _array(tensor)
            if array.dtype.kind in "OUS":
                return array
            if array.dtype.kind == "c":
                raise ValueError
            with np.errstate(invalid="ignore"):
                return array.astype(np.int64 if array.dtype.kind in "biu" else np.float64)
        except InputError:
            raise
        except (ValueError, TypeError, KeyError, OverflowError):
            raise damaged(f"the tensor {tensor.name!r} does not fit its shape or type") from None

    def take_in(self, tensor: Any) -> None:
        """Move the tensor's numbers into it, if they are in another file."""
        if tensor.data_location == tensor.EXTERNAL:
            try:
                tensor.raw_data = self._external(tensor)
            except InputError:
                raise
            except (ValueError, KeyError):
                raise damaged(f"the place of the tensor {tensor.name!r} makes no sense") from None
            tensor.ClearField("data_location")
            tensor.ClearField("external_data")

    def _external(self, tensor: Any) -> bytes:
        entries = {entry.key: entry.value for entry in tensor.external_data}
        location = str(entries["location"])
        if self._folder is None:
            raise InputError(f"its weights are in the file {location!r}, so it cannot be piped in")
        try:
            path = (self._folder / location).resolve()
            if not path.is_relative_to(self._folder.resolve()):
                raise InputError(f"its weights are in {location!r}, outside the model's folder")
            if not path.is_file():
                raise InputError(f"its weights are in {location!r}, which is no file beside it")
            offset, size = int(entries.get("offset", 0)), path.stat().st_size
            length = int(entries.get("length", size - offset))
            if not 0 <= offset <= offset + length <= size:
                raise damaged(f"{location!r} is too short for the tensor {tensor.name!r}")
            self._bytes_left -= length
            if self._bytes_left < 0:
                raise InputError(f"its weights are larger than the limit of {MAX_BYTES:,} bytes")
            with path.open("rb") as stream:
                stream.seek(offset)
                return stream.read(length)
        except (OSError, RuntimeError) as error:
            cause = getattr(error, "strerror", None) or "a loop of links"
            raise InputError(f"cannot read its weights in {location!r}: {cause}") from None
