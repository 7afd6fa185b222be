"""Reading a file that may hold a model, rule text or a network."""

import json
from contextlib import suppress

from lukas.files.inputs import Source, errors_in, read_text
from lukas.model.model import Model
from lukas.model.model_file import model_from_text
from lukas.network.network import Network, network_from_text
from lukas.network.network_file import FORMAT


def load_subject(source: Source) -> Model | Network:
    text = read_text(source)
    with errors_in(source):
        return network_from_text(text) if _is_network(text) else model_from_text(text)


def _is_network(text: str) -> bool:
    # Whatever is wrong with other text, the model's reader says it.
    with suppress(ValueError, RecursionError, AttributeError):
        return bool(json.loads(text).get("format") == FORMAT.name)
    return False
