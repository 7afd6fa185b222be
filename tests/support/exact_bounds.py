"""Networks and formulas in z3's exact fractions, and the linear pieces of a small network."""

import itertools
import operator
from fractions import Fraction
from functools import reduce

import numpy as np
import z3
from scipy.optimize import linprog

from lukas import Network
from lukas.logic import formula as f

COMPARISONS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}


def exact(number):
    return z3.RealVal(Fraction(float(number)))


def least(one, other):
    return z3.If(one < other, one, other)


def greatest(one, other):
    return z3.If(one > other, one, other)


def clip(total):
    return least(greatest(total, exact(0)), exact(1))


def term(subject):
    """The first output of a network, or the degree of a formula."""
    if isinstance(subject, Network):
        signals = list(map(term, subject.leaves))
        for layer in subject.layers:
            sums = [
                exact(bias) + z3.Sum([exact(w) * x for w, x in zip(row, signals, strict=True)])
                for row, bias in zip(layer.weights, layer.biases, strict=True)
            ]
            slope = exact(1 if layer.activation == "linear" else layer.slope)
            is_clip = layer.activation == "clip"
            signals = [clip(z) if is_clip else z3.If(z > 0, z, slope * z) for z in sums]
        return signals[0]
    if isinstance(subject, f.Leaf):
        return _test(subject, z3.Real(subject.column))
    if isinstance(subject, f.Constant):
        return exact(subject.value)
    parts = list(map(term, subject.operands))
    total = z3.Sum(parts)
    match subject:
        case f.Not():
            return 1 - total
        case f.And():
            return clip(total - len(parts) + 1)
        case f.Or():
            return clip(total)
        case f.Implies():
            return clip(1 - parts[0] + parts[1])
        case f.Iff():
            return 1 - z3.Abs(parts[0] - parts[1])
        case f.Min() | f.Max():
            return reduce(least if isinstance(subject, f.Min) else greatest, parts)
        case f.AtLeast(_, k):
            return clip(z3.Sum(list(map(operator.mul, subject.weights, parts))) - k + 1)
        case f.AtMost(_, k):
            return clip(k + 1 - total)
    return clip(1 - z3.Abs(total - subject.k))


def _test(leaf, cell):
    match leaf:
        case f.Threshold(_, comparison, bound):
            return z3.If(COMPARISONS[comparison](cell, exact(bound)), exact(1), exact(0))
        case f.OneOf(_, values):
            return z3.If(z3.Or([cell == exact(each) for each in values]), exact(1), exact(0))
        case f.Ramp(_, rising, low, high):
            share = clip((cell - exact(low)) / (exact(high) - exact(low)))
            return share if rising else 1 - share
    return cell


def can_hold(condition, ranges):
    solver = z3.Solver()
    for name, (low, high) in ranges.items():
        solver.add(exact(low) <= z3.Real(name), z3.Real(name) <= exact(high))
    solver.add(condition)
    answer = solver.check()
    assert answer != z3.unknown
    return answer == z3.sat


def ends_by_pieces(network, ranges):
    """The least and greatest output of ReLUs under a linear layer, by a program for each piece."""
    *hidden, last = network.layers
    values = []
    for pattern in itertools.product((0, 1), repeat=sum(layer.width for layer in hidden)):
        signals, rows, states = np.eye(len(ranges), len(ranges) + 1), [], iter(pattern)
        for layer in [*hidden, last]:
            sums = layer.weights @ signals
            sums[:, -1] += layer.biases
            if layer is not last:
                on = np.array(list(itertools.islice(states, layer.width)))[:, None]
                rows.append(np.where(on, -sums, sums))
                signals = np.where(on, sums, layer.slope * sums)
        walls = np.vstack(rows)
        for sign in (1, -1):
            piece = linprog(sign * sums[0, :-1], walls[:, :-1], -walls[:, -1], bounds=ranges)
            if not piece.success:
                break
            values.append(sign * piece.fun + sums[0, -1])
    return min(values), max(values)


def random_network(random, widths, activations, *, whole=False, names=None):
    layers = []
    for (fan_in, width), name in zip(itertools.pairwise(widths), activations, strict=True):
        numbers = random.normal(0, 1, (width, fan_in + 1))
        numbers = np.rint(numbers) if whole else numbers
        slope = random.choice([0.125, -1, 2]) if name == "leaky_relu" else None
        layers.append((numbers[:, 1:], numbers[:, 0], name, slope))
    return Network(names or [f"x{place}" for place in range(widths[0])], layers)


def random_formula(random, tests, depth):
    """Text, over any of the connectives."""
    if depth == 0 or random.random() < 0.1:
        return str(random.choice(tests))
    a, b, c = (f"({random_formula(random, tests, depth - 1)})" for _ in range(3))
    k = random.integers(1, 3)
    return str(
        random.choice(
            [
                *(f"{a} {word} {b}" for word in ("and", "or", "->", "<->", "and not", "or not")),
                *(f"{word}({a}, {b})" for word in ("min", "max")),
                *(f"{word} {k} of ({a}, {b}, {c})" for word in ("at least", "at most", "exactly")),
                f"at least {k} points from (3 if {a}, -2 if {b}, 1 if {c})",
            ]
        )
    )
