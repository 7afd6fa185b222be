"""Reading a file that may hold a model, rule text, a formula or a network."""

import json
from contextlib import suppress
from typing import Any

from lukas.files.inputs import Source, errors_in, read_text
from lukas.logic.formula import Formula
from lukas.logic.text.parser import is_quantity, parse, rule_keywords
from lukas.model.model import Model
from lukas.model.model_file import model_from_text
from lukas.network.network import Network, network_from_text
from lukas.network.network_file import FORMAT


def load_subject(source: Source) -> Model | Formula | Network:
    text = read_text(source)
    with errors_in(source):
        document = _document(text)
        if document.get("format") == FORMAT.name:
            return network_from_text(text)
        if "format" not in document and isinstance(document.get("formula"), str):
            return parse(document["formula"])
        is_model = text.lstrip().startswith("{") or rule_keywords(text) or is_quantity(text)
        return model_from_text(text) if is_model else parse(text)


def _document(text: str) -> dict[str, Any]:
    # Whatever is wrong with other text, the model's reader says it.
    with suppress(ValueError, RecursionError):
        if isinstance(document := json.loads(text), dict):
            return document
    return {}
