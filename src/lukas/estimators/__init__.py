"""The learner behind scikit-learn's interface."""
