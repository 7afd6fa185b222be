"""Prices, cross-validation and the shortlist, on fronts whose figures are made up here."""

import numpy as np
import pandas as pd
import pytest
from sklearn.metrics import roc_auc_score

import lukas
from lukas.learner.choice import shortlist, thinned
from lukas.learner.families.family import Fold
from lukas.learner.families.logic import LOGIC
from lukas.learner.families.scores import SCORES
from lukas.learner.front import Draft, Front
from lukas.learner.outcomes.labels import Labels
from lukas.learner.prices import Prices
from lukas.learner.problem import Problem
from lukas.learner.validation import CrossValidation
from lukas.logic.formula import gate
from lukas.logic.rule import Branch, Rule
from lukas.settings import Settings

ROWS, FOLDS = 1000, 5


@pytest.fixture(scope="module")
def problem():
    rng = np.random.default_rng(0)
    table = pd.DataFrame({"x": rng.random(ROWS), "z": rng.random(ROWS)})
    labels = (table["x"] + rng.normal(0, 0.2, ROWS) > 0.6).rename("y")
    return Problem.of(table, Labels.of(labels), Settings())


def rule(size):
    tests = (lukas.parse(f"x > 0.{60 + at}") for at in range(size))
    return Rule((Branch(1, gate(1, tests)),) if size else (), 0)


def folds_of(problem, fronts_of):
    majority = Draft(rule(0), 320, 320, 80)
    return [
        Fold(fronts_of(at), majority, 1 - share, share) for at, share in enumerate(problem.shares)
    ]


def logic(trained, held_out):
    """The errors of the rules of size 0, 1, 2, …."""
    both = enumerate(zip(trained, held_out, strict=True))
    return Front.of(Draft(rule(size), own, own, unseen) for size, (own, unseen) in both)


def scores(trained, held_out):
    both = enumerate(zip(trained, held_out, strict=True))
    return Front.of(Draft(rule(size), own, 100, 80, unseen) for size, (own, unseen) in both)


def chosen_size(problem, family, front):
    prices = Prices(problem, folds_of(problem, lambda _: {family.name: front}), family)
    return front.at_price(prices.prices[prices.best(np.arange(FOLDS))]).rule.size


def test_a_front_gives_the_cheapest_draft_at_each_price():
    front = logic([320, 150, 100, 99, 80], [0] * 5)
    for price in np.geomspace(0.1, 500, 40):
        cheapest = min(front.drafts, key=lambda draft: draft.loss + price * draft.rule.size)
        assert front.at_price(price) is cheapest


@pytest.mark.parametrize(
    ("held_out", "size"), [([80, 40, 25, 35, 45], 2), ([80, 40, 30, 20, 10], 4)]
)
def test_the_price_of_logic_follows_the_errors_held_out(problem, held_out, size):
    assert chosen_size(problem, LOGIC, logic([320, 160, 120, 110, 108], held_out)) == size


@pytest.mark.parametrize(("last", "size"), [(101, 3), (110, 2)])
def test_a_score_leaves_its_fair_price_only_for_a_clear_gain(problem, last, size):
    front = scores([500, 400, 380, 377], [130, 105, 100, last])
    assert chosen_size(problem, SCORES, front) == size


def test_no_fold_has_a_say_in_the_rule_that_it_judges(problem):
    """The longer rule is far better on the first fold, and a little worse on all others."""

    def fronts(fold):
        return {LOGIC.name: logic([320, 160, 150], [80, 40, 44] if fold else [80, 70, 0])}

    validation = CrossValidation(problem, folds_of(problem, fronts), [LOGIC])
    assert fronts(0)[LOGIC.name].at_price(validation.choice.price).rule.size == 2
    assert validation.of_size(LOGIC, 2).estimate.accuracy == pytest.approx(1 - 176 / ROWS)
    assert validation.of_choosing().estimate.accuracy == pytest.approx(1 - (70 + 176) / ROWS)


def test_the_auc_is_that_of_pairs_within_each_fold(problem):
    x, labels = problem.cases.features["x"].to_numpy().round(1), problem.cases.labels
    held = problem.shares > 0

    def fronts(fold):
        return {SCORES.name: Front((Draft(rule(0), 1, 1, 1, 1, x[held[fold]]),))}

    validation = CrossValidation(problem, folds_of(problem, fronts), [SCORES])
    aucs = [roc_auc_score(labels[rows], x[rows]) for rows in held]
    pairs = [labels[rows].sum() * (1 - labels[rows]).sum() for rows in held]
    assert validation.of_size(SCORES, 0).auc == pytest.approx(np.average(aucs, weights=pairs))


def listed(problem, front, final):
    folds = folds_of(problem, lambda _: {LOGIC.name: front})
    validation = CrossValidation(problem, folds, [LOGIC])
    drafts = shortlist(problem, validation, validation.choice, {LOGIC: final})
    return [draft.rule.size for draft in drafts]


def test_the_shortlist_has_the_choice_and_then_the_others(problem):
    front = logic([320, 160, 159, 158], [80, 40, 45, 50])
    assert listed(problem, front, front) == [1, 0, 2, 3]


def test_a_gain_that_chance_explains_gets_no_rule(problem):
    front = logic([320, 314], [80, 77])
    assert listed(problem, front, front) == [0, 1]


def test_a_short_exact_rule_displaces_the_choice_of_the_folds(problem):
    front = logic([320, 20, 19.5], [80, 5, 9])
    assert listed(problem, front, front)[0] == 1
    assert listed(problem, front, logic([400, 0.1, 0], [0] * 3))[0] == 2


def test_long_rules_are_thinned_and_short_ones_are_not():
    drafts = [Draft(rule(size), -size) for size in range(40)]
    sizes = [draft.rule.size for draft in thinned(drafts, chosen=10)]
    assert sizes == [*range(13), 14, 16, 18, 29]
