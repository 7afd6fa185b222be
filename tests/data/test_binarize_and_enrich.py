import pandas as pd
import pytest

import lukas
from lukas.data.binarize import binarize
from lukas.data.enrich import enrich


def test_each_kind_of_column_is_binarized():
    table = pd.DataFrame(
        {
            "odor": ["foul", "none", None, "anise"],
            "bruises": ["yes", "no", "no", None],
            "veil": ["partial"] * 4,
            "empty": [None] * 4,
            "width": [0.5, 2.0, 3.0, 0.0],
        },
        index=[7, 7, 2, 1],
    )
    binary = binarize(table)
    assert list(binary.index) == [7, 7, 2, 1]
    assert binary.to_dict("list") == {
        "odor=anise": [0, 0, 0, 1],
        "odor=foul": [1, 0, 0, 0],
        "odor=none": [0, 1, 0, 0],
        "bruises=yes": [1, 0, 0, 0],
        "veil=partial": [1, 1, 1, 1],
        "width": [0.5, 2.0, 3.0, 0.0],
    }


def test_binarizing_refuses_to_overwrite_a_column():
    with pytest.raises(lukas.InputError, match="two columns named 'a=y'"):
        binarize({"a": ["x", "y"], "a=y": [1, 2]})


def test_every_row_but_one_of_zeros_gets_a_halved_negative_copy():
    X, y = enrich({"a": [1, 0, 0.5], "b": [1, 0, 0]}, pd.Series([1, 1, 0], name="good"))
    assert X.to_dict("list") == {"a": [1, 0, 0.5, 0.5, 0.25], "b": [1, 0, 0, 0.5, 0]}
    assert (y.name, y.tolist()) == ("good", [1, 1, 0, 0, 0])


def test_positive_cases_alone_gain_negatives_that_their_conjunction_rejects():
    X, y = enrich({"a": [1, 1, 1, 1], "b": [1, 1, 1, 1], "c": [0, 1, 0, 1]})
    assert lukas.parse("a and b").evaluate(X).tolist() == y.tolist() == [1] * 4 + [0] * 4


@pytest.mark.parametrize(
    ("X", "y", "complaint"),
    [
        ({"a": [1, 2]}, None, "column 'a', row 2: 2 is not a degree"),
        ({"a": ["red"]}, None, "column 'a', row 1: 'red' is not a degree"),
        ({"a": [1, None]}, None, "column 'a', row 2: a degree is missing"),
        ({"a": [1, 0]}, [1], "2 rows, but the target has 1"),
        ({"a": []}, None, "no cases"),
    ],
)
def test_enrichment_names_bad_input(X, y, complaint):
    with pytest.raises(lukas.InputError, match=complaint):
        enrich(X, y)
