"""The propositions and models that Carlos Leandro's paper gives for the Mushroom table."""

from typing import NamedTuple

import numpy as np
import pandas as pd

import lukas
from lukas.network.layer import Layer
from lukas.network.network import Network

PROPOSITIONS = {
    "A1": "bruises in {yes}",
    "A2": "odor in {almond, anise, none}",
    "A3": "odor in {creosote}",
    "A4": "ring_type in {evanescent}",
    "A5": "spore_print_color in {green}",
    "A6": "population in {clustered}",
    "A7": "habitat in {waste}",
    "A8": "habitat in {grasses, meadows, urban, woods, paths, leaves}",
}


class PrintedModel(NamedTuple):
    """A model of `edible`, and the number of errors that the paper gives for it."""

    model: Network | lukas.Formula
    printed_errors: int

    def errors(self, propositions: pd.DataFrame, edible: pd.Series) -> int:
        if isinstance(self.model, Network):
            degrees = self.model.evaluate(propositions[list(self.model.inputs)].to_numpy())
        else:
            degrees = self.model.evaluate(propositions)
        return int(np.sum(degrees != edible))


_SIX = ("A1", "A2", "A3", "A4", "A5", "A6")
_NEURON = (Layer([[1, 1, -1, -1, -1, -1, 1, -1]], [1]),)
_SMALLER = (
    Layer([[0, 1, 0, 0, -1, 0, 1], [0, 1, 0, 1, 0, 0, -1]], [-1, -1]),
    Layer([[1, 1]], [0]),
    Layer([[1]], [0]),
)
_LARGER = (
    Layer(
        [
            [0, 0, 0, -1, 0, 0, 1],
            [1, 1, 0, -1, 0, 0, 0],
            [0, 0, 0, 0, 0, 0, 1],
            [0, 1, 0, 0, -1, -1, 1],
        ],
        [1, -1, 0, -1],
    ),
    Layer([[-1, 0, 1, 0], [1, -1, 0, -1]], [1, 0]),
    Layer([[1, -1]], [0]),
)
_FORMULA = lukas.parse("(A2 and not A5 and A7) or (A2 and A4 and not A8)")

PRINTED_MODELS = {
    "eight-input neuron": PrintedModel(Network((*_SIX, "A7", "A8"), _NEURON), 0),
    "smaller network": PrintedModel(Network((*_SIX, "A7"), _SMALLER), 48),
    "smaller network, read with A8": PrintedModel(Network((*_SIX, "A8"), _SMALLER), 48),
    "formula under the smaller network": PrintedModel(_FORMULA, 48),
    "larger network, read with A8": PrintedModel(Network((*_SIX, "A8"), _LARGER), 32),
}


def propositions_and_edible(mushroom: pd.DataFrame) -> tuple[pd.DataFrame, pd.Series]:
    degrees = {name: lukas.parse(text).evaluate(mushroom) for name, text in PROPOSITIONS.items()}
    return pd.DataFrame(degrees), (mushroom["class"] == "edible").astype(float)


def fewest_errors(propositions: pd.DataFrame, edible: pd.Series) -> int:
    """The errors of the best function of the propositions: the minority among rows alike."""
    groups = edible.groupby([propositions[name] for name in propositions.columns])
    return int(np.minimum(groups.sum(), groups.size() - groups.sum()).sum())
