import pytest

import lukas
from lukas.data.binarize import binarize
from lukas.data.enrich import enrich
from lukas.tables.load import read_table
from problems.paper_mushroom import PRINTED_MODELS, fewest_errors, propositions_and_edible


@pytest.fixture(scope="module")
def mushroom(data_dir):
    return read_table(data_dir / "mushroom.csv")


def test_binarizing_gives_111_columns(mushroom):
    assert binarize(mushroom.drop(columns="class")).shape == (8124, 111)


def test_no_function_of_the_eight_propositions_makes_fewer_than_32_errors(mushroom):
    assert fewest_errors(*propositions_and_edible(mushroom)) == 32


@pytest.mark.parametrize(
    ("name", "errors"),
    [
        ("eight-input neuron", 1536),
        ("smaller network", 3240),
        ("smaller network, read with A8", 48),
        ("formula under the smaller network", 4016),
        ("larger network, read with A8", 208),
    ],
)
def test_errors_of_the_printed_models(mushroom, name, errors):
    assert PRINTED_MODELS[name].errors(*propositions_and_edible(mushroom)) == errors


def test_two_propositions_miss_48_cases(mushroom):
    propositions, edible = propositions_and_edible(mushroom)
    assert (lukas.parse("A2 and not A5").evaluate(propositions) != edible).sum() == 48


def test_the_smaller_network_gets_every_added_negative_case_right(mushroom):
    propositions, edible = enrich(*propositions_and_edible(mushroom))
    assert len(edible) == 2 * 8124
    assert PRINTED_MODELS["smaller network, read with A8"].errors(propositions, edible) == 48
