"""Reading a column of SPSS, Stata or SAS as a rule knows it: by its labels, or by its codes."""

from collections.abc import Mapping
from dataclasses import dataclass

from lukas.logic.formula import Value
from lukas.logic.spelling import read_number
from lukas.tables.readings import Kind, Reading
from lukas.tables.words import value_key
from lukas.tables.write import cell_text


@dataclass(frozen=True)
class Views:
    """A column that a format stores as codes and shows as labels or dates.

    The pieces hold both, at these places. `labels` is empty for dates and durations.
    """

    stored: int
    shown: int
    labels: Mapping[Value, str]


def labels_are_numbers(labels: Mapping[Value, str]) -> bool:
    """Such labels always go before their codes, since a rule's numbers could be either."""
    return bool(labels) and all(read_number(label) is not None for label in labels.values())


def view_for(reading: Reading, views: Views) -> int:
    """The place of the view that the reading fits, whatever codes this file happens to have."""
    if labels_are_numbers(views.labels) or reading.kind in (Kind.DATE, Kind.DURATION):
        return views.shown
    if reading.kind in (Kind.NUMBER, Kind.DEGREE):
        return views.stored
    known = {value_key(cell_text(value)) for value in reading.values}
    labels = known.intersection(map(value_key, views.labels.values()))
    codes = known.intersection(value_key(cell_text(code)) for code in views.labels)
    are_numbers = bool(known) and not any(isinstance(value, str) for value in reading.values)
    return views.stored if len(codes) > len(labels) or (are_numbers and not labels) else views.shown
