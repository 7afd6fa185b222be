"""What the user chose for one run."""

import math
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


Choice = TypeVar("Choice", bound=StrEnum)

BALANCED = "balanced"
# None, `BALANCED`, or a factor for some of the classes.
ClassWeight = Mapping[Any, float] | str | None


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

    def __post_init__(self) -> None:
        _require_whole("the seed", self.seed)
        if self.max_size is not None:
            _require_whole("the maximum size", self.max_size)
        if self.jobs is not None and (not isinstance(self.jobs, Integral) or self.jobs == 0):
            raise InputError(f"the number of jobs must be 1 or more, or -1, not {self.jobs!r}")
        limit = self.time_limit
        if limit is not None and not (isinstance(limit, Real) and float(limit) > 0):
            raise InputError(f"the time limit must be a number of seconds above 0, not {limit!r}")
        _require_class_weight(self.class_weight)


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


def _require_class_weight(class_weight: Any) -> None:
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
