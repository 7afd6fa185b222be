from sklearn.utils.estimator_checks import parametrize_with_checks

from lukas import RuleClassifier, RuleRegressor, RuleSelector


@parametrize_with_checks(
    [
        RuleClassifier(effort="quick", n_jobs=1),
        RuleClassifier(effort="quick", n_jobs=1, form="points"),
        RuleRegressor(effort="quick", n_jobs=1),
        RuleSelector(effort="quick", n_jobs=1),
    ],
)
def test_scikit_learn_checks(estimator, check):
    check(estimator)
