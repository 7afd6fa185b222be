"""From cases to a rule: families are fitted on folds, which choose a family and a size."""
