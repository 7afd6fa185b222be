"""Both jobs from Python: recover a formula, then learn a rule and test it on unseen rows."""

from sklearn.datasets import load_breast_cancer
from sklearn.model_selection import train_test_split

import lukas

table = lukas.truth_table(lukas.parse("x and y -> z"), values=5)
found = lukas.recover(table[["x", "y", "z"]], table["value"], random_state=0)
print(found.formula, "is exact" if found.exact else "is not exact")

cancer = load_breast_cancer(as_frame=True)
diagnoses = cancer.target_names[cancer.target]
X_train, X_test, y_train, y_test = train_test_split(cancer.data, diagnoses, random_state=0)
model = lukas.RuleClassifier(max_size=5).fit(X_train, y_train)
print(model.rule_)
print(f"accuracy on unseen rows: {model.score(X_test, y_test):.1%}")
