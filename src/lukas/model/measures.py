"""Labelled rows, counted batch by batch in constant memory: all together, and in groups."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from lukas.arrays import Flags, Floats, Ints
from lukas.errors import InputError
from lukas.logic.evaluation import Evaluator
from lukas.logic.spelling import read_number
from lukas.model.intervals import Measure
from lukas.model.model import Model
from lukas.model.phrases import counted
from lukas.tables.known_columns import readings_for
from lukas.tables.readings import Kind, Reading

# A column of more values is an ID or a measurement, and nobody would read so many groups.
MOST_GROUPS = 100
# With fewer rows of a class, the interval of its recall can be over 20 points to either side.
FEWEST_OF_A_CLASS = 20
FEWEST_ROWS = 2 * FEWEST_OF_A_CLASS

# A value of the column that parts the rows. None is a gap, and everybody if there is no column.
Group = str | None


class Figures(ABC):
    """The measures of some rows."""

    @property
    @abstractmethod
    def rows(self) -> int: ...

    @property
    @abstractmethod
    def measures(self) -> dict[str, Measure | None]:
        """By their JSON keys. What cannot be known is None."""

    @abstractmethod
    def why_unknown(self, key: str) -> str: ...

    @property
    def shown(self) -> dict[str, Measure | None]:
        """The measures that are worth a line."""
        return self.measures

    @property
    def is_too_small(self) -> bool:
        return self.rows < FEWEST_ROWS

    @property
    def size_remark(self) -> str:
        return counted(self.rows, "row")

    def document(self) -> dict[str, Any]:
        return {
            "rows": self.rows,
            **{key: each and each.value for key, each in self.measures.items()},
            "intervals": {key: each and each.interval for key, each in self.measures.items()},
            "too_small": self.is_too_small,
        }


class Scoring(ABC):
    """Measures a model on labelled rows. `by` names the column of the groups."""

    def __init__(self, model: Model, target: str, by: str | None) -> None:
        self.model = model
        self.target, self.by, self.rows, self.unlabelled = target, by, 0, 0
        self._readings = {r.name: r for r in readings_for(model.rule.formulas, model.columns)}
        self._memory = {reading.name: reading for reading in model.columns}
        self._groups: set[Group] = set()

    @property
    @abstractmethod
    def readings(self) -> list[Reading]:
        """How to read each column that `add` needs."""

    @abstractmethod
    def add(self, rows: Evaluator) -> Any:
        """Count a batch."""

    @property
    @abstractmethod
    def overall(self) -> Figures:
        """Of all rows, once they are counted."""

    @cached_property
    def groups(self) -> dict[Group, Any]:
        return {name: self.figures_of(name) for name in self.group_names}

    @abstractmethod
    def figures_of(self, group: Group) -> Figures: ...

    @abstractmethod
    def headline(self) -> str: ...

    @abstractmethod
    def estimates(self) -> dict[str, float]:
        """The measures that cross-validation has estimated for new rows."""

    def outcomes(self, rows: Evaluator) -> Floats:
        """Count a batch, and give what became of each row, as `rate` takes it."""
        return self.add(rows)[0]

    def rate(self, outcomes: Floats) -> float | None:
        """Of some rows: the share that has the first branch's class, or their mean amount."""
        known = outcomes[~np.isnan(outcomes)]
        return float(known.mean()) if len(known) else None

    def remarks(self) -> list[str]:
        """What to know before reading the figures."""
        return []

    def tables(self) -> list[list[list[str]]]:
        """Tables of counts that stand before the measures, as rows of cells."""
        return []

    def warnings(self) -> list[str]:
        return [f"left out {counted(self.unlabelled, 'row')} with no label"] * bool(self.unlabelled)

    def document(self) -> dict[str, Any]:
        groups = [{"value": name, **each.document()} for name, each in self.groups.items()]
        return {"target": self.target, **self.overall.document(), "by": self.by, "groups": groups}

    def _readings_with(self, target: Reading) -> list[Reading]:
        """How to read the columns that the rule tests, the target and the groups."""
        needed = dict(self._readings)
        needed.setdefault(
            self.target,
            replace(target, name=self.target, missing=target.missing or self.model.gaps),
        )
        if self.by is not None and self.by not in needed:
            known = self._memory.get(self.by, Reading(self.by))
            needed[self.by] = replace(known, kind=known.kind or Kind.CATEGORY)
        return list(needed.values())

    @property
    def group_names(self) -> list[Group]:
        """Numbers in their order, then words, then the gap. Empty if no groups were asked for."""

        def place(name: Group) -> tuple[bool, bool, float, str]:
            number = None if name is None else read_number(name)
            return name is None, number is None, number or 0, name or ""

        return [] if self.by is None else sorted(self._groups, key=place)

    def _parted(self, rows: Evaluator, labelled: Flags) -> Iterator[tuple[Group, Ints]]:
        """Count a batch, and give the places of each group's labelled rows."""
        places = np.flatnonzero(labelled)
        self.rows += len(places)
        self.unlabelled += rows.rows - len(places)
        if self.by is None:
            yield from [(None, places)] if len(places) else []
            return
        codes, texts = rows.cells(self.by).categories
        codes = codes[places]
        present = {code: texts[code] if code >= 0 else None for code in np.unique(codes).tolist()}
        self._groups.update(present.values())
        if len(self._groups) > MOST_GROUPS:
            raise InputError(
                f"column {self.by!r} has over {MOST_GROUPS} different values, which are too many "
                "groups; cut it into ranges first"
            )
        for code, name in present.items():
            yield name, places[codes == code]
