"""`--stability` of `lukas learn`."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from lukas.cli.output import tell
from lukas.cli.progress import reporting_progress
from lukas.runtime.clock import Clock
from lukas.settings import Settings

if TYPE_CHECKING:
    import pandas as pd

    from lukas.learner.learn import Learned
    from lukas.learner.outcomes.outcome import Outcome
    from lukas.tables.load import Table

StabilityOption = Annotated[
    int | None,
    Option(
        "--stability",
        metavar="N",
        min=1,
        help="Learn again on N bootstrap samples: which columns return, and the optimism.",
    ),
]


def with_stability(
    learned: Learned,
    samples: int | None,
    table: Table,
    features: pd.DataFrame,
    outcome: Outcome,
    settings: Settings,
    groups: pd.Series | None,
) -> Learned:
    """The samples get what the first fit has left of the time limit."""
    from lukas.learner.stability import Bootstrap

    if samples is None:
        return learned
    clock = Clock.start(settings.time_limit and settings.time_limit - learned.seconds)
    bootstrap = Bootstrap(table.frame.loc[features.index], features, outcome, settings, groups)
    found = None
    if not clock.stopped:
        with reporting_progress() as progress:
            found = bootstrap.stability(learned.model, samples, clock, progress or _unseen)
    if (done := found.samples if found else 0) < samples:
        why = "the run was cut short" if clock.stopped else "the others allow no such rule"
        tell(f"warning: only {done} of {samples} bootstrap samples were learned from: {why}")
    timed_out = learned.timed_out or (done < samples and clock.timed_out)
    return replace(learned, model=replace(learned.model, stability=found), timed_out=timed_out)


def stability_keys(learned: Learned) -> dict[str, Any]:
    return learned.model.stability.document() if learned.model.stability else {}


def _unseen(fraction: float, status: str) -> None:
    """Progress, where there is no terminal."""
