"""Learning by the paper's method: no folds and no search, only one network after another."""

from functools import partial

from lukas.learner.fitting import Fitting
from lukas.learner.front import Draft, Front
from lukas.learner.problem import FINAL, Problem
from lukas.network.training.paper import PAPER_TOLERANCE
from lukas.runtime.clock import Clock
from lukas.runtime.progress import Progress
from lukas.runtime.restarts import restarts


def by_the_paper(problem: Problem, clock: Clock, report: Progress) -> list[Draft]:
    """The first network within the paper's tolerance or else the most accurate, then the rest."""
    fitting = Fitting(problem, None, problem.rng(FINAL), [problem.start] if problem.start else [])
    drafts, count = [fitting.majority], problem.budget.paper_attempts
    task = partial(_one_network, fitting)
    with restarts(task, count, problem.settings.jobs, clock, problem) as results:
        for index, found in enumerate(results):
            drafts += found
            report((index + 1) / count, f"network {index + 1}")
            if drafts[-1].errors < PAPER_TOLERANCE * problem.cases.weights.sum():
                break
    front = Front.of(drafts)
    if problem.settings.constraints.required:
        drafts += fitting.admitted([fitting.majority])
        front = Front.of(drafts).without_constant()
    *others, chosen = front.drafts
    return [chosen, *others]


def _one_network(fitting: Fitting, attempt: int, clock: Clock) -> list[Draft]:
    return fitting.networks([attempt], clock)
