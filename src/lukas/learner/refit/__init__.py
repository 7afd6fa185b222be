"""Fitting a rule whose terms the user has chosen. `refit.py` has the steps.

`kept.py` says what is asked of the fit of one kind of rule, and the other files each have one.
"""
