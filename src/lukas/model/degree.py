"""A bare formula as a model, such as `recover` prints: it predicts its own degree."""

import json
import re
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from lukas.arrays import Floats
from lukas.logic.formula import Formula
from lukas.logic.quantity import Quantity, Term
from lukas.logic.text.parser import is_quantity, parse, rule_keywords

# Sums of degrees leave dust beyond this many decimals, as in 0.30000000000000004.
DECIMALS = 12
# The comment in which `recover` names the column that the formula explains.
_TARGET_COMMENT = re.compile(r"^# target: (.+?)(?: \(the last column\))?\r?$", re.MULTILINE)


@dataclass(frozen=True, repr=False)
class Degree(Quantity):
    """The quantity `0 plus (1 if formula)`, which need not know its target."""

    target: str | None = None

    @classmethod
    def of(cls, formula: Formula, target: str | None = None) -> "Degree":
        return cls(target or "degree", 0, (Term(1, formula),), target=target)

    @property
    def formula(self) -> Formula:
        return self.terms[0].formula

    def predict(self, table: Any) -> Floats:
        return super().predict(table).round(DECIMALS)


def degree_from_text(text: str) -> Degree | None:
    """From a formula, or the text or JSON of `recover`. None if the text is any other model's."""
    if text.lstrip().startswith("{"):
        return _from_document(text)
    is_blank = all(line.lstrip()[:1] in ("", "#") for line in text.splitlines())
    if is_blank or rule_keywords(text) or is_quantity(text):
        return None
    named = _TARGET_COMMENT.search(text)
    return Degree.of(parse(text), named[1] if named else None)


def _from_document(text: str) -> Degree | None:
    document = {}
    # Whatever is wrong with other JSON, the model file's reader says it.
    with suppress(ValueError, RecursionError):
        document = json.loads(text)
    formula, target = document.get("formula"), document.get("target")
    if "format" in document or not isinstance(formula, str):
        return None
    return Degree.of(parse(formula), target if isinstance(target, str) else None)
