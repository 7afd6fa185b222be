"""The languages that `export` writes."""

from enum import StrEnum


class Language(StrEnum):
    SQL = "sql"
    PYTHON = "python"
    LATEX = "latex"
    DOT = "dot"
    SVG = "svg"
