"""The benchmark's own counting, against answers worked out by hand."""

import numpy as np
import pandas as pd
import pytest

from benchmarks.analysts import fold_figures, precision_at, print_suite


@pytest.mark.parametrize(("recall", "precision"), [(30, 100), (200 / 3, 200 / 3), (70, 60)])
def test_precision_is_taken_at_the_first_cut_off_that_reaches_the_recall(recall, precision):
    target, risks = np.array([1, 0, 1, 0, 1, 0]), -np.arange(6)
    assert precision_at(recall, target, risks) == pytest.approx(precision)


def test_a_perfect_sign_scores_a_hundred_on_each_of_five_folds(tmp_path, capsys):
    rows = "".join("3,rare\n" if row % 4 == 0 else f"{row % 3},usual\n" for row in range(100))
    (tmp_path / "plain.csv").write_text("x,class\n" + rows)
    folds = pd.DataFrame(fold_figures(tmp_path / "plain.csv", "risks", ["quick 10"]))
    assert folds[["AUC", "recall", "size"]].to_numpy().tolist() == [[100, 100, 1]] * 5
    print_suite("risks", folds)
    assert "| plain | 100.0 / 1 |" in capsys.readouterr().out
