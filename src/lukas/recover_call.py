"""`lukas.recover`: from the arguments of a Python caller to a recovery."""

from typing import Any

from lukas.data.frames import as_column, as_frame
from lukas.logic.formula import Formula
from lukas.recovery import Recovered, recover_formula
from lukas.settings import Effort, Method, Settings, choice


def recover(
    X: Any,
    y: Any,
    *,
    tolerance: float | None = None,
    start: Formula | str | None = None,
    pure: bool = False,
    method: str = "auto",
    effort: str = "normal",
    time_limit: float | None = None,
    n_jobs: int | None = None,
    random_state: int = 0,
) -> Recovered:
    """The shortest formula found whose degree on each row of `X` is `y`.

    `X` is a DataFrame, a mapping from names to columns, or an array of rows × variables, whose
    variables are then `x0`, `x1`, …. All degrees are in [0, 1]. A formula whose mean squared error
    is within `tolerance` is good enough: by default that is 0, or 0.002 for `method="paper"`.
    `start` is a formula to refine. With `pure` the result has only `not`, `and`, `or` and `->`.

    >>> recover({"a": [0, 0, 1, 1], "b": [0, 1, 0, 1]}, [1, 1, 0, 1]).formula
    lukas.parse('a -> b')
    """
    settings = Settings(
        method=choice(Method, method),
        effort=choice(Effort, effort),
        seed=random_state,
        jobs=n_jobs,
        time_limit=time_limit,
        pure=pure,
        start=None if start is None else str(start),
    )
    inputs = as_frame(X)
    return recover_formula(inputs, as_column(y, len(inputs)), settings, tolerance)
