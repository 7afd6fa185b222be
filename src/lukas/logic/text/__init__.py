"""Formulas and rules as text."""
