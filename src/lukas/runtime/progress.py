"""How long work reports on itself."""

from collections.abc import Callable

# Called on the caller's thread with the fraction of the budget spent and a short status.
Progress = Callable[[float, str], None]
