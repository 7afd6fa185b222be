"""Annealing over formulas, and its compiled kernels."""
