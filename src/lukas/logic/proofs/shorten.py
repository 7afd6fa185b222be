"""Cutting dead weight from a formula, with a proof for every cut.

A sample of rows rules out nearly all replacements. More rows are bred from those that come
closest to testing the rest, and only what still survives goes to z3. Nothing reads the clock.
"""

from collections.abc import Sequence

import numpy as np

from lukas.arrays import Floats, Ints
from lukas.logic.formula import Formula, Variable, is_deeper_than, leaves
from lukas.logic.proofs.replacements import Replacements
from lukas.logic.proofs.samples import Sample, random_degrees
from lukas.logic.proofs.sites import Site, Windows, sites_under
from lukas.logic.proofs.solver import Answer, Budget, find_difference
from lukas.logic.rewrite.lattice import with_min_or_max
from lukas.logic.rewrite.normal_form import negation_normal
from lukas.logic.rewrite.points import gathered
from lukas.logic.rewrite.pure import is_pure
from lukas.logic.rewrite.pure import pure as purified
from lukas.logic.rewrite.readable import negations, readable
from lukas.logic.rewrite.simplify import simplify as rewritten
from lukas.logic.text.parser import MAX_DEPTH, as_formula
from lukas.logic.truth_table import require_values

# The work grows with the square of the size or faster. Larger formulas are only rewritten.
MAX_SHORTENED_SIZE = 200
# Enough to clear most sites at once, and few enough that NumPy's overhead is half the cost.
FIRST_ROWS = 512
# Each round of breeding adds this many rows, shared among the sites still in doubt.
BRED_ROWS = 512
# A round costs less than one question to z3, and reaches a level or two deeper than the last.
BREEDING_ROUNDS = 6
# The rows that a site breeds from: a few, so that they do not all share one blind spot.
PARENTS = 8
# The chance that a bred row draws a cell anew: low enough that it still reaches its site.
MUTATION = 0.25
# z3's steps for one question: some tenths of a second, where most questions take a hundredth.
PROOF_STEPS = 4_000_000
# Questions that end without a proof, before the formula is left as it is.
MOST_FAILURES = 40
# The same for those that use up their steps, which are the slow ones.
MOST_UNSETTLED = 3


def simplify(formula: Formula | str, values: int | None = None, pure: bool = False) -> Formula:
    """Shorten a formula to one that is proved equivalent. A shorter one may exist.

    Parameters
    ----------
    formula : Formula or str
    values : int, optional
        The number of evenly spaced truth values. By default variables range over all of [0, 1].
    pure : bool, default=False
        Whether to use only `not`, `and`, `or` and `->`.

    Returns
    -------
    Formula
        No longer than the given one, unless `pure` rules out a connective of it.

    Examples
    --------
    >>> import lukas
    >>> lukas.simplify("x and (x -> y)")
    lukas.parse('min(x, y)')
    """
    formula = as_formula(formula)
    if pure and not is_pure(formula):
        formula = purified(shorten(formula, values))
    shortest = shorten(formula, values, pure)
    if not pure and (weighted := gathered(shortest)).size < shortest.size:
        shortest = shorten(weighted, values)
    return min(shortest, _worded(shortest) or shortest, key=negations)


def shorten(formula: Formula, values: int | None = None, pure: bool = False) -> Formula:
    """An equivalent formula that is no larger. With `pure`, a pure formula stays pure."""
    if values is not None:
        require_values(values)
    plain = _tidied(formula, pure)
    if not 0 < plain.size <= MAX_SHORTENED_SIZE:
        return plain
    cutter = _Cutter(plain, values, pure)
    shortest = plain
    while shortest.size and (shorter := cutter.cut(negation_normal(shortest))):
        shortest = _tidied(shorter, pure)
    return plain if shortest is plain else _worded(shortest) or plain


def _worded(formula: Formula) -> Formula | None:
    """The formula as a person would write it, unless that is too deep to parse."""
    only_variables = all(isinstance(leaf, Variable) for leaf in leaves(formula))
    result = readable(formula, implications=only_variables)
    return None if is_deeper_than(result, MAX_DEPTH) else result


def _tidied(formula: Formula, pure: bool) -> Formula:
    simpler = rewritten(formula)
    if pure and is_pure(formula):
        # Rewriting can join an `and` and an `or` into `exactly`.
        simpler = purified(simpler)
    return simpler if simpler.size <= formula.size else formula


class _Cutter:
    """Finds one cut at a time, and keeps the rows that it has gathered for the next."""

    def __init__(self, formula: Formula, values: int | None, pure: bool) -> None:
        self._values, self._pure = values, pure
        self._tests = list(dict.fromkeys(leaves(formula)))
        self._generator = np.random.default_rng(0)
        self._cells = self._random(FIRST_ROWS)
        self._rounds = self._failures = self._unsettled = 0

    def cut(self, formula: Formula) -> Formula | None:
        """A smaller formula that is proved equivalent, if one turns up."""
        # Tidying merges sets of values, and so makes tests that the rows lack.
        if new := [test for test in dict.fromkeys(leaves(formula)) if test not in self._tests]:
            cells = random_degrees(new, self._values, self._cells.shape[1], self._generator)
            self._tests, self._cells = self._tests + new, np.concatenate([self._cells, cells])
        sites = list(sites_under(Site(formula)))
        pieces = [site.formula for site in sites]
        while self._failures < MOST_FAILURES and self._unsettled < MOST_UNSETTLED:
            windows = Windows(Sample(self._tests, self._cells))
            replacements = Replacements(pieces, windows, self._pure)
            offers = [(site, offer) for site in sites if (offer := replacements.at(site))]
            if not offers:
                break
            sites = [site for site, _ in offers]
            if self._rounds < BREEDING_ROUNDS:
                self._breed(sites, windows)
                continue
            site, offer = min(offers, key=lambda pair: pair[1].size - pair[0].formula.size)
            rewritings = list(site.rewritings(offer))
            answer = self._ask(rewritings, windows.sample)
            if answer.is_proof:
                return rewritings[-1][1]
            self._failures += 1
            if answer.row is None:
                self._unsettled += 1
                sites.remove(site)
            else:
                self._add(np.array([[answer.row.get(test, 0.0)] for test in self._tests]))
        return None if self._pure else with_min_or_max(formula)

    def _ask(self, rewritings: Sequence[tuple[Formula, Formula]], sample: Sample) -> Answer:
        """A row on which the outermost pair differs, or a proof that there is none."""
        # The innermost pair that seems to agree is the easiest, and it settles all around it.
        whole = rewritings[-1]
        inner = next((pair for pair in rewritings if sample.agree(*pair)), whole)
        for pair in [inner] if inner is whole else [inner, whole]:
            answer = find_difference(*pair, self._values, Budget(steps=PROOF_STEPS))
            if answer.is_proof:
                break
        return answer

    def _breed(self, sites: Sequence[Site], windows: Windows) -> None:
        self._rounds += 1
        parents = np.concatenate([self._closest_rows(site, windows) for site in sites])
        cells = self._cells[:, self._generator.choice(parents, BRED_ROWS)]
        mutated = self._generator.random(cells.shape) < MUTATION
        self._add(np.where(mutated, self._random(BRED_ROWS), cells))

    def _closest_rows(self, site: Site, windows: Windows) -> Ints:
        """The rows on which the site and those around it have the least room."""
        # A little chance among near ties keeps the rounds from breeding the same rows again.
        room = self._generator.random(windows.sample.rows)
        around: Site | None = site
        while around:
            room += windows.of(around).width
            around = around.parent
        return np.argsort(room, kind="stable")[:PARENTS]

    def _random(self, rows: int) -> Floats:
        return random_degrees(self._tests, self._values, rows, self._generator)

    def _add(self, cells: Floats) -> None:
        self._cells = np.concatenate([self._cells, cells], axis=1)
