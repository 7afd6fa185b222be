"""The least and greatest value of formulas and networks, with proofs."""
