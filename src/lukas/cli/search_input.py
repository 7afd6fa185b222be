"""The flags of every command that searches, and the cluster that it may search on."""

import inspect
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from functools import wraps
from typing import Annotated, Any

from typer import Option

from lukas.cli.labelled_input import class_weight_of
from lukas.cli.options import Group, MissCost, Positive, Precision, Pure, Recall, Seed
from lukas.errors import InputError
from lukas.settings import Constraints, Effort, Form, Method, OperatingPoint, Settings, by_column

Command = Callable[..., None]

# The type and the flag of each field of `Settings`, which has the defaults, and of their parts.
FLAGS: dict[str, Any] = {
    "form": Annotated[
        Form, Option("--form", help="Exact logic or a points score. With auto, the data choose.")
    ],
    "no_ramps": Annotated[
        bool, Option("--no-ramps", help="Use only tests that are true or false.")
    ],
    "positive": Positive,
    "recall": Recall,
    "precision": Precision,
    "miss_cost": MissCost,
    "increasing": Annotated[
        list[str] | None,
        Option(
            "--increasing",
            metavar="COLUMN",
            help="More of it never lowers the risk or the quantity. May be repeated.",
        ),
    ],
    "decreasing": Annotated[
        list[str] | None,
        Option("--decreasing", metavar="COLUMN", help="More of it never raises them."),
    ],
    "require": Annotated[
        list[str] | None,
        Option("--require", metavar="COLUMN", help="The rule must test it. May be repeated."),
    ],
    "cuts": Annotated[
        list[str] | None,
        Option(
            "--cuts",
            metavar="COLUMN=A,B,...",
            help="Its thresholds and ramp ends come from these alone. May be repeated.",
        ),
    ],
    "special": Annotated[
        list[str] | None,
        Option(
            "--special",
            metavar="[COLUMN=]CODE,...",
            help="Numbers that are codes and no amounts, in every column or one. May be repeated.",
        ),
    ],
    "max_columns": Annotated[
        int | None,
        Option("--max-columns", metavar="N", help="Test at most this many different columns."),
    ],
    "group": Group,
    "max_size": Annotated[
        int | None, Option("--max-size", metavar="N", help="Allow at most this many tests.")
    ],
    "class_weight": Annotated[
        list[str] | None,
        Option(
            "--class-weight",
            metavar="balanced|CLASS=W",
            help="Make all classes count alike, or one count W times. CLASS=W may be repeated.",
        ),
    ],
    "start": Annotated[
        str | None, Option("--start", metavar="TEXT", help="A formula or rule to begin from.")
    ],
    "pure": Pure,
    "method": Annotated[
        Method, Option("--method", help="With auto, networks propose and search finishes.")
    ],
    "effort": Annotated[Effort, Option("--effort", help="How much work to spend.")],
    "seed": Seed,
    "time_limit": Annotated[
        float | None,
        Option(
            "--time-limit", metavar="SECONDS", help="Stop by then, with the best result so far."
        ),
    ],
    "jobs": Annotated[
        int | None,
        Option("--jobs", metavar="N", help="Cores to use; the result is the same.  [default: all]"),
    ],
    "scheduler": Annotated[
        str | None,
        Option("--scheduler", metavar="ADDRESS", help="Search on this Dask scheduler's workers."),
    ],
}
COMMON_FLAGS = ("effort", "seed", "time_limit", "jobs", "scheduler")
LEARNING_FLAGS = (
    *("max_size", "form", "no_ramps", "positive", "recall", "precision", "miss_cost"),
    *("increasing", "decreasing", "require", "cuts", "special", "max_columns"),
    *("group", "class_weight", "start", "pure", "method"),
)


def searches(*further_flags: str) -> Callable[[Command], Command]:
    """Give a command the common search flags and these, as one keyword parameter, `settings`."""
    names = (*further_flags, *COMMON_FLAGS)

    def decorate(command: Command) -> Command:
        @wraps(command)
        def with_flags(**arguments: Any) -> None:
            flags = {name: arguments.pop(name) for name in names}
            scheduler = flags.pop("scheduler")
            settings = _settings(flags)
            with _workers(scheduler):
                command(**arguments, settings=settings)

        parameters = []
        for own in inspect.signature(command, eval_str=True).parameters.values():
            parameters += list(map(_parameter, names)) if own.name == "settings" else [own]
        vars(with_flags)["__signature__"] = inspect.Signature(parameters)
        with_flags.__annotations__ = {each.name: each.annotation for each in parameters}
        return with_flags

    return decorate


def _settings(flags: dict[str, Any]) -> Settings:
    flags["class_weight"] = class_weight_of(flags.get("class_weight"))
    wanted = OperatingPoint.of(
        *(flags.pop(name, None) for name in ("recall", "precision", "miss_cost"))
    )
    rising, falling = (tuple(flags.pop(name, None) or ()) for name in ("increasing", "decreasing"))
    constraints = Constraints(
        rising,
        falling,
        flags.pop("group", None),
        required=tuple(dict.fromkeys(flags.pop("require", None) or ())),
        cuts=by_column(map(_cuts, flags.pop("cuts", None) or ()), "cut"),
        special=by_column(map(_column_and_values, flags.pop("special", None) or ()), "code"),
        max_columns=flags.pop("max_columns", None),
    )
    ramps = not flags.pop("no_ramps", False)
    return Settings(**flags, ramps=ramps, operating_point=wanted, constraints=constraints)


def _column_and_values(option: str) -> tuple[str | None, list[str]]:
    column, _, values = option.rpartition("=")
    return column or None, values.replace("−", "-").split(",")


def _cuts(option: str) -> tuple[str | None, list[str]]:
    column, values = _column_and_values(option)
    if column is None:
        raise InputError(f"--cuts takes COLUMN=A,B,..., such as age=40,65, not {option!r}")
    return column, values


def _parameter(name: str) -> inspect.Parameter:
    default = False if name == "no_ramps" else getattr(Settings, name, None)
    return inspect.Parameter(
        name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=FLAGS[name]
    )


def _workers(scheduler: str | None) -> AbstractContextManager[None]:
    if scheduler is None:
        return nullcontext()
    from lukas.runtime.scheduler import on_cluster

    return on_cluster(scheduler)
