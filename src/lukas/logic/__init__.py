"""Formulas and rules: their text, their meaning, and ways to rewrite them."""
