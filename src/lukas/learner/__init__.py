"""The stages of learning a rule: fitting on folds, choosing a size, and wording the result."""
