"""What a rule does on rows that were followed for different times."""

from typing import Any

import pandas as pd

from lukas.model.risks import is_score
from lukas.model.time_measures import TimeScoring
from lukas.page.survival import FEWEST_AT_RISK, horizon_calibration_plot, survival_plot
from lukas.page.tally import Tally


class TimeTally(Tally):
    template = "times.html"
    scoring: TimeScoring

    @property
    def title(self) -> str:
        return f"{super().title} by {self.scoring.horizon}"

    def add(self, typed: pd.DataFrame, cells: pd.DataFrame) -> None:
        """A wrong row is shown with its class at the horizon, which its label need not be."""
        super().add(typed, cells)
        scoring = self.scoring
        self.shown_rows = [
            row._replace(label=scoring.names[int(scoring.given[int(row.answer)] == scoring.event)])
            for row in self.shown_rows
        ]

    def _of_outcome(self) -> dict[str, Any]:
        figures = self.scoring.overall
        return {
            "calibration": horizon_calibration_plot(figures),
            "survival": survival_plot(figures, is_score(self.scoring.model.rule)),
            "fewest_at_risk": FEWEST_AT_RISK,
        }
