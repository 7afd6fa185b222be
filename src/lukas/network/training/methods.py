"""What the networks propose, by the method that the user chose."""

from collections.abc import Sequence
from functools import partial

from lukas.arrays import Floats
from lukas.errors import InputError
from lukas.logic.formula import Formula
from lukas.logic.rewrite.pure import pure
from lukas.logic.rewrite.simplify import simplify
from lukas.network.training.paper import paper_attempt
from lukas.network.training.propose import crystallized_fit, propose
from lukas.network.training.refine import paper_fit, refine
from lukas.settings import Method, Settings


def proposal(
    inputs: Floats,
    target: Floats,
    leaves: Sequence[Formula],
    attempt: int,
    settings: Settings,
    start: Formula | None = None,
    weights: Floats | None = None,
) -> Formula | None:
    """One trained network's formula, unless the method or the settings leave none."""
    if settings.method is Method.SEARCH:
        return None
    by_the_paper = settings.method is Method.PAPER
    train = paper_attempt if by_the_paper else propose
    if start is not None:
        train = partial(refine, start, paper_fit if by_the_paper else crystallized_fit)
    try:
        formula = simplify(train(inputs, target, leaves, attempt, settings.seed, weights))
        return pure(formula) if settings.pure else formula
    except InputError:  # It is too large to write out.
        return None
