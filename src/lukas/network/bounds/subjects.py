"""What can be bounded and what can be assumed, from a caller's arguments.

Each has a form in a circuit, for the search, and a plain evaluation, which confirms what it finds.
"""

from collections.abc import Iterable, Mapping, Sequence
from os import PathLike
from typing import Any, NamedTuple

import numpy as np

from lukas.arrays import Flags, Floats
from lukas.errors import InputError
from lukas.logic.evaluation import Evaluator
from lukas.logic.formula import Formula, Leaf, Value, Variable, leaves
from lukas.logic.quantity import Quantity
from lukas.logic.rule import HOLDS_FROM, Rule
from lukas.logic.text.parser import as_formula
from lukas.network.bounds.circuit import Circuit, Sum
from lukas.network.formats.reading import is_onnx_name
from lukas.network.network import Network

# A premise whose degree is this near 1 is met, apart from rounding.
ROUNDING = 1e-11

Columns = Mapping[str, Floats]


class Output(NamedTuple):
    """One output of a network."""

    network: Network
    place: int


class Region(NamedTuple):
    """The inputs to which a rule gives a class."""

    rule: Rule
    label: Value

    @property
    def branches(self) -> list[int]:
        return [place for place, label in enumerate(self.rule.labels) if label == self.label]


Subject = Formula | Quantity | Output
Premise = Formula | Region


def as_network(given: Any) -> Network | None:
    """The network that the argument is, or names, or holds."""
    if isinstance(given, PathLike) or (isinstance(given, str) and is_onnx_name(given)):
        return Network.load(str(given))
    is_model = hasattr(given, "fit") and not hasattr(given, "rule_")
    return Network.of(given) if is_model or isinstance(given, Network) else None


def as_subjects(given: Sequence[Any], output: int | str | None) -> list[Subject]:
    """`output` chooses from each network that has several, or else from those that have one."""
    networks = list(map(as_network, given))
    widest = max((network.outputs for network in networks if network), default=0)
    if output is not None and not widest:
        raise InputError("only a network has outputs to choose from")
    subjects: list[Subject] = []
    for each, network in zip(given, networks, strict=True):
        each = getattr(each, "rule_", each)
        if network is not None:
            place = network.place_of(output if network.outputs > 1 or widest == 1 else None)
            subjects.append(Output(network, place))
        elif isinstance(each, Rule):
            raise InputError(
                "a rule gives a class and no number; give it under --given (premises= in Python)"
            )
        else:
            subjects.append(each if isinstance(each, Quantity) else as_formula(each))
    return subjects


def as_premises(given: Any, label: Value | None = None) -> list[Premise]:
    """A rule without a class stands for `label`, or else for the class of its first line."""
    is_single = isinstance(given, str) or _is_pair(given) or not isinstance(given, Iterable)
    premises: list[Premise] = []
    for each in [given] if is_single else given:
        subject, own = each if _is_pair(each) else (each, label)
        rule = getattr(subject, "rule_", subject)
        if isinstance(rule, Rule):
            own = rule.labels[0] if own is None else label_among(own, rule.labels, "the rule")
            premises.append(Region(rule, own))
        else:
            premises.append(as_formula(each))
    return premises


def label_among(label: Value, labels: Sequence[Value], owner: str) -> Value:
    """The class that equals this one, or is spelled like it."""
    for each in labels:
        if each == label or str(label) in (str(each), f"{each}".removesuffix(".0")):
            return each
    listed = ", ".join(dict.fromkeys(map(str, labels)))
    raise InputError(f"{owner} has no class '{label}'; its classes are {listed}")


def _is_pair(given: Any) -> bool:
    return (
        isinstance(given, tuple)
        and len(given) == 2
        and isinstance(getattr(given[0], "rule_", given[0]), Rule)
        and isinstance(given[1], str | int | float | np.generic)
    )


def tests_of(part: Subject | Premise) -> list[Leaf]:
    if isinstance(part, Output):
        return list(part.network.leaves)
    holder = part.rule if isinstance(part, Region) else part
    formulas = [holder] if isinstance(holder, Formula) else holder.formulas
    return [leaf for formula in formulas for leaf in leaves(formula)]


def sum_of(subject: Subject, circuit: Circuit) -> Sum:
    if isinstance(subject, Output):
        return circuit.output(*subject)
    if isinstance(subject, Formula):
        return circuit.degree(subject)
    terms = [(amount, circuit.single(circuit.degree(each))) for amount, each in subject.terms]
    return circuit.single(Sum.of(terms, float(subject.base)))


def values_of(subject: Subject, columns: Columns) -> Floats:
    if isinstance(subject, Output):
        return subject.network.outputs_of(inputs_of(subject.network, columns))[:, subject.place]
    return subject.evaluate(columns) if isinstance(subject, Formula) else subject.predict(columns)


def as_columns(point: Mapping[str, float]) -> Columns:
    return {name: np.array([value]) for name, value in point.items()}


def inputs_of(network: Network, columns: Columns) -> Floats:
    rows = Evaluator(columns)
    signals = [
        columns[leaf.column] if isinstance(leaf, Variable) else rows.degrees(leaf)
        for leaf in network.leaves
    ]
    return np.reshape(signals, (len(signals), rows.rows)).T


def impose(premise: Premise, circuit: Circuit) -> None:
    if isinstance(premise, Formula):
        circuit.require(circuit.degree(premise), low=1.0)
        return
    degrees = list(map(circuit.degree, premise.rule.formulas))
    if len(places := premise.branches) == 1:
        for degree in degrees[: places[0]]:
            circuit.require(degree, high=HOLDS_FROM)
        for degree in degrees[places[0] : places[0] + 1]:
            circuit.require(degree, low=HOLDS_FROM)
        return
    # A branch decides where no margin against it is above 0: its own, or that of an earlier one.
    fires = [Sum.of([(1, degree)], -HOLDS_FROM) for degree in degrees]
    against = [[*fires[:place], *(-own for own in fires[place : place + 1])] for place in places]
    circuit.require(circuit.greatest([-circuit.greatest(each) for each in against]), low=-ROUNDING)


def meets(premise: Premise, columns: Columns) -> Flags:
    if isinstance(premise, Formula):
        return premise.evaluate(columns) >= 1 - ROUNDING
    return np.isin(premise.rule.decide(columns), premise.branches)
