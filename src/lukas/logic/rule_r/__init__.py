"""The paper's rule R: approximating a gate by a chain of `and` and `or`."""
