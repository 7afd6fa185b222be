"""The one error that is the input's fault."""


class InputError(ValueError):
    """Bad input. The message names the cause and the place, and is fit to show as it is.

    Attributes
    ----------
    args : tuple of str
        The message, as in any `ValueError`.

    Examples
    --------
    >>> import lukas
    >>> try:
    ...     lukas.parse("age > 50").evaluate({"height": [170]})
    ... except lukas.InputError as error:
    ...     print(error)
    the table has no column 'age'; its columns are 'height'
    """
