"""What lukas aims for with its defaults, and whether a run got there."""

from collections.abc import Iterator
from statistics import fmean, median
from typing import NamedTuple

from benchmarks.peers_learners import RULE_PEERS
from benchmarks.peers_measure import Footprint, Score, Scores, ShuffledFit


class TableTarget(NamedTuple):
    """An accuracy in percent, to be reached at no more than a mean size."""

    accuracy: float
    size: int

    def is_met_by(self, score: Score | None) -> bool:
        if score is None or score.size is None:
            return False
        return round(score.accuracy, 1) >= self.accuracy and score.size <= self.size


TABLE_TARGETS = {
    "adult": TableTarget(85.5, 15),
    "banknote": TableTarget(99, 8),
    "breast-w": TableTarget(96, 8),
    "car": TableTarget(96, 50),
    "credit-g": TableTarget(73, 10),
    "diabetes": TableTarget(76, 6),
    "heart-c": TableTarget(82, 6),
    "iris": TableTarget(95, 4),
    "kr-vs-kp": TableTarget(99, 30),
    "monk1": TableTarget(100, 7),
    "monk2": TableTarget(100, 6),
    "monk3": TableTarget(97.2, 4),
    "mushroom": TableTarget(100, 7),
    "tic-tac-toe": TableTarget(99, 24),
    "vote": TableTarget(95.4, 4),
}
LEAD_POINTS = 2  # Over each rule peer: twice the noise of the folds on a small table.
SHARE_OF_RIPPER_SIZE = 0.5  # A difference that a reader notices.
SMALL_ROWS, SMALL_SECONDS = 10_000, 2  # Up to here, a fit should feel interactive.
LARGE_SECONDS, LARGE_MEGABYTES = 20, 1000  # Set for adult: a short wait on any laptop.
NEARLY_ALL_PERCENT = 95  # Of new rows given the majority class, after shuffled labels.


class Verdict(NamedTuple):
    figure: str
    measured: str
    target: str
    met: bool


def against_peers(scores: Scores) -> Iterator[Verdict]:
    """Each comparison is over the tables on which both sides gave a result."""
    for peer in RULE_PEERS:
        if pairs := _pairs(scores, "auto", peer):
            ours, theirs = _mean_accuracies(pairs)
            yield Verdict(
                f"Mean accuracy against {peer}, {len(pairs)} tables",
                f"{ours:.2f} against {theirs:.2f}",
                f"{LEAD_POINTS} points more",
                ours >= theirs + LEAD_POINTS,
            )
    if pairs := _pairs(scores, "auto", "ripper"):
        ours, theirs = (median(s.size or 0 for s in side) for side in zip(*pairs, strict=True))
        yield Verdict(
            f"Median size against ripper, {len(pairs)} tables",
            f"{ours:.1f} against {theirs:.1f}",
            f"at most {SHARE_OF_RIPPER_SIZE:.0%}",
            ours <= SHARE_OF_RIPPER_SIZE * theirs,
        )
    if pairs := _pairs(scores, "quick", "ripper"):
        versus = f"of quick against ripper, {len(pairs)} tables"
        ours, theirs = _mean_accuracies(pairs)
        measured = f"{ours:.2f} against {theirs:.2f}"
        yield Verdict(f"Mean accuracy {versus}", measured, "more", ours > theirs)
        ours, theirs = (sum(s.seconds for s in side) for side in zip(*pairs, strict=True))
        measured = f"{ours:.2f} s against {theirs:.2f} s"
        yield Verdict(f"Total time {versus}", measured, "less", ours < theirs)


def on_small_tables(scores: dict[str, Score]) -> Verdict:
    slowest = max(scores, key=lambda name: scores[name].longest_seconds)
    seconds = scores[slowest].longest_seconds
    return Verdict(
        f"Longest fit up to {SMALL_ROWS:,} rows",
        f"{seconds:.2f} s ({slowest})",
        f"at most {SMALL_SECONDS} s",
        seconds <= SMALL_SECONDS,
    )


def on_large_table(name: str, used: Footprint) -> Verdict:
    return Verdict(
        f"All of {name} in a new process: time and peak memory",
        f"{used.seconds:.1f} s, {used.megabytes:.0f} MB",
        f"at most {LARGE_SECONDS} s, under {LARGE_MEGABYTES} MB",
        used.seconds <= LARGE_SECONDS and used.megabytes < LARGE_MEGABYTES,
    )


def on_shuffled_labels(fits: dict[str, ShuffledFit]) -> Verdict:
    worst = min(fits, key=lambda name: fits[name].majority_percent)
    percent = fits[worst].majority_percent
    return Verdict(
        "Shuffled labels: least share of new rows given the majority class",
        f"{percent:.1f}% ({worst})",
        f"at least {NEARLY_ALL_PERCENT}%",
        percent >= NEARLY_ALL_PERCENT,
    )


def _pairs(scores: Scores, first: str, second: str) -> list[tuple[Score, Score]]:
    ours, theirs = scores.get(first, {}), scores.get(second, {})
    return [(ours[name], theirs[name]) for name in ours if name in theirs]


def _mean_accuracies(pairs: list[tuple[Score, Score]]) -> tuple[float, float]:
    return fmean(ours.accuracy for ours, _ in pairs), fmean(theirs.accuracy for _, theirs in pairs)
