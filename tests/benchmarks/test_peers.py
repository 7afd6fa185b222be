"""The benchmark's own counting, against answers worked out by hand."""

import pytest
from sklearn.tree import DecisionTreeClassifier

from benchmarks.peers_learners import tree_size
from benchmarks.peers_measure import Score
from benchmarks.peers_tables import find_tables, load_table
from benchmarks.peers_targets import TableTarget, against_peers


def score(accuracy, size):
    return Score(accuracy, size, seconds=1, longest_seconds=1)


@pytest.mark.parametrize(("majority", "size"), [("a", 2 + 3 + 3), ("b", 1 + 3 + 3), ("d", 6)])
def test_tree_size_sums_the_paths_to_other_classes(majority, size):
    # Each column sets one class apart, the largest first: a at depth 1, b at 2, c and d at 3.
    rows = [[1, 0, 0]] * 8 + [[0, 1, 0]] * 4 + [[0, 0, 1]] * 2 + [[0, 0, 0]]
    tree = DecisionTreeClassifier(random_state=0).fit(rows, list("aaaaaaaabbbbccd"))
    assert tree_size(tree, majority) == size


def test_a_tree_without_splits_has_no_conditions():
    assert tree_size(DecisionTreeClassifier().fit([[0], [0], [0]], list("aab")), "b") == 0


def test_a_pair_of_files_is_an_official_split(tmp_path):
    for name, rows in {"t-train": "1,a\n2,b\n", "t-test": "3,None\n", "u-train": "4,a\n"}.items():
        (tmp_path / f"{name}.csv").write_text("x,class\n" + rows)
    files = find_tables(tmp_path)
    assert list(files) == ["t", "u-train"]
    table = load_table("t", files["t"])
    ((train, test),) = table.folds(seed=0)
    assert (list(table.labels[train]), list(table.labels[test])) == (["a", "b"], ["None"])


def test_a_target_needs_both_accuracy_and_size():
    results = [score(90, 4), score(89.9, 4), score(99, 4.2), None]
    assert [TableTarget(90, 4).is_met_by(each) for each in results] == [True, False, False, False]


def test_a_comparison_leaves_out_tables_that_one_side_did_not_run():
    accuracy, size = against_peers(
        {
            "auto": {"both": score(81, 3), "ours": score(100, 50)},
            "ripper": {"both": score(80, 6), "theirs": score(50, 1)},
        }
    )
    assert (accuracy.measured, accuracy.met) == ("81.00 against 80.00", False)
    assert (size.measured, size.met) == ("3.0 against 6.0", True)
