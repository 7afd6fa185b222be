"""`lukas.prove`: claims about formulas go to z3, and those about networks or ranges to bounds."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np

from lukas.arrays import Floats
from lukas.errors import InputError
from lukas.logic.formula import FALSE, TRUE, Formula, Value, Variable, is_deeper_than
from lukas.logic.proofs.claims import Verdict, prove_formula
from lukas.logic.text.parser import MAX_DEPTH
from lukas.logic.truth_table import require_values
from lukas.network.bounds.call import clock_for, difference, difference_sum
from lukas.network.bounds.circuit import Circuit, Sum
from lukas.network.bounds.domain import Domain, Objective
from lukas.network.bounds.search import run
from lukas.network.bounds.subjects import (
    Columns,
    Output,
    Premise,
    Region,
    Subject,
    as_network,
    as_premises,
    as_subjects,
    inputs_of,
    label_among,
    tests_of,
)
from lukas.network.network import Network
from lukas.network.to_formula import to_formula
from lukas.runtime.clock import Clock

# A network whose formula is longer is better bounded as it is.
MOST_LEAVES = 2_000
# Each truth value of each input is a unit of the circuit.
MOST_VALUES = 101


def prove(
    formula: Any,
    equals: Any = None,
    *,
    premises: Any = (),
    values: int | None = None,
    time_limit: float | None = 60.0,
    ranges: Any = None,
    output: int | str | None = None,
    gives: Value | None = None,
) -> Verdict:
    """Prove or refute that a formula or network is always 1, equals another, or gives a class.

    A claim about formulas is decided exactly. One about a network with real weights, a class or
    ranges is decided to within the tolerance of `bound`.

    Parameters
    ----------
    formula : Formula, str, Network or a fitted MLP
    equals : the same, optional
        The other formula or network.
    premises : iterable of Formula, str, Rule or (Rule, class), default=()
        The claim is made only where each formula is 1, and each rule gives its class.
    values : int, optional
        The number of evenly spaced truth values. By default variables range over all of [0, 1].
    time_limit : float or None, default=60.0
        Seconds after which the answer is left unknown.
    ranges : mapping or DataFrame, optional
        As for `bound`. With ranges, formulas may hold tests such as `age > 50`.
    output : int or str, optional
        Which of a network's outputs.
    gives : str, int or float, optional
        Claim that the network gives this class: that no other output is greater, or that its one
        output is on that side of one half. A rule among the premises stands for this class too.

    Returns
    -------
    Verdict
        True only if the claim is proved.

    Examples
    --------
    >>> import lukas
    >>> lukas.prove("y", premises=["x", "x -> y"]).holds
    True
    >>> lukas.prove("max(x, not x)", values=3)
    Verdict(holds=False, counterexample={'x': 0.5})
    >>> network = lukas.Network(["x", "y"], [([[1, 1]], [-1], "relu")])
    >>> lukas.prove(network, equals="x and y").holds
    True
    """
    if isinstance(premises, Iterator):
        premises = list(premises)
    assumed = as_premises(premises, gives)
    clock = clock_for(time_limit)
    if gives is not None:
        network = as_network(formula)
        if network is None or equals is not None or output is not None:
            raise InputError("a claim of a class is about one network, with all its outputs")
        domain = _domain([Output(network, 0)], assumed, ranges, values)
        place = network.labels.index(label_among(gives, network.labels, "the network"))
        return _verdict(_margins(network, place, domain.circuit), domain, clock)
    subjects = as_subjects([formula, TRUE if equals is None else equals], output)
    if ranges is None and not any(isinstance(each, Region) for each in assumed):
        if all(isinstance(each, Formula) for each in subjects):
            # As they were given, since only text shows whether a doubtful name stood in backticks.
            return prove_formula(
                formula, equals, premises=premises, values=values, time_limit=time_limit
            )
        if formulas := _plain_formulas([*subjects, *assumed]):
            one, other, *given = formulas
            return prove_formula(one, other, premises=given, values=values, time_limit=time_limit)
    domain = _domain(subjects, assumed, ranges, values)
    total = difference_sum(subjects, domain.circuit)
    gaps = [(Sum.of([(sign, total)]), partial(difference, subjects, sign)) for sign in (-1, 1)]
    return _verdict(gaps, domain, clock)


def is_vacuous(premises: Sequence[Premise], ranges: Any, **terms: Any) -> bool:
    """Whether the premises are proved never to hold together, so that even 0 follows from them."""
    tests = [leaf for premise in premises for leaf in tests_of(premise)]
    own = {leaf.column: ranges[leaf.column] for leaf in tests if leaf.column in (ranges or ())}
    is_plain = ranges is None and all(isinstance(leaf, Variable) for leaf in tests)
    return bool(prove(FALSE, premises=premises, ranges=None if is_plain else own, **terms))


def _plain_formulas(parts: Sequence[Subject | Premise]) -> list[Formula] | None:
    """Each part as a formula of plain variables, if all are or have one."""
    formulas = []
    for part in parts:
        if (
            isinstance(part, Output)
            and part.network.is_lukasiewicz
            and part.network.is_crystallized
        ):
            with suppress(InputError):
                part = to_formula(part.network, most_leaves=MOST_LEAVES, points=True)
        if not isinstance(part, Formula) or is_deeper_than(part, MAX_DEPTH):
            return None
        formulas.append(part)
    tests = [leaf for part in parts for leaf in tests_of(part)]
    kept = {leaf for formula in formulas for leaf in tests_of(formula)}
    # A counterexample must name every input, even one that the network passes over.
    return formulas if all(isinstance(leaf, Variable) and leaf in kept for leaf in tests) else None


def _domain(
    subjects: Sequence[Subject], premises: Sequence[Premise], ranges: Any, values: int | None
) -> Domain:
    if values is None:
        return Domain(subjects, premises, ranges)
    require_values(values)
    tests = [leaf for part in (*subjects, *premises) for leaf in tests_of(part)]
    if ranges is not None or not all(isinstance(leaf, Variable) for leaf in tests):
        raise InputError("truth values are for plain variables, and go with no ranges or tests")
    if values > MOST_VALUES:
        raise InputError(f"a claim about this network takes up to {MOST_VALUES} truth values")
    return Domain(subjects, premises, None, {leaf.column: int(values) for leaf in tests})


def _margins(network: Network, place: int, circuit: Circuit) -> list[tuple[Sum, Objective]]:
    """By how much each other class is ahead of the one at this place."""
    # A sigmoid and a softmax keep the order of their sums.
    is_chance = network.layers[-1].activation.gives_probabilities
    half = 0.0 if is_chance else 0.5

    def lead(rival: int, columns: Columns) -> Floats:
        scores = (network.last_sums if is_chance else network.outputs_of)(
            inputs_of(network, columns)
        )
        if network.outputs == 1:
            scores = np.hstack([np.full_like(scores, half), scores])
        return scores[:, rival] - scores[:, place]

    sums = circuit.last_sums(network) if is_chance else circuit.outputs(network)
    sums = [Sum((), half), *sums] if network.outputs == 1 else sums
    rivals = [rival for rival in range(len(sums)) if rival != place]
    return [(sums[rival].minus(sums[place]), partial(lead, rival)) for rival in rivals]


def _verdict(faults: Sequence[tuple[Sum, Objective]], domain: Domain, clock: Clock) -> Verdict:
    """The claim is that none of these sums is ever above the tolerance."""
    most = domain.tolerance
    searches = [domain.search(total, objective, lambda _: most) for total, objective in faults]
    run(searches, clock, lambda: any(search.best.value > most for search in searches))
    for search, (_, objective) in zip(searches, faults, strict=True):
        if search.best.point is not None and search.best.value > most:
            # A counterexample need not be the worst, so it can be round.
            floor = math.nextafter(max(most, search.best.value / 2), math.inf)
            point = domain.rounded(search.best.point, objective, floor)
            return Verdict(False, domain.named(point), most)
    return Verdict(True if all(search.limit <= most for search in searches) else None, None, most)
