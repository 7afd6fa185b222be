"""From typed columns to cases: labels, weights, screening, bins and the tests to choose from."""
