"""The tables in a folder, and their folds."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from sklearn.model_selection import StratifiedKFold

FOLDS = 5  # The accuracy targets were set on five.


@dataclass(frozen=True)
class Table:
    name: str
    features: pd.DataFrame
    labels: np.ndarray
    # With an official split, this many rows at the top are for training and the rest for testing.
    training_rows: int | None = None

    def folds(self, seed: int) -> list[tuple[np.ndarray, np.ndarray]]:
        """Pairs of training rows and test rows."""
        rows = np.arange(len(self.labels))
        if self.training_rows is not None:
            return [(rows[: self.training_rows], rows[self.training_rows :])]
        splitter = StratifiedKFold(FOLDS, shuffle=True, random_state=seed)
        return list(splitter.split(rows, self.labels))


def find_tables(folder: Path) -> dict[str, list[Path]]:
    """Each table's files: NAME.csv alone, or NAME-train.csv and then NAME-test.csv."""
    tables = {path.stem: [path] for path in folder.glob("*.csv")}
    for name in [stem.removesuffix("-train") for stem in tables if stem.endswith("-train")]:
        if f"{name}-test" in tables and name not in tables:
            tables[name] = tables.pop(f"{name}-train") + tables.pop(f"{name}-test")
    return dict(sorted(tables.items()))


def load_table(name: str, files: list[Path]) -> Table:
    """The class is the last column, and only an empty cell is missing."""
    parts = [pd.read_csv(path, keep_default_na=False, na_values=[""]) for path in files]
    rows = pd.concat(parts, ignore_index=True)
    labels = rows.iloc[:, -1].to_numpy(dtype=str)
    return Table(name, rows.iloc[:, :-1], labels, len(parts[0]) if len(parts) > 1 else None)


def majority_class(labels: np.ndarray) -> str:
    classes, counts = np.unique(labels, return_counts=True)
    return str(classes[counts.argmax()])
