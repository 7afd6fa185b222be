"""Reading a file that may hold a model, rule text or a network."""

import json
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory

from lukas.errors import InputError
from lukas.files import STANDARD_STREAM, Source, read_text, source_name
from lukas.model import Model
from lukas.model_file import load_model
from lukas.network.network import Network
from lukas.network.network_file import FORMAT, load_network


def load_subject(source: Source) -> Model | Network:
    text = read_text(source)
    load = load_network if _is_network(text) else load_model
    if source != STANDARD_STREAM and Path(source).is_file():
        return load(source)
    # A pipe can be read only once, so the loader gets a copy.
    with TemporaryDirectory() as folder:
        copy = Path(folder, "input")
        copy.write_bytes(text.encode())
        try:
            return load(copy)
        except InputError as error:
            raise InputError(str(error).replace(str(copy), source_name(source), 1)) from None


def _is_network(text: str) -> bool:
    # Whatever is wrong with other text, the model's reader says it.
    with suppress(ValueError, RecursionError, AttributeError):
        return bool(json.loads(text).get("format") == FORMAT.name)
    return False
