"""The kernels against the plain evaluator, on the trees that real walks pass through."""

import numpy as np
import pytest

from lukas.logic.formula import Variable
from lukas.logic.rule import Branch, Rule
from lukas.runtime.clock import Clock
from lukas.search.annealer import Annealer, schedule
from lukas.search.kernels.moves import Move
from lukas.search.packing import Vocabulary
from lukas.search.repertoire import CONNECTIVES, PLAIN_JOINS, Repertoire
from lukas.search.rows import Bitsets, goal_of, graded_rows

LIST_MOVES = {Move.ADD_BRANCH, Move.MOVE_BRANCH, Move.RELABEL}
GRADED_MOVES = {Move.MIN_MAX, Move.REJOIN, Move.SALVAGE, Move.REMOVE_AND_REJOIN}
# So hot and so cheap that the walk meets every gate at every size.
WILD = schedule(3000, temperature=(50, 5), price=(0.01, 0.01))


def annealer_over(names, moves, rng, classes=2, joins=PLAIN_JOINS):
    variables = [Variable(name) for name in names]
    annealer = Annealer(
        Vocabulary(variables), Repertoire(dict.fromkeys(moves, 1), joins), 14, rng, classes
    )
    annealer.start_from(Rule((Branch(1, variables[0]),), 0))
    return annealer


def found_by(annealer):
    sizes = np.flatnonzero(np.isfinite(annealer.losses))
    assert len(sizes) > 8
    return [(size, annealer.losses[size], annealer.best_at(size)) for size in sizes]


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize(("top", "variables", "rows"), [(1, 3, 128), (4, 6, 256), (31, 20, 6400)])
def test_graded_losses_are_those_of_the_evaluator(top, variables, rows, seed):
    rng = np.random.default_rng(seed)
    inputs = rng.integers(top + 1, size=(rows, variables), dtype=np.uint8)
    target = rng.integers(top + 1, size=rows, dtype=np.uint8)
    table = {f"x{place}": inputs[:, place] / top for place in range(variables)}
    annealer = annealer_over(
        table, set(Move) - LIST_MOVES, rng, joins=dict.fromkeys(CONNECTIVES, 1)
    )
    annealer.run(
        graded_rows(inputs, goal_of(target, 0, top), top, annealer.nodes, folds=seed), WILD, Clock()
    )
    for size, loss, rule in found_by(annealer):
        [formula] = rule.formulas
        assert formula.size == size
        assert loss == pytest.approx(np.abs(formula.evaluate(table) - target / top).sum(), abs=1e-4)


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize(("rows", "conditions", "classes"), [(50, 5, 2), (1500, 300, 4)])
def test_crisp_losses_are_those_of_the_evaluator(rows, conditions, classes, seed):
    rng = np.random.default_rng(seed)
    holds = rng.random((conditions, rows)) < 0.5
    labels, weights = rng.integers(classes, size=rows), rng.choice([0.5, 1, 2, 7], size=rows)
    table = {f"x{place}": holds[place] for place in range(conditions)}
    annealer = annealer_over(table, set(Move) - GRADED_MOVES, rng, classes)
    bitsets = Bitsets.pack(lambda rows: holds[:, rows], labels, weights, classes)
    annealer.run(bitsets.rows(annealer.nodes), WILD, Clock())
    for size, loss, rule in found_by(annealer):
        assert rule.size == size
        assert loss == pytest.approx(weights[rule.predict(table) != labels].sum(), rel=1e-5)


def test_packing_keeps_the_meaning_of_every_connective():
    from lukas import parse, truth_table

    formula = parse(
        "not (a <-> b) or min(a, not max(b, c)) and at most 1 of (a, b, c)"
        " or (exactly 2 of (a, b, not c) -> not exactly 1 of (a, b, c))"
    )
    vocabulary = Vocabulary([Variable(name) for name in "abc"])
    rule = vocabulary.unpack(vocabulary.pack(Rule((Branch(3, formula),), 2), 20))
    [unpacked] = rule.formulas
    table = truth_table(formula)
    assert (rule.labels, rule.size) == ((3, 2), formula.size)
    assert unpacked.evaluate(table) == pytest.approx(table["value"].to_numpy())
