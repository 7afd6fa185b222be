"""The model file: JSON that holds rules as text, so that loading one only ever parses."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from lukas.documents import Format
from lukas.errors import InputError
from lukas.files import Source, atomic_writer, errors_in, read_text
from lukas.logic.parser import parse_rule
from lukas.logic.rule import Rule

FORMAT = Format("model", version=1, command="lukas learn -o MODEL")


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
    content = {
        "target": model.target,
        "rule": _lines(model.rule),
        "front": [
            {"size": rule.size, "train_accuracy": accuracy, "rule": _lines(rule)}
            for rule, accuracy in model.front
        ],
    }
    with atomic_writer(path) as stream:
        stream.write(json.dumps(FORMAT.document(content), indent=2, ensure_ascii=False) + "\n")


def load_model(source: Source) -> Model:
    """Read a model file or a text file of rules."""
    text = read_text(source)
    with errors_in(source):
        # Rule text starts with a class or a comment, never with a brace.
        if text.lstrip().startswith("{"):
            return _model(FORMAT.read(text))
        return Model(parse_rule(text))


def _lines(rule: Rule) -> list[str]:
    """A list of lines reads better in JSON than one string full of escapes."""
    return str(rule).split("\n")


def _model(document: dict[str, Any]) -> Model:
    front = tuple(
        Alternative(_rule(point), FORMAT.field(point, "train_accuracy", (int, float)))
        for point in FORMAT.field(document, "front", list)
    )
    return Model(_rule(document), FORMAT.field(document, "target", (str, type(None))), front)


def _rule(holder: Any) -> Rule:
    lines = FORMAT.field(holder, "rule", list)
    if not all(isinstance(line, str) for line in lines):
        raise FORMAT.damaged("'rule' is not a list of lines")
    try:
        return parse_rule("\n".join(lines))
    except InputError as error:
        raise InputError(f"a 'rule' of the model file is damaged: {error}") from None
