"""A formula on the command line: its text, or the name of a file that holds it."""

from __future__ import annotations

import json
import os
import re
from contextlib import suppress
from typing import TYPE_CHECKING

from lukas.cli.output import tell
from lukas.errors import InputError
from lukas.files.inputs import STANDARD_STREAM, errors_in, read_text

if TYPE_CHECKING:
    from lukas.logic.formula import Formula

# With such an ending, a word is a file's name even if there is no such file.
_FILE_NAME = re.compile(
    r"[\w./~-]+\.(?i:txt|json|onnx|tex|csv|md|out|rules?|formula)|\.{0,2}/[\w./-]+"
)


def names_file(argument: str) -> bool:
    """Whether to read a file. A plain word stays a variable, whatever the folder holds."""
    if argument == STANDARD_STREAM or _FILE_NAME.fullmatch(argument):
        return True
    exists = os.path.isfile(argument)
    if exists and (argument.isidentifier() or argument in ("0", "1")):
        tell(f"{argument} is read as a formula; for the file of that name, write ./{argument}")
        return False
    return exists


def is_formula_text(argument: str) -> bool:
    """Whether what is usually a file's name can only be a formula."""
    # `os.path` takes a long formula for no file, where `Path` raises.
    if os.path.lexists(argument) or re.search(r"\.[a-z]{2,5}$", argument):
        return False
    return not re.fullmatch(r"[\w./~-]*", argument)


def formula_text(argument: str) -> str:
    """The argument, or the formula in the file that it names, which may be `--json` output."""
    from lukas.logic.text.parser import parse

    if not names_file(argument):
        return argument
    text = read_text(argument)
    with errors_in(argument):
        if text.lstrip().startswith("{"):
            text = _formula_key(text)
        parse(text)
    return text


def read_formulas(
    *arguments: str, has_table: bool = False, are_texts: bool = False
) -> list[Formula]:
    """The formulas. Unless a table vouches for their names, a doubtful one is pointed out."""
    from lukas.logic.formula import Variable, leaves
    from lukas.logic.text.lookalikes import lookalike
    from lukas.logic.text.parser import parse

    texts = list(arguments if are_texts else map(formula_text, arguments))
    formulas = list(map(parse, texts))
    names = (
        leaf.column for each in formulas for leaf in leaves(each) if isinstance(leaf, Variable)
    )
    if not has_table and (doubt := lookalike(texts, names)):
        if doubt.is_certain:
            raise InputError(doubt.remark)
        tell(doubt.remark)
    return formulas


def _formula_key(text: str) -> str:
    with suppress(ValueError, RecursionError, KeyError):
        if isinstance(formula := json.loads(text)["formula"], str):
            return formula
    raise InputError("this needs a formula, as text or under the key 'formula' of a JSON object")
