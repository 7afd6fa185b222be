"""What the user chose for one run."""

import math
import sys
from collections.abc import Mapping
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
    """The columns that the prediction may only rise or only fall with, and that of the groups."""

    increasing: tuple[str, ...] = ()
    decreasing: tuple[str, ...] = ()
    group: str | None = None

    def __post_init__(self) -> None:
        if both := [name for name in self.increasing if name in self.decreasing]:
            raise InputError(f"column {both[0]!r} cannot be both increasing and decreasing")

    @property
    def directions(self) -> dict[str, int]:
        return dict.fromkeys(self.increasing, 1) | dict.fromkeys(self.decreasing, -1)

    def remarks(self, subject: str) -> list[str]:
        """Each constraint in words, on what the model predicts."""
        ways = ("falls", self.increasing), ("rises", self.decreasing)
        remarks = [
            f"{subject} never {way} as {name} rises" for way, names in ways for name in names
        ]
        return remarks + [f"rows of one {self.group} stayed in one fold"] * (self.group is not None)


UNCONSTRAINED = Constraints()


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
        if self.max_size is not None:
            _require_whole("the maximum size", self.max_size)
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
