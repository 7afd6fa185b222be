"""Networks of Łukasiewicz neurons, and their reading as formulas."""
