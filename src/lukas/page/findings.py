"""A reviewer's usual questions, each answered in a sentence from the figures of the page."""

from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

from lukas.model.against import Against
from lukas.model.intervals import Measure
from lukas.model.measure_words import (
    NAMES,
    figure_text,
    gap_interval_text,
    gap_text,
    interval_text,
    p_text,
)
from lukas.model.measures import Figures, Scoring
from lukas.model.phrases import counted

# With fewer rows of either kind, the usual advice is that a validation cannot settle calibration.
ENOUGH_OF_A_CLASS = 100
# A column that fewer of the bootstrap fits test is in the rule partly by luck.
STEADY_SHARE = 0.7
# A smaller gain in net benefit than this share of the positive rows is not worth a mention.
LEAST_GAIN = 0.01
# What groups are compared by: with a positive class, and without one.
OF_POSITIVES = ("auc", "observed_to_expected", "calibration_slope", "recall", "specificity")
OF_THE_REST = ("accuracy", "mae", "mean_error")
LOWER_IS_BETTER = ("brier", "mae", "rmse")


class Finding(NamedTuple):
    """`section` is the part of the page that has the detail."""

    question: str
    answer: str
    section: str
    is_doubt: bool = False


def findings(scoring: Scoring, against: Against | None) -> list[Finding]:
    figures = scoring.overall
    return [
        *_ranking(figures),
        *_calibration(figures),
        *_bias(figures),
        *(_comparison(against) if against else ()),
        *_benefit(figures),
        *_groups(scoring),
        *_stability(scoring),
        *_size(figures),
    ]


def _told(key: str, measure: Measure) -> str:
    interval = interval_text(key, measure)
    return figure_text(key, measure.value) + f" ({interval})" * bool(interval)


def _ranking(figures: Figures) -> Iterator[Finding]:
    if auc := figures.measures.get("auc"):
        is_chance = not auc.low > 0.5
        answer = "Not clearly better than chance." if is_chance else "Better than chance."
        answer += (
            f" Of a positive row and another, it ranks the positive one higher "
            f"{auc.value:.0%} of the time: AUC {_told('auc', auc)}."
        )
        yield Finding("Does it rank well?", answer, "measures", is_chance)


def _calibration(figures: Figures) -> Iterator[Finding]:
    keys = "observed", "expected", "observed_to_expected", "calibration_slope"
    observed, expected, ratio, slope = map(figures.measures.get, keys)
    if not (observed and expected and ratio):
        return
    faults = ["too high"] * (ratio.high < 1) + ["too low"] * (ratio.low > 1)
    if slope:
        faults += ["too extreme"] * (slope.high < 1) + ["too close together"] * (slope.low > 1)
    answer = f"They are {' and '.join(faults)}." if faults else "These rows show no clear fault."
    shares = (figure_text("observed", each.value) for each in (observed, expected))
    answer += " {} were observed and {} expected".format(*shares)
    answer += f", a ratio of {_told(keys[2], ratio)}."
    answer += f" The slope, ideally 1, is {_told(keys[3], slope)}." if slope else ""
    yield Finding("Are its risks right?", answer, "ranking", bool(faults))


def _bias(figures: Figures) -> Iterator[Finding]:
    if error := figures.measures.get("mean_error"):
        fault = "too low" if error.low > 0 else "too high" if error.high < 0 else None
        answer = f"It is {fault}." if fault else "These rows show no clear bias."
        answer += f" The true amount less the prediction is {_told('mean_error', error)}."
        yield Finding("Is it right on average?", answer, "fit", bool(fault))


def _comparison(against: Against) -> Iterator[Finding]:
    key = against.main
    own = against.overall[key]
    is_better = (own.gap.value < 0) == (key in LOWER_IS_BETTER)
    answer = "Not clearly." if not own.is_clear else "Yes." if is_better else "No, it is worse."
    answer += (
        f" Its {NAMES[key]} is {figure_text(key, own.ours)} against {figure_text(key, own.theirs)}"
    )
    if own.p is not None:
        p = p_text(own.p)
        answer += (
            f", a difference of {gap_text(key, own.gap.value)} ({gap_interval_text(key, own.gap)}; "
            f"p {p.replace('<', '< ') if '<' in p else f'= {p}'})"
        )
    is_doubt = not (own.is_clear and is_better)
    yield Finding(f"Does it beat {against.name}?", f"{answer}.", "against", is_doubt)


def _benefit(figures: Figures) -> Iterator[Finding]:
    observed = figures.measures.get("observed")
    if not (figures.benefits and observed and 0 < observed.value < 1):
        return
    least = LEAST_GAIN * observed.value
    runs = groupby(figures.benefits, lambda each: (each.benefit or 0) > max(each.all, 0) + least)
    best = max((list(run) for gains, run in runs if gains), key=len, default=None)
    answer = "At no risk does it clearly beat acting on all rows or on none."
    if best:
        span = " to ".join(dict.fromkeys(f"{each.threshold:.0%}" for each in (best[0], best[-1])))
        answer = f"It beats acting on all or on none for those who would act at a risk of {span}."
    yield Finding("Does acting on it help?", answer, "benefit", not best)


def _groups(scoring: Scoring) -> Iterator[Finding]:
    if scoring.by is None:
        return
    judged = [each for each in scoring.groups.values() if not each.is_too_small]
    apart = []
    for key in OF_POSITIVES if "recall" in scoring.overall.shown else OF_THE_REST:
        ends = [own.interval for each in judged if (own := each.measures.get(key)) and own.interval]
        if ends and min(high for _, high in ends) < max(low for low, _ in ends):
            apart.append(NAMES[key])
    answer = f"Not in {', '.join(apart)}, where two groups' intervals do not overlap."
    if not apart:
        answer = "The groups' intervals overlap, which is no proof." * (len(judged) > 1)
    if small := len(scoring.groups) - len(judged):
        answer += f" Too small to judge: {counted(small, 'group')} of {len(scoring.groups)}."
    question = f"Is it alike by {scoring.by}?"
    yield Finding(question, answer.strip() or "There is only one group.", "groups", bool(apart))


def _stability(scoring: Scoring) -> Iterator[Finding]:
    if not (found := scoring.model.own_stability):
        return
    shaky = [name for name, share in found.shares if name in found.tested and share < STEADY_SHARE]
    answer = f"{found.summary}. "
    if shaky:
        answer += f"Under {STEADY_SHARE:.0%} of them test {', '.join(shaky)}."
    elif found.tested:
        answer += f"At least {STEADY_SHARE:.0%} of them test each of its columns."
    yield Finding("Would other rows give it again?", answer.strip(), "stability", bool(shaky))


def _size(figures: Figures) -> Iterator[Finding]:
    positive = getattr(figures, "positive", None)
    is_few = positive and min(positive.rows, figures.rows - positive.rows) < ENOUGH_OF_A_CLASS
    answer = f"{figures.size_remark}."
    if figures.is_too_small:
        answer += " That is too few to judge by."
    elif is_few:
        answer += f" A validation should have {ENOUGH_OF_A_CLASS} or more of either kind."
    answer += " They are a fair test only if the rule was not made from them."
    yield Finding(
        "What was it tested on?", answer, "measures", bool(is_few or figures.is_too_small)
    )
