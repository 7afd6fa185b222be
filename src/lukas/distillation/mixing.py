"""Further rows like the real ones: each takes about half of its cells from a near neighbour.

Every cell is a real one, so texts, dates, gaps and whole numbers stay what they are.
"""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from sklearn.neighbors import NearestNeighbors

from lukas.arrays import Floats, Ints

# Nearer mates add little that is new, and farther ones make rows that no one would meet.
NEIGHBOURS = 12
# Two different texts are as far apart as this share of a number's rows.
TEXT_DISTANCE = 0.4
# Only a column's commonest texts bear on who is near.
MOST_TEXTS = 20
# Finding neighbours costs rows², so a long table mixes only this many of its rows.
MOST_PARENTS = 8_000


def mixed_cells(table: pd.DataFrame, count: int, random: np.random.Generator) -> tuple[Ints, Ints]:
    """For each new row its parent, and for each cell (rows × columns) the row it is from."""
    if not count or len(table) < 2:
        return np.zeros(0, np.int64), np.zeros((0, table.shape[1]), np.int64)
    chosen = random.permutation(len(table))[:MOST_PARENTS]
    places = np.hstack([_coordinates(column) for _, column in table.iloc[chosen].items()])
    search = NearestNeighbors(n_neighbors=min(NEIGHBOURS, len(chosen) - 1), algorithm="brute")
    near = search.fit(places).kneighbors(return_distance=False)
    own = np.arange(count) % len(chosen)
    parents, mates = chosen[own], chosen[near[own, random.integers(near.shape[1], size=count)]]
    swaps = random.integers(2, size=(count, table.shape[1]), dtype=np.bool_)
    return parents, np.where(swaps[:, list(_leaders(table))], mates[:, None], parents[:, None])


def with_cells(table: pd.DataFrame, cells: Ints) -> pd.DataFrame:
    """The rows whose cells come from these rows of the table."""
    columns = (
        table.iloc[cells[:, place], place].reset_index(drop=True) for place in range(table.shape[1])
    )
    return pd.concat(columns, axis="columns").set_axis(table.columns, axis="columns")


def _coordinates(column: pd.Series) -> Floats:
    if column.dtype.kind in "iufMm" and column.nunique() > 2:
        ranks = column.rank(pct=True).to_numpy(np.float64, na_value=0.5)
        return np.column_stack([ranks, TEXT_DISTANCE * column.isna().to_numpy()])
    codes = pd.factorize(column, use_na_sentinel=False)[0]
    commonest = np.argsort(-np.bincount(codes), kind="stable")[:MOST_TEXTS]
    return (codes[:, None] == commonest) * (TEXT_DISTANCE / np.sqrt(2))


def _leaders(table: pd.DataFrame) -> Iterator[int]:
    """For each column, the one with which it is swapped: the first of its one-hot code, if any."""
    leader, taken = 0, None
    for place, (_, column) in enumerate(table.items()):
        is_flag = column.dtype.kind in "biuf" and column.notna().all() and column.isin([0, 1]).all()
        ones = column.to_numpy(np.bool_) if is_flag else None
        if ones is None or taken is None or (ones & taken).any():
            leader, taken = place, ones
        else:
            taken = taken | ones
        yield leader
