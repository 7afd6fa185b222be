"""The model file: JSON that holds rules as text, so that loading one only ever parses."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from lukas.errors import InputError
from lukas.files import Source, atomic_writer, errors_in, read_text
from lukas.logic.parser import parse_rule
from lukas.logic.rule import Rule

FORMAT = "lukas-model"
# Raise this when an older lukas would misread a file. A new key alone needs no new version.
VERSION = 1


class Alternative(NamedTuple):
    """A rule of the front: the most accurate one that was found at its size."""

    rule: Rule
    train_accuracy: float


@dataclass(frozen=True)
class Model:
    """A rule and what is known of its learning. A text file of rules gives the rule alone."""

    rule: Rule
    target: str | None = None
    front: tuple[Alternative, ...] = ()


def save_model(model: Model, path: Path) -> None:
    document = {
        "format": FORMAT,
        "version": VERSION,
        "target": model.target,
        "rule": _lines(model.rule),
        "front": [
            {"size": rule.size, "train_accuracy": accuracy, "rule": _lines(rule)}
            for rule, accuracy in model.front
        ],
    }
    with atomic_writer(path) as stream:
        stream.write(json.dumps(document, indent=2, ensure_ascii=False) + "\n")


def load_model(source: Source) -> Model:
    """Read a model file or a text file of rules."""
    text = read_text(source)
    with errors_in(source):
        # Rule text starts with a class or a comment, never with a brace.
        if text.lstrip().startswith("{"):
            return _model(_document(text))
        return Model(parse_rule(text))


def _lines(rule: Rule) -> list[str]:
    """A list of lines reads better in JSON than one string full of escapes."""
    return str(rule).split("\n")


def _document(text: str) -> dict[str, Any]:
    try:
        document = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"the model file is not valid JSON: {error}") from None
    if document.get("format") != FORMAT:
        raise InputError("this JSON is not a model file; `lukas learn -o MODEL` writes one")
    version = _field(document, "version", int)
    if version > VERSION:
        raise InputError(
            f"the model file has version {version}, and this lukas reads up to {VERSION}; "
            "upgrade lukas"
        )
    return document


def _model(document: dict[str, Any]) -> Model:
    front = tuple(
        Alternative(_rule(point), _field(point, "train_accuracy", (int, float)))
        for point in _field(document, "front", list)
    )
    return Model(_rule(document), _field(document, "target", (str, type(None))), front)


def _rule(holder: Any) -> Rule:
    lines = _field(holder, "rule", list)
    if not all(isinstance(line, str) for line in lines):
        raise InputError("the model file is damaged: 'rule' is not a list of lines")
    try:
        return parse_rule("\n".join(lines))
    except InputError as error:
        raise InputError(f"a 'rule' of the model file is damaged: {error}") from None


def _field(holder: Any, key: str, kind: type | tuple[type, ...]) -> Any:
    if not isinstance(holder, dict) or not isinstance(holder.get(key), kind):
        raise InputError(f"the model file is damaged: {key!r} is missing or of the wrong type")
    return holder.get(key)
