"""The scores as Markdown tables."""

from collections.abc import Iterable, Sequence
from statistics import fmean, median

from benchmarks.harness import print_table
from benchmarks.peers_learners import OURS
from benchmarks.peers_measure import Score, Scores, ShuffledFit
from benchmarks.peers_targets import TABLE_TARGETS, Verdict

DASH = "–"


def print_scores(names: Sequence[str], scores: Scores) -> None:
    print_table(
        "Accuracy in percent / mean size",
        ["Table", *scores, "Target", "Met by auto"],
        (
            [name, *(score_text(row.get(name)) for row in scores.values()), *_target(name, scores)]
            for name in names
        ),
    )
    print_table(
        "Mean seconds for a fit",
        ["Table", *scores],
        (
            [
                name,
                *(f"{row[name].seconds:.2f}" if name in row else DASH for row in scores.values()),
            ]
            for name in names
        ),
    )
    _print_means("Over the tables that all of these ran", scores)
    ours = {learner: row for learner, row in scores.items() if learner in OURS}
    if 1 < len(ours) < len(scores):
        _print_means("Methods and efforts of lukas", ours)


def print_shuffled(fits: dict[str, ShuffledFit]) -> None:
    print_table(
        "Shuffled labels",
        ["Table", "Size", "New rows given the majority class"],
        ([name, fit.size, f"{fit.majority_percent:.1f}%"] for name, fit in fits.items()),
    )


def print_verdicts(verdicts: Iterable[Verdict]) -> None:
    print_table(
        "Targets",
        ["Figure", "Measured", "Target", "Met"],
        ([each.figure, each.measured, each.target, _yes_or_no(each.met)] for each in verdicts),
    )


def score_text(score: Score | None) -> str:
    if score is None:
        return DASH
    return f"{score.accuracy:.1f}" + ("" if score.size is None else f" / {score.size:.1f}")


def _print_means(title: str, scores: Scores) -> None:
    ran = {learner: row for learner, row in scores.items() if row}
    if ran and (shared := set.intersection(*map(set, ran.values()))):
        print_table(
            title,
            ["Learner", "Tables", "Mean accuracy", "Median size", "Total seconds"],
            ([learner, *_means([row[name] for name in shared])] for learner, row in ran.items()),
        )


def _means(scores: Sequence[Score]) -> list[object]:
    sizes = [score.size for score in scores if score.size is not None]
    return [
        len(scores),
        f"{fmean(score.accuracy for score in scores):.2f}",
        f"{median(sizes):.1f}" if sizes else DASH,
        f"{sum(score.seconds for score in scores):.2f}",
    ]


def _target(name: str, scores: Scores) -> tuple[str, str]:
    if (target := TABLE_TARGETS.get(name)) is None:
        return DASH, DASH
    met = _yes_or_no(target.is_met_by(scores["auto"].get(name))) if "auto" in scores else DASH
    return f"{target.accuracy:g} / {target.size}", met


def _yes_or_no(met: bool) -> str:
    return "yes" if met else "**no**"
