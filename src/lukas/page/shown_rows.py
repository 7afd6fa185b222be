"""The real rows that the page holds if the user asks for them."""

from typing import NamedTuple

import pandas as pd

from lukas.logic.cells import Cells
from lukas.model.measures import Scoring
from lukas.tables.words import same_name

# Enough to see a pattern, and few enough for half a printed page.
SHOWN_ROWS = 20


class ShownRow(NamedTuple):
    """`written` and `read` hold the tested columns, as the file and as the rule has them."""

    number: int
    label: str
    answer: float  # The place of the branch that decides, or the predicted amount.
    written: list[str]
    read: list[str]


def shown_row(
    scoring: Scoring, typed: pd.DataFrame, cells: pd.DataFrame, row: int, answer: float
) -> ShownRow:
    def text(table: pd.DataFrame, name: str) -> str:
        column = table[same_name(name, table.columns) or name]
        return "".join(Cells(name, column.iloc[row : row + 1]).categories.texts)

    columns = scoring.model.rule.columns
    written, read = ([text(table, name) for name in columns] for table in (cells, typed))
    return ShownRow(int(typed.index[row]) + 1, text(cells, scoring.target), answer, written, read)
