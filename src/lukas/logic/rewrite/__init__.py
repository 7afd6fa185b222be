"""Other ways to write a formula, found without a solver."""
