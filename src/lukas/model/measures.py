"""Labelled rows, counted batch by batch: all together, and in the groups of `--by`.

Memory is constant, unless rows are kept to compare two models or to allow for clusters, which are
what `--group` names.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from lukas.arrays import Flags, Floats, Ints
from lukas.errors import InputError
from lukas.logic.evaluation import Evaluator
from lukas.logic.spelling import read_number
from lukas.model.clusters import widened
from lukas.model.influence import Influences
from lukas.model.intervals import Measure
from lukas.model.model import Model
from lukas.model.phrases import counted
from lukas.model.ranking import Benefit
from lukas.model.segments import Segment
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

    @cached_property
    @abstractmethod
    def measures(self) -> dict[str, Measure | None]:
        """By their JSON keys. What cannot be known is None."""

    @abstractmethod
    def why_unknown(self, key: str) -> str: ...

    @property
    def shown(self) -> dict[str, Measure | None]:
        """The measures that are worth a line."""
        return self.measures

    @cached_property
    def benefits(self) -> list[Benefit] | None:
        """The decision curve, which takes risks."""
        return None

    def allow_for(self, clusters: Ints, influences: Influences) -> None:
        """Widen the intervals, as the rows come in these clusters."""
        vars(self)["measures"] = widened(self.measures, influences, clusters)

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
        self._groups: dict[Group, int] = {}
        self.cluster: str | None = None
        # If rows are kept, for each batch: their group, their cluster and the `_kept_values`.
        self._kept: list[list[Any]] | None = None

    def of_another(self, model: Model) -> "Scoring":
        """What measures another model in the same way, without groups."""
        return type(self)(model, self.target, None)

    def keep_rows(self, cluster: str | None = None) -> None:
        """Before the first batch: hold a few numbers of each row, which `influences` needs.

        Rows that share a value of the column `cluster` are then not taken for independent.
        """
        self._kept, self.cluster = [], cluster

    def finish(self) -> None:
        """After the last batch: let the intervals allow for the clusters."""
        if self.cluster is None:
            return
        parts = [(None, self.overall), *(([name], each) for name, each in self.groups.items())]
        for groups, figures in parts:
            inside = self.rows_of(groups)
            if (clusters := self.clusters(inside)) is not None:
                figures.allow_for(clusters, self.influences(inside))

    def rows_of(self, groups: list[Group] | None = None) -> Ints:
        """The places among the kept rows of those in these groups, or of all."""
        if groups is None:
            return np.arange(self.rows)
        return np.flatnonzero(np.isin(self._columns[0], [self._groups[name] for name in groups]))

    def clusters(self, inside: Ints) -> Ints | None:
        """Numbered from 0 up."""
        return None if self.cluster is None else pd.factorize(self._columns[1][inside])[0]

    def influences(self, inside: Ints) -> Influences:
        return self._influences(*(column[inside] for column in self._columns[2:]))

    @abstractmethod
    def _kept_values(self, rows: Evaluator) -> tuple[Any, ...]:
        """Columns of a batch, as `_influences` takes them."""

    @abstractmethod
    def _influences(self, *columns: Any) -> Influences: ...

    @cached_property
    def _columns(self) -> list[Any]:
        return list(map(np.concatenate, zip(*self._kept or (), strict=True)))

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
        return self.cluster_remarks()

    def cluster_remarks(self) -> list[str]:
        if (clusters := self.clusters(self.rows_of()) if self.cluster else None) is None:
            own = self.model.constraints.group
            return [f"no column {own}: intervals take the rows for independent"] * bool(own)
        return [f"intervals allow for the {counted(clusters.max() + 1, 'group')} of {self.cluster}"]

    def segments(self) -> list[Segment]:
        """Of a rule that is an `or`."""
        return []

    def tables(self) -> list[list[list[str]]]:
        """Tables of counts that stand before the measures, as rows of cells."""
        return []

    def warnings(self) -> list[str]:
        return [f"left out {counted(self.unlabelled, 'row')} with no label"] * bool(self.unlabelled)

    def document(self) -> dict[str, Any]:
        groups = [{"value": name, **each.document()} for name, each in self.groups.items()]
        parts = {"group": self.cluster, "by": self.by, "groups": groups}
        return {"target": self.target, **self.overall.document(), **parts}

    def _readings_with(self, target: Reading) -> list[Reading]:
        """How to read the columns that the rule tests, the target and the groups."""
        needed = dict(self._readings)
        needed.setdefault(
            self.target,
            replace(target, name=self.target, missing=target.missing or self.model.gaps),
        )
        for name in filter(None, (self.by, self.cluster)):
            known = self._memory.get(name, Reading(name))
            needed.setdefault(name, replace(known, kind=known.kind or Kind.CATEGORY))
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
        groups = self._groups_of(rows, places)
        if self._kept is not None:
            values = (column[places] for column in self._kept_values(rows))
            self._kept.append([groups.astype(np.uint8), self._clusters_of(rows, places), *values])
        self.rows += len(places)
        self.unlabelled += rows.rows - len(places)
        for name, number in self._groups.items():
            if len(own := places[groups == number]):
                yield name, own

    def _groups_of(self, rows: Evaluator, places: Ints) -> Ints:
        """Groups are numbered as they turn up."""
        if self.by is None:
            return np.full(len(places), self._groups.setdefault(None, 0))
        codes, texts = rows.cells(self.by).categories
        present, steps = np.unique(codes[places], return_inverse=True)
        names = (texts[code] if code >= 0 else None for code in present.tolist())
        numbers = [self._groups.setdefault(name, len(self._groups)) for name in names]
        if len(self._groups) > MOST_GROUPS:
            raise InputError(
                f"column {self.by!r} has over {MOST_GROUPS} different values, which are too many "
                "groups; cut it into ranges first"
            )
        return np.array(numbers, dtype=np.int64)[steps]

    def _clusters_of(self, rows: Evaluator, places: Ints) -> Any:
        """Hashes, which agree across batches. A row without a cluster is one of its own."""
        if self.cluster is None:
            return np.empty(0)
        codes, texts = rows.cells(self.cluster).categories
        hashes = pd.util.hash_array(np.array([*texts, ""], dtype=object))[codes[places]]
        alone = np.arange(self.rows, self.rows + len(places), dtype=np.uint64)
        return np.where(codes[places] < 0, alone, hashes)
