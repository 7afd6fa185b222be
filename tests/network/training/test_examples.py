import numpy as np
import pytest

from lukas.network.training.examples import Examples, sample
from lukas.network.training.forward_selection import forward_selection


def test_a_sample_favours_a_rare_class_but_keeps_its_share():
    target = (np.arange(20_000) < 1000).astype(float)
    drawn = sample(Examples.of(target[:, None], target), 400, np.random.default_rng(0))
    assert drawn.target.mean() == pytest.approx(0.5, abs=0.1)
    assert drawn.share @ drawn.target == pytest.approx(0.05, abs=0.015)
    assert (drawn.inputs[:, 0] == drawn.target).all()


def test_rows_without_weight_are_never_drawn():
    rows = np.arange(1000.0)
    examples = Examples.of(rows[:, None], rows % 2, (rows >= 700) * 1.0)
    assert sample(examples, 200, np.random.default_rng(0)).inputs.min() >= 700


def test_forward_selection_skips_constants_and_copies():
    random = np.random.default_rng(0)
    x, y = random.random((2, 100))
    examples = Examples.of(np.column_stack([np.ones(100), x, 1 - x, y]), x * y)
    assert forward_selection(examples, 4, random).tolist() in ([1, 3], [2, 3])
