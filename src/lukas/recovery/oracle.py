"""A user's function or network, as something to ask for the degrees of rows."""

import inspect
from collections.abc import Callable, Iterable, Sequence
from numbers import Integral
from typing import Any

import numpy as np

from lukas.arrays import Floats
from lukas.data.degrees import EQUAL
from lukas.errors import InputError
from lukas.logic.formula import Variable
from lukas.network.network import Network
from lukas.runtime.clock import Clock

# A call cannot be stopped, so blocks of rows start small and double while there is time.
FIRST_BLOCK = 64
LARGEST_BLOCK = 8_192
# `x * np.max([x, y])` takes columns but mixes their rows, which this many single rows will show.
COMPARED_ROWS = 16

Variables = Iterable[str] | int | None


class Oracle:
    """Calls a function of one degree for each name: on whole columns if it can, else row by row."""

    def __init__(self, function: Callable[..., Any], names: Sequence[str], boolean: bool) -> None:
        if not names:
            raise InputError("there is no variable to ask about; name some with variables=")
        self.names = tuple(names)
        self._function = function
        # Integers let a Boolean function use `&`, `|` and `^`.
        self._kind = np.int64 if boolean else np.float64
        self._takes_columns = True

    @classmethod
    def of(
        cls, source: Callable[..., Any] | Network, variables: Variables, boolean: bool
    ) -> "Oracle":
        if isinstance(source, Network):
            if variables is not None:
                raise InputError("a network names its own variables, so leave out variables=")
            return cls(*_network_call(source), boolean)
        return cls(*_function_call(source, variables), boolean)

    def ask(self, rows: Floats, clock: Clock) -> Floats:
        """The degrees of the rows. If time runs out, those of the first ones, and at least one."""
        blocks: list[Floats] = []
        done = 0
        while done < len(rows) and not (done and clock.stopped):
            block = rows[done : done + min(max(done, FIRST_BLOCK), LARGEST_BLOCK)]
            blocks.append(self._degrees(block.astype(self._kind), clock))
            done += len(blocks[-1])
        return np.concatenate(blocks)

    def _degrees(self, rows: Floats, clock: Clock) -> Floats:
        degrees = self._by_columns(rows, clock) if self._takes_columns else None
        if degrees is None:
            self._takes_columns = False
            degrees = self._by_rows(rows, clock)
        outside = ~((degrees >= -EQUAL) & (degrees <= 1 + EQUAL))
        if outside.any():
            place = outside.argmax()
            raise self._refusal(rows[place], f"gives {degrees[place]:g}, which is not in [0, 1]")
        return degrees.clip(0, 1)

    def _by_columns(self, rows: Floats, clock: Clock) -> Floats | None:
        try:
            answer = np.asarray(self._function(*rows.T.copy()))
        except Exception:  # `if` and `min` fail on columns. A real fault will recur on one row.
            return None
        if answer.dtype.kind not in "biuf" or answer.shape not in ((len(rows),), (len(rows), 1)):
            return None
        degrees = answer.astype(np.float64).ravel()
        try:
            singly = self._by_rows(rows[:COMPARED_ROWS], clock)
        except InputError:  # It takes nothing but columns.
            return degrees
        agree = np.allclose(singly, degrees[: len(singly)], rtol=0, atol=EQUAL)
        return degrees if agree else None

    def _by_rows(self, rows: Floats, clock: Clock) -> Floats:
        degrees = []
        for row in rows.tolist():
            try:
                answer = self._function(*row)
            except Exception as error:
                raise self._refusal(row, f"raises {type(error).__name__}: {error}") from error
            if not isinstance(answer, float | int):
                array = np.asarray(answer, dtype=object)
                if array.size != 1 or not hasattr(array.item(), "__float__"):
                    raise self._refusal(row, f"gives {answer!r:.60}, which is not one number")
                answer = array.item()
            degrees.append(float(answer))
            if clock.stopped:
                break
        return np.array(degrees)

    def _refusal(self, row: Iterable[float], what: str) -> InputError:
        cells = ", ".join(f"{name}={cell}" for name, cell in zip(self.names, row, strict=True))
        return InputError(f"at {cells} the function {what}")


def _network_call(network: Network) -> tuple[Callable[..., Any], list[str]]:
    for leaf in network.leaves:
        if not isinstance(leaf, Variable):
            raise InputError(
                f"recover needs plain variables, but the network's input '{leaf}' tests a column; "
                "lukas.extract reads such a network as a formula"
            )
    names = list(dict.fromkeys(leaf.column for leaf in network.leaves))
    return lambda *columns: network.evaluate(dict(zip(names, columns, strict=True))), names


def _function_call(
    function: Callable[..., Any], variables: Variables
) -> tuple[Callable[..., Any], list[str]]:
    """The names of the variables, and the function as one that takes them in that order."""
    try:
        signature = inspect.signature(function)
    except (TypeError, ValueError):  # Built-in functions such as `min` have none.
        signature = None
    names = _required_parameters(signature) if variables is None else _given_names(variables)
    if signature is None:
        return function, names
    by_name = _accepts(signature, **dict.fromkeys(names))
    by_place = _accepts(signature, *names)
    # A wrapper with `*args, **kwargs` accepts any names, but what it wraps may not.
    if by_name and (not by_place or set(names) <= set(signature.parameters)):
        return lambda *cells: function(**dict(zip(names, cells, strict=True))), names
    if not by_place:
        raise InputError(
            f"the function takes {signature}, not one argument for each of {', '.join(names)}; "
            "if it takes a whole row, pass `lambda *row: function(row)`"
        )
    return function, names


def _required_parameters(signature: inspect.Signature | None) -> list[str]:
    if signature is None or any(
        each.kind is each.VAR_POSITIONAL for each in signature.parameters.values()
    ):
        raise InputError("the function does not name its variables; list them with variables=")
    return [
        name
        for name, each in signature.parameters.items()
        if each.default is each.empty and each.kind is not each.VAR_KEYWORD
    ]


def _given_names(variables: Any) -> list[str]:
    if isinstance(variables, Integral):
        return [f"x{place}" for place in range(int(variables))]
    if isinstance(variables, str) or not isinstance(variables, Iterable):
        raise InputError(f"variables must be a list of names or their number, not {variables!r}")
    names = [str(name) for name in variables]
    if repeated := [name for name in names if names.count(name) > 1]:
        raise InputError(f"several variables are named {repeated[0]!r}")
    return names


def _accepts(signature: inspect.Signature, /, *args: Any, **kwargs: Any) -> bool:
    try:
        signature.bind(*args, **kwargs)
    except TypeError:
        return False
    return True
