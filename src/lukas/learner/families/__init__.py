"""The forms of rule that compete, each a `Family`."""

from collections.abc import Sequence

from lukas.errors import InputError
from lukas.learner.families.family import Family
from lukas.learner.problem import Problem
from lukas.settings import Form


def competing(problem: Problem, offered: Sequence[Family]) -> tuple[list[Family], tuple[str, ...]]:
    """The families that take part, and notes on those that an option rules out."""
    settings = problem.settings
    families: list[Family] = []
    ruled_out: dict[str, list[str]] = {}
    for family in offered:
        if settings.form not in (Form.AUTO, family.form) or not family.suits(problem):
            continue
        if option := family.cannot_honour(problem):
            ruled_out.setdefault(option, []).append(family.name)
        else:
            families.append(family)
    if not families:
        options = (
            " and ".join(f"--{option}" for option in ruled_out) or f"--method {settings.method}"
        )
        raise InputError(f"no rule of the form {settings.form} can honour {options}")
    return families, tuple(
        f"not tried, as they cannot honour --{option}: {', '.join(names)}"
        for option, names in ruled_out.items()
    )
