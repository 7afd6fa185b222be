"""How work runs: compiled, on threads or a cluster, under a clock, and with progress."""
