"""From typed columns to cases: labels, weights, screening, bins and the leaves to choose from."""
