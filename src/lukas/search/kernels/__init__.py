"""The compiled inner loop of the search. `tree.py` says how formulas are packed into arrays."""
