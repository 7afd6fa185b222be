"""Reading a file that may hold a model, rule text, a formula or a network."""

from __future__ import annotations

import json
from contextlib import suppress
from typing import TYPE_CHECKING, Any

from lukas.files.inputs import Source, errors_in
from lukas.logic.formula import Formula
from lukas.logic.text.parser import is_quantity, parse, rule_keywords
from lukas.network.formats.json_file import FORMAT
from lukas.network.formats.reading import read_network_file
from lukas.network.network import Network, network_from_text

if TYPE_CHECKING:
    from lukas.model.model import Model


def load_subject(source: Source, *, as_text: bool = False) -> Model | Formula | Network | str:
    """With `as_text` a formula stays as it was written, once it is known to parse."""
    text = read_network_file(source)
    with errors_in(source):
        if not isinstance(text, str):
            return Network(*text)
        document = _document(text)
        if document.get("format") == FORMAT.name:
            return network_from_text(text)
        if "format" not in document and isinstance(document.get("formula"), str):
            text = document["formula"]
        elif text.lstrip().startswith("{") or rule_keywords(text) or is_quantity(text):
            from lukas.model.model_file import model_from_text

            return model_from_text(text)
        formula = parse(text)
        return text if as_text else formula


def _document(text: str) -> dict[str, Any]:
    # Whatever is wrong with other text, the model's reader says it.
    with suppress(ValueError, RecursionError):
        if isinstance(document := json.loads(text), dict):
            return document
    return {}
