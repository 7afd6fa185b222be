"""Every learner behind one signature. A peer's package is imported only when it is run."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from sklearn.compose import make_column_selector, make_column_transformer
from sklearn.ensemble import HistGradientBoostingClassifier
from sklearn.impute import SimpleImputer
from sklearn.model_selection import GridSearchCV, StratifiedKFold
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import OneHotEncoder
from sklearn.tree import DecisionTreeClassifier

import lukas
from benchmarks.peers_tables import majority_class
from lukas.errors import InputError

FIGS_SPLITS = 12  # About as much as a person will read.
PRUNING_FOLDS = 5  # The usual number for choosing a parameter.
PRUNING_STRENGTHS = 12  # Enough to step through a pruning path by about a factor of two.


class NoResult(Exception):
    """A learner gives no model for a table, for the reason in the message."""


class Fitted(NamedTuple):
    predict: Callable[[pd.DataFrame], np.ndarray]
    # The number of tests. A sum of trees is no rule, and has none.
    size: int | None


def fit_lukas(features: pd.DataFrame, labels: np.ndarray, seed: int, **options: Any) -> Fitted:
    try:
        model = lukas.RuleClassifier(n_jobs=1, random_state=seed, **options).fit(features, labels)
    except InputError as error:
        raise NoResult(str(error)) from error
    return Fitted(model.predict, model.size_)


def fit_ripper(features: pd.DataFrame, labels: np.ndarray, seed: int) -> Fitted:
    from wittgenstein import RIPPER

    classes = set(labels)
    if len(classes) != 2:
        raise NoResult("takes two classes only")
    default = majority_class(labels)
    (rarer,) = classes - {default}
    # It has no notion of a gap, and knows text only as `object`.
    medians = features.median(numeric_only=True)
    text = dict.fromkeys(features.select_dtypes(exclude="number"), object)

    def filled(rows: pd.DataFrame) -> pd.DataFrame:
        return rows.astype(text).fillna(medians).fillna("?").reset_index(drop=True)

    model = RIPPER(random_state=seed)
    model.fit(filled(features), (labels == rarer).astype(int), pos_class=1)
    size = sum(len(rule.conds) for rule in model.ruleset_.rules)
    return Fitted(lambda rows: np.where(model.predict(filled(rows)), rarer, default), size)


def fit_cart(features: pd.DataFrame, labels: np.ndarray, seed: int) -> Fitted:
    encoder = one_hot()
    numbers = encoder.fit_transform(features)
    tree = DecisionTreeClassifier(random_state=seed)
    path = tree.cost_complexity_pruning_path(numbers, labels).ccp_alphas
    strengths = [0.0]
    if path.max() > 0:
        # A weaker strength than this prunes next to nothing: it is a fraction of one row.
        weakest = min(0.5 / len(labels), path.max())
        strengths += list(np.geomspace(weakest, path.max(), PRUNING_STRENGTHS))
    # The strongest comes first, so that a tie goes to the smaller tree.
    search = GridSearchCV(
        tree,
        {"ccp_alpha": strengths[::-1]},
        cv=StratifiedKFold(PRUNING_FOLDS, shuffle=True, random_state=seed),
    )
    pruned = search.fit(numbers, labels).best_estimator_
    size = tree_size(pruned, majority_class(labels))
    return Fitted(lambda rows: pruned.predict(encoder.transform(rows)), size)


def fit_figs(features: pd.DataFrame, labels: np.ndarray, seed: int) -> Fitted:
    from imodels import FIGSClassifier

    # Its stumps break ties with NumPy's global generator, whatever `random_state` is.
    np.random.seed(seed)
    model = make_pipeline(one_hot(), FIGSClassifier(max_rules=FIGS_SPLITS, random_state=seed))
    return Fitted(model.fit(features, labels).predict, None)


def fit_boosting(features: pd.DataFrame, labels: np.ndarray, seed: int) -> Fitted:
    model = make_pipeline(one_hot(), HistGradientBoostingClassifier(random_state=seed))
    return Fitted(model.fit(features, labels).predict, None)


def tree_size(tree: DecisionTreeClassifier, majority: str) -> int:
    """The number of tests on the paths to the leaves that are not of the majority class."""
    nodes = tree.tree_
    is_leaf = nodes.children_left == nodes.children_right
    classes = tree.classes_[nodes.value[:, 0].argmax(axis=1)]
    conditions = nodes.compute_node_depths() - 1
    return int(conditions[is_leaf & (classes != majority)].sum())


def one_hot() -> Any:
    """Numbers with the median in their gaps, and an indicator for each value of other columns."""
    return make_column_transformer(
        (SimpleImputer(strategy="median"), make_column_selector(dtype_include="number")),
        remainder=OneHotEncoder(handle_unknown="ignore", sparse_output=False),
    )


Learner = Callable[[pd.DataFrame, np.ndarray, int], Fitted]

# `auto` is lukas as it comes. Each of the others changes one option.
OURS: dict[str, Learner] = {
    "auto": fit_lukas,
    "quick": partial(fit_lukas, effort="quick"),
    "network": partial(fit_lukas, method="network"),
    "search": partial(fit_lukas, method="search"),
}
RULE_PEERS: dict[str, Learner] = {"ripper": fit_ripper, "cart": fit_cart, "figs": fit_figs}
LEARNERS: dict[str, Learner] = {**OURS, **RULE_PEERS, "boosting": fit_boosting}
