"""The one error that is the input's fault."""


class InputError(ValueError):
    """Bad input. The message names the cause and the place, and is fit to show as it is."""
