"""What the user chose for one run."""

import math
import sys
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from enum import StrEnum
from numbers import Integral, Real
from typing import Any, TypeVar

from lukas.errors import InputError


class Method(StrEnum):
    AUTO = "auto"
    NETWORK = "network"
    SEARCH = "search"
    PAPER = "paper"

    @property
    def searches(self) -> bool:
        return self in (Method.AUTO, Method.SEARCH)


class Effort(StrEnum):
    QUICK = "quick"
    NORMAL = "normal"
    THOROUGH = "thorough"


class Form(StrEnum):
    AUTO = "auto"
    LOGIC = "logic"
    POINTS = "points"


class Task(StrEnum):
    AUTO = "auto"
    CLASSIFY = "classify"
    REGRESS = "regress"


Choice = TypeVar("Choice", bound=StrEnum)

BALANCED = "balanced"
# None, `BALANCED`, or a factor for some of the classes.
ClassWeight = Mapping[Any, float] | str | None


@dataclass(frozen=True)
class OperatingPoint:
    """What the cut-off must achieve for the positive class. Exactly one of these is set."""

    recall: float | None = None
    precision: float | None = None
    miss_cost: float | None = None

    @classmethod
    def of(cls, recall: Any, precision: Any, miss_cost: Any) -> "OperatingPoint | None":
        given = {"recall": recall, "precision": precision, "miss cost": miss_cost}
        given = {name: number for name, number in given.items() if number is not None}
        if len(given) > 1:
            raise InputError(f"the {' and the '.join(given)} each set the cut-off: give only one")
        for name, number in given.items():
            most = sys.float_info.max if name == "miss cost" else 1
            if not (isinstance(number, Real) and 0 < float(number) <= most):
                kind = "a share above 0 and up to 1, such as 0.8" if most == 1 else "above 0"
                raise InputError(f"the {name} must be {kind}, not {number!r}")
        numbers = (None if each is None else float(each) for each in (recall, precision, miss_cost))
        return cls(*numbers) if given else None

    def __str__(self) -> str:
        if self.miss_cost is not None:
            return f"a miss that costs {self.miss_cost:g} false alarms"
        name = "precision" if self.recall is None else "recall"
        return f"a {name} of {100 * getattr(self, name):g}%"


Demand = OperatingPoint  # As older pickles name it.


@dataclass(frozen=True)
class Constraints:
    """What the user wishes of the columns.

    `cuts` and `special` pair a column with its cuts or its codes. None stands for every column.
    """

    increasing: tuple[str, ...] = ()
    decreasing: tuple[str, ...] = ()
    group: str | None = None
    required: tuple[str, ...] = ()
    cuts: tuple[tuple[str, tuple[float | str, ...]], ...] = ()
    special: tuple[tuple[str | None, tuple[float, ...]], ...] = ()
    max_columns: int | None = None

    def __post_init__(self) -> None:
        if both := [name for name in self.increasing if name in self.decreasing]:
            raise InputError(f"column {both[0]!r} cannot be both increasing and decreasing")
        if self.group in self.required:
            raise InputError(f"column {self.group!r} cannot be required: it holds the groups")
        if (most := self.max_columns) is not None:
            if isinstance(most, bool) or not isinstance(most, Integral) or most < 1:
                raise InputError(f"the most columns must be a whole number from 1 up, not {most!r}")
            vars(self)["max_columns"] = int(most)
            _require_room(self.required, most, "column")
        for name, cuts in self.cuts:
            if codes := [each for each in cuts if each in self.codes_of(name)]:
                raise InputError(f"{codes[0]:g} cannot be both a cut and a code of column {name!r}")

    def codes_of(self, column: str) -> list[float]:
        return [code for name, codes in self.special if name in (None, column) for code in codes]

    def allows(self, columns: Iterable[str]) -> bool:
        """Whether a rule may test just these columns."""
        if not self.required and self.max_columns is None:
            return True
        tested = set(columns)
        return tested.issuperset(self.required) and not self.are_too_many(tested)

    def are_too_many(self, columns: Iterable[str]) -> bool:
        """Whether these leave no room for the required ones."""
        return self.max_columns is not None and len({*columns, *self.required}) > self.max_columns

    @property
    def directions(self) -> dict[str, int]:
        return dict.fromkeys(self.increasing, 1) | dict.fromkeys(self.decreasing, -1)

    def remarks(self, subject: str) -> list[str]:
        """Each constraint in words, on what the model predicts."""
        ways = ("falls", self.increasing), ("rises", self.decreasing)
        remarks = [
            f"{subject} never {way} as {name} rises" + ", codes aside" * bool(self.codes_of(name))
            for way, names in ways
            for name in names
        ]
        remarks += [f"required: {_listed(self.required)}"] * bool(self.required)
        remarks += [f"cuts of {name}: {_listed(cuts)}" for name, cuts in self.cuts]
        remarks += [f"codes in {name or 'every column'}: {_listed(c)}" for name, c in self.special]
        remarks += [f"columns allowed: {self.max_columns}"] * bool(self.max_columns)
        return remarks + [f"rows of one {self.group} stayed in one fold"] * (self.group is not None)


UNCONSTRAINED = Constraints()


def by_column(pairs: Iterable[tuple[Any, Iterable[Any]]], what: str) -> tuple[Any, ...]:
    """Cuts or codes as `Constraints` holds them. Only a cut may be text: a date, time or level."""
    gathered: dict[str | None, dict[float | str, None]] = {}
    for column, values in pairs:
        own = gathered.setdefault(None if column is None else str(column), {})
        where = "" if column is None else f" of column {column!r}"
        for value in values:
            try:
                number = float(value)
            except (TypeError, ValueError):
                if what == "cut" and value is not None and (text := str(value).strip()):
                    own[text] = None
                    continue
                number = math.nan
            if not math.isfinite(number):
                raise InputError(f"a {what}{where} must be a number, not {value!r}")
            own[number] = None
        if not own:
            raise InputError(f"no {what}{where} is given")
    return tuple((column, tuple(values)) for column, values in gathered.items())


def _listed(values: Iterable[float | str]) -> str:
    return ", ".join(each if isinstance(each, str) else f"{each:.15g}" for each in values)


def _require_room(required: tuple[str, ...], most: int, what: str) -> None:
    if len(required) > most:
        allowed = f"{most} {what}{'s' * (most != 1)}"
        raise InputError(
            f"a rule of at most {allowed} cannot test {_listed(required)}, as required"
        )


@dataclass(frozen=True)
class Settings:
    """The options that `recover` and `learn` share. `jobs=None` uses every core."""

    method: Method = Method.AUTO
    effort: Effort = Effort.NORMAL
    seed: int = 0
    jobs: int | None = None
    time_limit: float | None = None
    max_size: int | None = None
    pure: bool = False
    start: str | None = None
    class_weight: ClassWeight = None
    form: Form = Form.AUTO
    ramps: bool = True
    positive: Any = None
    operating_point: OperatingPoint | None = None
    constraints: Constraints = UNCONSTRAINED
    # Whether to do without folds, and their estimate, where the size can be chosen without them.
    is_hurried: bool = False

    def __post_init__(self) -> None:
        _require_whole("the seed", self.seed)
        # NumPy's numbers, as a grid search gives them, are no JSON and may be too narrow.
        vars(self).update(
            {
                k: v.item()
                for k, v in vars(self).items()
                if isinstance(v, Real) and hasattr(v, "item")
            }
        )
        if self.max_size is not None:
            _require_whole("the maximum size", self.max_size)
            _require_room(self.constraints.required, self.max_size, "test")
        if self.jobs is not None and (not isinstance(self.jobs, Integral) or self.jobs == 0):
            raise InputError(f"the number of jobs must be 1 or more, or -1, not {self.jobs!r}")
        limit = self.time_limit
        if limit is not None and not (isinstance(limit, Real) and float(limit) > 0):
            raise InputError(f"the time limit must be a number of seconds above 0, not {limit!r}")
        require_class_weight(self.class_weight)
        if self.operating_point and self.class_weight is not None:
            raise InputError(
                f"class weights and {self.operating_point} each set the cut-off: give only one"
            )


def choice(kind: type[Choice], name: Any) -> Choice:
    """The member of `kind` with this name."""
    try:
        return kind(name)
    except ValueError:
        names = ", ".join(kind)
        raise InputError(f"{kind.__name__.lower()} must be one of {names}, not {name!r}") from None


def _require_whole(what: str, number: Any) -> None:
    if not isinstance(number, Integral) or int(number) < 0:
        raise InputError(f"{what} must be a whole number from 0 up, not {number!r}")


def require_class_weight(class_weight: Any) -> None:
    if isinstance(class_weight, Mapping):
        for label, factor in class_weight.items():
            if not (isinstance(factor, Real) and 0 <= float(factor) < math.inf):
                raise InputError(
                    f"the weight of class {label!r} must be a number from 0 up, not {factor!r}"
                )
    elif not (class_weight is None or (isinstance(class_weight, str) and class_weight == BALANCED)):
        raise InputError(
            f"class_weight must be {BALANCED!r} or a mapping from classes to numbers, "
            f"not {class_weight!r}"
        )
