"""A rule together with what its learning left behind: the front, and how sure each rule is."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from numbers import Integral
from typing import Any, NamedTuple

from lukas.arrays import Floats
from lukas.data.labels import class_place
from lukas.errors import InputError
from lukas.logic.evaluation import Evaluator
from lukas.logic.formula import Value
from lukas.logic.rewrite.points import total_range
from lukas.logic.rule import Rule
from lukas.model.cut_offs import Catch, CutOff, best_for
from lukas.model.probabilities import Probabilities
from lukas.model.risks import Risks, gate_of, is_score, with_cut_off
from lukas.settings import UNCONSTRAINED, Constraints, Demand
from lukas.tables.readings import Reading

# A precision that rests on fewer rows than this is luck.
LEAST_FLAGGED = 10


class Estimate(NamedTuple):
    """The cross-validated accuracy on new rows, weighted as the training rows were."""

    accuracy: float
    standard_error: float
    folds: int

    @classmethod
    def of(cls, accuracy: float, rows: float, folds: int) -> "Estimate":
        # One imagined error and one success keep the spread above zero at 100%.
        share = (accuracy * rows + 1) / (rows + 2)
        return cls(accuracy, math.sqrt(share * (1 - share) / rows), folds)


@dataclass(frozen=True)
class Alternative:
    """A rule of the front: the best one that was found at its size.

    The rule that the learner chose has an `estimate`, since its choosing was cross-validated, and
    so has every points score. Of two classes they have an `estimated_auc` and a `catch` too.
    """

    rule: Rule
    train_accuracy: float
    probabilities: Probabilities | Risks = field(repr=False)
    estimate: Estimate | None = None
    estimated_auc: float | None = None
    catch: Catch | None = field(default=None, repr=False)
    # Of a points score: each total that a training row has, and one more, which flags nobody.
    cut_offs: tuple[CutOff, ...] = field(default=(), repr=False)

    @property
    def size(self) -> int:
        return self.rule.size

    def at_cut_off(self, total: int, rows: float) -> "Alternative":
        """The points score that fires from another total. The folds held out this many `rows`."""
        same = next((each for each in self.cut_offs if each.total >= total), self.cut_offs[-1])
        estimate = None
        if self.estimate and same.catch:
            estimate = Estimate.of(same.catch.accuracy, rows, self.estimate.folds)
        return replace(
            self,
            rule=with_cut_off(self.rule, total),
            train_accuracy=same.train_accuracy,
            estimate=estimate,
            catch=same.catch,
        )

    def mirrored(self) -> "Alternative":
        """With what it catches of the other class."""
        cut_offs = (
            each._replace(catch=each.catch and each.catch.mirrored()) for each in self.cut_offs
        )
        return replace(self, catch=self.catch and self.catch.mirrored(), cut_offs=tuple(cut_offs))


@dataclass(frozen=True)
class Model:
    """A rule and what is known of its learning. A text file of rules gives the rule alone."""

    rule: Rule
    target: str | None = None
    classes: tuple[Value, ...] = ()
    front: tuple[Alternative, ...] = ()
    # The columns of the training file in their order, if the rule was learned from a file.
    columns: tuple[Reading, ...] = ()
    positive: Value | None = None  # Of two classes, the one that recall and precision are about.
    demand: Demand | None = None
    constraints: Constraints = UNCONSTRAINED
    # What each class counted as in training, and so in every figure but `train_accuracy`.
    class_factors: tuple[float, ...] = ()
    observations: float = 0.0  # The training rows, with duplicates counted once.
    class_type: str | None = None  # NumPy's name for the type of the labels, if Python gave them.

    @property
    def chosen(self) -> Alternative:
        """The point of the front that holds the rule."""
        if self._chosen is None and self.front:
            raise InputError(
                "the rule was edited since it was learned, in more than a score's cut-off, "
                "so no probabilities or estimates are known for it"
            )
        if self._chosen is None:
            raise InputError(
                "nothing is known of this rule's training rows; "
                "that takes a model file as `lukas learn -o MODEL` writes it"
            )
        return self._chosen

    @property
    def knows_its_rule(self) -> bool:
        """Whether the rule is one that was learned. A score may have had its cut-off edited."""
        return self._chosen is not None

    @property
    def is_as_learned(self) -> bool:
        """Whether not even its cut-off was edited."""
        return any(point.rule == self.rule for point in self.front)

    @property
    def knows_true_risks(self) -> bool:
        """A class that had no weight leaves nothing to work back from."""
        return self.knows_its_rule and 0 not in self.class_factors

    @property
    def _chosen(self) -> Alternative | None:
        for point in self.front:
            if point.rule == self.rule:
                return point
            if point.cut_offs and is_score(self.rule):
                total = gate_of(self.rule).k
                if with_cut_off(point.rule, total) == self.rule:
                    return point.at_cut_off(total, self.observations)
        return None

    @property
    def demand_remark(self) -> str:
        """What the demand means for this rule, which may be another size's than it was set for."""
        chosen, demand = self.chosen, self.demand
        if not self.is_as_learned:
            return f"the cut-off was edited since it was set for {demand}"
        if demand and demand.miss_cost is None and len(self.front) > 1:
            if chosen.catch is None:
                return f"this rule may not have {demand}, which another size was learned for"
            if chosen.catch.surplus(demand) < 0:
                return f"this rule falls short of {demand}; a longer one may not"
        return f"{'the cut-off is set' if chosen.cut_offs else 'learned'} for {demand}"

    def pick(self, size: int) -> "Model":
        """The model with the largest rule of the front that has at most `size` tests."""
        return replace(
            self, rule=self.front[largest_up_to(size, [p.size for p in self.front])].rule
        )

    def about(self, positive: Any) -> "Model":
        """The same rules, with recall and precision said of this class."""
        require_two_classes(self.classes, "a positive class")
        named = self.classes[class_place(positive, self.classes)]
        if named == self.positive:
            return self
        front = tuple(point.mirrored() for point in self.front)
        # What never lowers the risk of one class never raises that of the other.
        own = self.constraints
        turned = replace(own, increasing=own.decreasing, decreasing=own.increasing)
        return replace(self, positive=named, front=front, demand=None, constraints=turned)

    def meeting(self, demand: Demand) -> "Model":
        """The model in which each points score has the cut-off that meets the demand."""
        if not self.chosen.cut_offs:
            raise InputError(
                "this rule is no points score, so it has no cut-off to move; "
                f"learn it again for {demand}"
            )
        if self.class_factors:
            raise InputError(f"the class weights have set the cut-off; learn again for {demand}")

        def moved(point: Alternative, insists: bool) -> Alternative:
            if not point.cut_offs:
                return point
            return point.at_cut_off(self._cut_off(point, demand, insists), self.observations)

        front = tuple(moved(point, insists=False) for point in self.front)
        return replace(self, rule=moved(self.chosen, insists=True).rule, front=front, demand=demand)

    def predict_proba(self, table: Any) -> Floats:
        """Rows × `classes`."""
        return self.chosen.probabilities.of(self.rule, self.classes, Evaluator.of(table))

    def unweighted(self, shares: Floats) -> Floats:
        """Probabilities, as rows × `classes`, with the class weights taken out again."""
        if not self.class_factors:
            return shares
        shares = shares / self.class_factors
        return shares / shares.sum(axis=1, keepdims=True)

    @property
    def true_risks(self) -> list[float]:
        """Of a score that was learned with class weights, its table of risks without them."""
        if not (self.class_factors and self.knows_true_risks):
            return []
        if not isinstance(risks := self.chosen.probabilities, Risks):
            return []
        own = self.classes.index(self.rule.labels[0])
        return self.unweighted(risks.table(self.rule, self.classes))[:, own].tolist()

    def _cut_off(self, point: Alternative, demand: Demand, insists: bool) -> int:
        if demand.miss_cost is None:
            catches = [(each.catch, each.total) for each in point.cut_offs if each.catch]
            if not catches:
                raise InputError(f"this score was not cross-validated; learn it again for {demand}")
            if demand.precision:
                least = min(LEAST_FLAGGED / self.observations, max(c.flagged for c, _ in catches))
                catches = [(catch, total) for catch, total in catches if catch.flagged >= least]
            return best_for(demand, catches, insists)
        risks, odds = point.probabilities, demand.miss_cost
        assert isinstance(risks, Risks)
        least = (1 if point.rule.labels[0] == self.positive else odds) / (1 + odds)
        lowest, highest = total_range(gate_of(point.rule).points)
        return next((at for at in range(lowest, highest + 1) if risks.at(at) > least), highest + 1)


def largest_up_to(size: int, sizes: Sequence[int]) -> int:
    """The place of the largest of a front's sizes that is at most `size`."""
    if not isinstance(size, Integral):
        raise InputError(f"the size must be a whole number, not {size!r}")
    if not (fitting := [each for each in sizes if each <= size]):
        listed = f"its sizes are {', '.join(map(str, sizes))}" if sizes else "it is empty"
        raise InputError(f"the front has no rule of size {size} or less; {listed}")
    return sizes.index(max(fitting))


def require_two_classes(classes: Sequence[Value], what: str) -> None:
    if len(classes) != 2:
        raise InputError(f"{what} needs a target of two classes, and this has {len(classes)}")
