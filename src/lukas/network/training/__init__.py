"""Training, crystallizing and pruning networks."""
