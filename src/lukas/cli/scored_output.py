"""What `lukas score` prints."""

from lukas.cli.text_tables import aligned, with_notes
from lukas.model.against import Against, Difference
from lukas.model.cut_off_table import cut_off_table
from lukas.model.measure_words import (
    MEANINGS,
    NAMES,
    figure_text,
    gap_interval_text,
    gap_text,
    interval_text,
    known_text,
    measure_text,
    p_text,
)
from lukas.model.measures import Figures, Scoring
from lukas.model.phrases import counted

# Without `--details`, so many of the largest segments leave the rest room on one screen.
SHOWN_SEGMENTS = 5
SHOWN_THRESHOLDS = (0.01, 0.02, 0.05, 0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.7, 0.9)


def scored_text(scoring: Scoring, target: str, against: Against | None, details: bool) -> str:
    parts = [
        [scoring.headline(), target, *scoring.remarks()],
        *map(aligned, scoring.tables()),
        _measure_lines(scoring.overall),
        _segment_lines(scoring, details),
        _against_lines(against) if against else [],
        _cut_off_lines(scoring) if details else [],
        _benefit_lines(scoring.overall) if details else [],
        _group_lines(scoring, against) if scoring.by is not None else [],
    ]
    return "\n\n".join("\n".join(part) for part in parts if part)


def _measure_lines(figures: Figures) -> list[str]:
    table, notes = [["", "value", "95% interval"]], [""]
    for key, measure in figures.shown.items():
        table.append([NAMES[key], measure_text(key, measure), interval_text(key, measure)])
        notes.append(MEANINGS[key] if measure else f"not known: {figures.why_unknown(key)}")
    return with_notes(table, notes)


def _segment_lines(scoring: Scoring, details: bool) -> list[str]:
    if not (every := scoring.segments()):
        return []
    shown = every
    if len(every) > SHOWN_SEGMENTS and not details:
        shown = sorted(every, key=lambda each: -each.rows)[: SHOWN_SEGMENTS - 1]
    table = [["class", "rows", "rate", "lift"]]
    for each in shown:
        lift = "-" if each.lift is None else f"{each.lift:.2f}"
        table.append([each.label, f"{each.rows:,}", known_text("precision", each.rate), lift])
    rest = f"--details shows {counted(len(every) - len(shown), 'smaller segment')}"
    lines = with_notes(table, ["segment", *(each.text for each in shown)])
    return lines + [rest] * (len(shown) < len(every))


def _against_lines(against: Against) -> list[str]:
    table = [[f"against {against.name}", "ours", "theirs", "difference", "95% interval", "p"]]
    for key, each in against.overall.items():
        both = figure_text(key, each.ours), figure_text(key, each.theirs)
        table.append([NAMES[key], *both, *_gap_cells(key, each), p_text(each.p)])
    return aligned(table)


def _gap_cells(key: str, difference: Difference) -> list[str]:
    return [gap_text(key, difference.gap.value), gap_interval_text(key, difference.gap)]


def _cut_off_lines(scoring: Scoring) -> list[str]:
    if not (found := cut_off_table(scoring)):
        return []
    table = [[found.head, "rows flagged", "recall", "precision", "specificity"]]
    for line in found.lines:
        table.append([line.name, *(figure_text("recall", share) for share in line.figures[1:])])
    return with_notes(table, ["", *("<- this rule" * line.is_own for line in found.lines)])


def _benefit_lines(figures: Figures) -> list[str]:
    if not figures.benefits:
        return []
    table = [["net benefit from a risk of", "this rule", "all", "none"]]
    for threshold, own, every in figures.benefits:
        if threshold in SHOWN_THRESHOLDS:
            mine = "-" if own is None else f"{own:z.3f}"
            table.append([f"{threshold:.0%}", mine, f"{every:z.3f}", "0"])
    return aligned(table)


def _group_lines(scoring: Scoring, against: Against | None) -> list[str]:
    """A table for each group, under one another so that the figures line up."""
    heads: dict[int, str] = {}
    table: list[list[str]] = []
    for name, figures in scoring.groups.items():
        head = f"{scoring.by} {'is missing' if name is None else f'= {name}'}: "
        heads[len(table)] = (
            head + figures.size_remark + "; too small to judge" * figures.is_too_small
        )
        for key, measure in figures.shown.items():
            table.append(
                [f"  {NAMES[key]}", measure_text(key, measure), interval_text(key, measure)]
            )
        if against and (own := against.groups[name].get(key := against.main)):
            table.append([f"  {NAMES[key]} less theirs", *_gap_cells(key, own)])
    lines = enumerate(line.rstrip() for line in aligned(table))
    return [f"{heads[place]}\n{line}" if place in heads else line for place, line in lines]
