"""`lukas.recover`: from the arguments of a Python caller to a recovery."""

from collections.abc import Iterable
from typing import Any

from lukas.errors import InputError
from lukas.logic.formula import Formula
from lukas.logic.rewrite.connectives import Connectives
from lukas.logic.truth_table import require_values
from lukas.network.network import Network
from lukas.recovery.from_function import recover_function
from lukas.recovery.from_table import Recovered, recover_formula
from lukas.recovery.oracle import Oracle
from lukas.settings import Effort, Method, Settings, choice
from lukas.tables.frames import as_column, as_frame


def recover(
    X: Any,
    y: Any = None,
    *,
    variables: Iterable[str] | int | None = None,
    values: int | None = None,
    tolerance: float | None = None,
    max_size: int | None = None,
    start: Formula | str | None = None,
    pure: bool = False,
    connectives: Iterable[str] | str | None = None,
    method: str = "auto",
    effort: str = "normal",
    time_limit: float | None = None,
    n_jobs: int | None = None,
    random_state: int = 0,
) -> Recovered:
    """Find the shortest formula that gives the degrees of a table, a function or a network.

    Parameters
    ----------
    X : DataFrame, mapping, ndarray of shape (rows, variables), callable or Network
        Degrees in [0, 1]. An array's variables are `x0`, `x1`, …. A function or network is asked
        for rows, and the result is checked on fresh ones.
    y : array-like of shape (rows,), optional
        The degree of each row. Only for a table.
    variables : iterable of str or int, optional
        Names or counts the arguments of a function whose signature does not.
    values : int, optional
        The number of truth values for a function or network. By default, all of [0, 1].
    tolerance : float, optional
        The mean squared error that is good enough: by default 0, or 0.002 for `method="paper"`.
    max_size : int, optional
        The most tests that the formula may have.
    start : Formula or str, optional
        A formula to refine.
    pure : bool, default=False
        Whether to use only `not`, `and`, `or` and `->`.
    connectives : iterable of str or str, optional
        The only ones to use, such as `"min,max,not"`: any of `not`, `and`, `or`, `->`, `<->`,
        `min`, `max`, `at least`, `at most`, `exactly` and `points`.
    method : {"auto", "network", "search", "paper"}, default="auto"
    effort : {"quick", "normal", "thorough"}, default="normal"
    time_limit : float, optional
        Seconds after which the best formula so far is taken.
    n_jobs : int, optional
        Cores to use, all by default.
    random_state : int, default=0

    Returns
    -------
    Recovered
        The formula, its errors, whether it is proved `shortest`, and the `front` of other sizes.

    Examples
    --------
    >>> import lukas
    >>> lukas.recover(lambda a, b: min(1, a + b)).formula
    lukas.parse('a or b')
    >>> lukas.recover({"a": [0, 0, 1, 1], "b": [0, 1, 0, 1]}, [1, 1, 0, 1]).formula
    lukas.parse('a -> b')
    """
    settings = Settings(
        method=choice(Method, method),
        effort=choice(Effort, effort),
        seed=random_state,
        jobs=n_jobs,
        time_limit=time_limit,
        max_size=max_size,
        pure=pure,
        start=None if start is None else str(start),
    )
    allowed = Connectives.of(connectives, pure)
    if callable(X) or isinstance(X, Network):
        if y is not None:
            raise InputError("a function or network gives its own degrees, so leave out y")
        if values is not None:
            require_values(values)
        oracle = Oracle.of(X, variables, boolean=values == 2)
        return recover_function(oracle, values, settings, tolerance, allowed)
    if y is None:
        raise InputError(
            "recover needs a table X with its degrees y, a function or a Network, "
            f"but got only a {type(X).__name__}"
        )
    if variables is not None or values is not None:
        raise InputError("variables= and values= are for a function; a table has its own")
    inputs = as_frame(X)
    return recover_formula(
        inputs, as_column(y, len(inputs)), settings, tolerance, connectives=allowed
    )
