"""A table that is read once gives the same cells, in every part, as one that is read anew."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

from lukas.logic.cells import Cells
from lukas.logic.storage import ranked
from lukas.tables.read_frame import ReadFrame

CHUNKS = pa.chunked_array([["b", None, " b"], [], ["c", "", "a"]], pa.large_string())
TABLE = pd.DataFrame(
    {
        "text": pd.Series(CHUNKS.to_pandas(), dtype="string[pyarrow]"),
        "objects": pd.Series(["x", 1, None, "x", 2.5, "1"], dtype=object),
        "levels": pd.Categorical(["m", "s", None, "m", "s", "s"], ["s", "m", "unused"]),
        "whole": [3, 1, 2, 3, 9, 1],
        "real": [0.5, np.nan, 2, 0.5, -1, np.inf],
    }
)


@pytest.mark.parametrize("way", ["taken", "rearranged"])
@pytest.mark.parametrize("rows", [[5, 0, 2], [1, 1], [3, 4, 0, 1, 2, 5]])
def test_a_part_has_the_cells_of_its_rows(way, rows):
    whole = ReadFrame(TABLE)
    list(whole.items())
    part = getattr(whole, way)(np.array(rows))
    pd.testing.assert_frame_equal(part.table, TABLE.iloc[rows].reset_index(drop=True))
    for _, cells in part.items():
        due = Cells(cells.name, TABLE[cells.name].iloc[rows].astype(object).tolist())
        assert cells.categories.texts == due.categories.texts
        assert cells.categories.codes.tolist() == due.categories.codes.tolist()
        assert cells.gaps == due.missing.sum()
        assert cells.texts == set(due.categories.texts)
        assert len(set(cells.states)) == cells.states.max() + 1 == len(set(due.categories.codes))


@pytest.mark.parametrize(
    "values",
    [
        [3, -2, 3, 0],
        [1.0, 4.0, 1.0],
        [1.0, 1.5],
        [np.nan, 2.0, np.nan],
        [-np.inf, 0.0],
        [2**62, 2**62 + 1, 2**62],
        [-(2**63), 2**63 - 1],
        np.array([-128, 127] * 40, np.int8),
    ],
)
def test_counting_ranks_as_sorting_does(values):
    values = np.asarray(values)
    for found, due in zip(ranked(values), np.unique(values, return_inverse=True), strict=True):
        np.testing.assert_array_equal(found, due)
