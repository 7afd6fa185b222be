from sklearn.utils.estimator_checks import parametrize_with_checks

from lukas import RuleClassifier, RuleSelector


@parametrize_with_checks(
    [RuleClassifier(effort="quick", n_jobs=1), RuleSelector(effort="quick", n_jobs=1)],
)
def test_scikit_learn_checks(estimator, check):
    check(estimator)
