"""lukas beside RIPPER, pruned CART, FIGS and gradient boosting, on the same folds.

Each CSV file in DIR is a table with its class last. NAME-train.csv and NAME-test.csv are an
official split; any other table is cut into five stratified folds. The learner `auto` is lukas
with its defaults, and `quick`, `network` and `search` each change one option.
"""

import argparse
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path

from benchmarks import peers_targets as targets
from benchmarks.harness import machine
from benchmarks.peers_learners import LEARNERS, NoResult
from benchmarks.peers_measure import Score, Scores, cross_validate, fit_shuffled, footprint, warm_up
from benchmarks.peers_report import DASH, print_scores, print_shuffled, print_verdicts, score_text
from benchmarks.peers_tables import Table, find_tables, load_table


def parse_options() -> tuple[argparse.Namespace, list[Table]]:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, required=True, metavar="DIR", help="public tables")
    parser.add_argument("--tables", nargs="+", metavar="NAME", help="default: all in DIR")
    parser.add_argument("--without", nargs="+", default=[], metavar="NAME", help="tables to skip")
    parser.add_argument("--learners", nargs="+", choices=LEARNERS, default=list(LEARNERS))
    parser.add_argument(
        "--seeds", nargs="+", type=int, default=[0], help="of folds and learners; default: 0"
    )
    parser.add_argument(
        "--scores-only", action="store_true", help="skip shuffled labels and peak memory"
    )
    options = parser.parse_args()
    files = find_tables(options.data)
    wanted = dict.fromkeys(options.tables or files)
    if absent := [name for name in [*wanted, *options.without] if name not in files]:
        parser.error(f"{options.data} lacks {', '.join(absent)}")
    if not (names := [name for name in wanted if name not in options.without]):
        parser.error(f"no table to run in {options.data}")
    return options, [load_table(name, files[name]) for name in names]


def score_learner(learner: str, tables: Sequence[Table], seeds: Sequence[int]) -> dict[str, Score]:
    """Progress, with the reason for each dash, goes to standard error."""
    scores = {}
    for table in tables:
        try:
            scores[table.name] = score = cross_validate(learner, table, seeds)
            outcome = f"{score_text(score)} in {score.seconds:.2f} s"
        except NoResult as reason:
            outcome = f"{DASH} ({reason})"
        print(f"{learner} on {table.name}: {outcome}", file=sys.stderr)
    return scores


def check_defaults(
    tables: Sequence[Table], scores: dict[str, Score], options: argparse.Namespace
) -> Iterator[targets.Verdict]:
    """The targets that need no peer, on the tables that `auto` learned."""
    learned = [table for table in tables if table.name in scores]
    small = [table for table in learned if len(table.labels) <= targets.SMALL_ROWS]
    large = [table for table in learned if len(table.labels) > targets.SMALL_ROWS]
    if small:
        yield targets.on_small_tables({table.name: scores[table.name] for table in small})
    if options.scores_only or not learned:
        return
    seed = options.seeds[0]
    for table in large:
        yield targets.on_large_table(table.name, footprint(table, seed))
    shuffled = {table.name: fit_shuffled(table, seed) for table in learned}
    print_shuffled(shuffled)
    yield targets.on_shuffled_labels(shuffled)


def main() -> None:
    options, tables = parse_options()
    for learner in options.learners:
        try:
            warm_up(learner)
        except ModuleNotFoundError as error:
            sys.exit(f"{learner} needs {error.name}: pip install --editable '.[bench]'")
    seeds = ", ".join(map(str, options.seeds))
    print(f"{machine()}. Seeds: {seeds}. Seconds are processor time on one core.")
    scores: Scores = {
        learner: score_learner(learner, tables, options.seeds) for learner in options.learners
    }
    print_scores([table.name for table in tables], scores)
    own_verdicts = check_defaults(tables, scores.get("auto", {}), options)
    if verdicts := [*targets.against_peers(scores), *own_verdicts]:
        print_verdicts(verdicts)


if __name__ == "__main__":
    main()
