"""The words and digits in which measures are shown."""

import math

from lukas.model.intervals import Measure

SHARES = ("accuracy", "recall", "precision", "specificity", "observed", "expected")
AMOUNTS = ("mae", "rmse", "mean_error")
UNBOUNDED = ("calibration_slope", "calibration_intercept", "mean_error")
NAMES = {key: key for key in SHARES} | {
    "c_index": "concordance",
    "auc": "AUC",
    "brier": "Brier",
    "gini": "Gini",
    "ks": "KS",
    "observed_to_expected": "O/E",
    "calibration_slope": "slope",
    "calibration_intercept": "intercept",
    "r2": "R²",
    "mae": "MAE",
    "rmse": "RMSE",
    "mean_error": "mean error",
    "consistency": "consistency",
    "coverage": "coverage",
}
# On a page there is room for the names that a clinician knows.
TITLES = {key: name[0].upper() + name[1:] for key, name in NAMES.items()} | {
    "recall": "Recall (sensitivity)",
    "precision": "Precision (PPV)",
    "observed": "Observed risk",
    "expected": "Expected risk",
    "observed_to_expected": "Observed / expected",
    "calibration_slope": "Calibration slope",
    "calibration_intercept": "Calibration intercept",
}
MEANINGS = {
    "accuracy": "of all rows get their true class",
    "recall": "of the positive rows are flagged",
    "precision": "of the flagged rows are positive",
    "specificity": "of the other rows are not flagged",
    "auc": "how well it ranks: 0.5 is chance, 1 perfect",
    "brier": "the risks' mean squared error: 0 is perfect",
    "gini": "twice the AUC, less 1",
    "ks": "the most by which recall exceeds false alarms",
    "observed_to_expected": "observed / expected: below 1, risks are too high",
    "calibration_slope": "of calibration: below 1, risks are too extreme",
    "calibration_intercept": "of calibration: below 0, risks are too high",
    "c_index": "how often the earlier event has the higher risk",
    "observed": "have the event by the horizon (Kaplan-Meier)",
    "expected": "is the mean risk that the rows are given",
    "r2": "of the variance is explained",
    "mae": "the mean size of an error",
    "rmse": "the root of the mean squared error",
    "mean_error": "the true amount less the prediction",
    "consistency": "of the formula's degrees lie within the target's",
    "coverage": "of the target's degrees lie within the formula's",
}


def figure_text(key: str, figure: float) -> str:
    """Rounding never makes a figure look perfect."""
    if key in AMOUNTS:
        return amount_text(figure)
    if 0 < figure < 1 and key not in UNBOUNDED:
        figure = min(max(figure, 0.001), 0.999)
    return f"{figure:.1%}" if key in SHARES else f"{figure:z.3f}"


def known_text(key: str, figure: float | None) -> str:
    return "-" if figure is None else figure_text(key, figure)


def interval_text(key: str, measure: Measure | None) -> str:
    if measure is None or measure.interval is None:
        return ""
    return " to ".join(figure_text(key, end) for end in measure.interval)


def gap_text(key: str, gap: float) -> str:
    """The difference of two figures, with its sign."""
    if key in AMOUNTS:
        return "+" * (gap > 0) + amount_text(gap)
    return f"{gap:+z.1%}" if key in SHARES else f"{gap:+z.3f}"


def gap_interval_text(key: str, gap: Measure) -> str:
    return " to ".join(gap_text(key, end) for end in gap.interval or ())


def p_text(p: float | None) -> str:
    return "-" if p is None else "<0.001" if p < 0.001 else f"{p:.3f}"


def amount_text(amount: float) -> str:
    """With three digits, or all that stand before the point."""
    if not 1e-6 < abs(amount) < 1e15:
        return f"{amount:z.3g}"
    return f"{amount:,.{max(2 - math.floor(math.log10(abs(amount))), 0)}f}"


def measure_text(key: str, measure: Measure | None) -> str:
    return "-" if measure is None else figure_text(key, measure.value)
