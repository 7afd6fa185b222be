"""A rule together with what its learning left behind: the front, and how sure each rule is."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from numbers import Integral
from typing import TYPE_CHECKING, Any, Generic, NamedTuple, TypeVar

from lukas.arrays import Floats
from lukas.data.labels import class_place
from lukas.errors import InputError
from lukas.logic.evaluation import Evaluator
from lukas.logic.formula import Value
from lukas.logic.rewrite.points import total_range
from lukas.logic.rule import Rule
from lukas.model.cut_offs import Catch, CutOff, best_for
from lukas.model.horizon import Horizon
from lukas.model.probabilities import Probabilities
from lukas.model.risks import Risks, differ_in_cut_off_alone, gate_of, with_cut_off
from lukas.model.stability import Stability
from lukas.settings import UNCONSTRAINED, Constraints, OperatingPoint
from lukas.tables.readings import Reading
from lukas.tables.spans import Span
from lukas.tables.words import truth
from lukas.tables.write import cell_text

if TYPE_CHECKING:
    from lukas.model.outcomes.outcome import FittedOutcome

# What is printed: a `Rule` or a `Quantity`.
Printed = TypeVar("Printed", bound=Any)

# The share of the errors on rows held out that lie between `Misses.low` and `Misses.high`.
COVERED = 0.9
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


class Misses(NamedTuple):
    """How a sum does on rows held out. An error is the true amount less the prediction."""

    r2: float
    mae: float
    low: float
    high: float
    folds: int


@dataclass(frozen=True)
class Alternative(Generic[Printed]):
    """A rule of the front: the best one that was found at its size.

    The rule that the learner chose has an `estimate`, since its choosing was cross-validated, and
    so has every score and sum. Of two classes they have an `estimated_auc` and a `catch` too.
    """

    rule: Printed
    train_accuracy: Any = None
    probabilities: Probabilities | Risks | None = field(default=None, repr=False)
    estimate: Any = None  # An `Estimate`, or the `Misses` of a sum.
    estimated_auc: float | None = None
    catch: Catch | None = field(default=None, repr=False)
    # Of a points score: each total that a training row has, and one more, which flags nobody.
    cut_offs: tuple[CutOff, ...] = field(default=(), repr=False)
    train_r2: float | None = None
    estimated_c_index: float | None = None  # Of a model with a horizon.

    @property
    def size(self) -> int:
        return self.rule.size

    @property
    def estimated_r2(self) -> float | None:
        return getattr(self.estimate, "r2", None)

    def at_cut_off(self: "Alternative[Rule]", total: int, rows: float) -> "Alternative":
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
class Model(Generic[Printed]):
    """A rule and what is known of its learning. A model that was read from text has no front."""

    rule: Printed
    target: str | None = None
    classes: tuple[Value, ...] = ()
    front: tuple[Alternative, ...] = ()
    # The columns of the training file in their order, if the rule was learned from a file.
    # From text, only the columns that a clause is about.
    columns: tuple[Reading, ...] = ()
    positive: Value | None = None  # Of two classes, the one that recall and precision are about.
    operating_point: OperatingPoint | None = None
    constraints: Constraints = UNCONSTRAINED
    # What each class counted as in training, and so in every figure but `train_accuracy`.
    class_factors: tuple[float, ...] = ()
    observations: float = 0.0  # The training rows, with duplicates counted once.
    spans: tuple[Span, ...] = ()  # Of the columns that the front tests.
    class_type: str | None = None  # NumPy's name for the type of the labels, if Python gave them.
    horizon: Horizon | None = None  # With one, `positive` is an event, and its risk is by then.
    stated: Alternative | None = None  # The rule with the risks that its text gave.
    gaps: tuple[str, ...] = ()  # The words that its text calls gaps in every column.
    notes: tuple[str, ...] = field(default=(), compare=False)  # On how its text was read.
    stability: Stability | None = None  # Of the learning, if it was repeated on bootstrap samples.

    def __post_init__(self) -> None:
        # A sum's text names its target, and a bare formula may have none.
        named = getattr(self.rule, "name", self.target)
        vars(self)["target"] = getattr(self.rule, "target", named)

    def __setstate__(self, state: dict[str, Any]) -> None:
        """An older pickle has another name for one field."""
        vars(self).update({"operating_point": state.pop("demand", None), **state})
        self.__post_init__()

    @property
    def outcome(self) -> "FittedOutcome":
        """All that depends on what the model predicts: what it stores, shows and is measured by."""
        from lukas.model.outcomes import fitted_outcome

        return fitted_outcome(self)

    @property
    def chosen(self) -> Alternative:
        """The point of the front that holds the rule."""
        if self.known is None and self.front:
            raise InputError(
                "the rule was edited since it was learned, in more than a score's cut-off, "
                "so no probabilities or estimates are known for it; `lukas refit` fits them"
            )
        if self.known is None:
            raise InputError(
                "nothing is known of this rule's training rows; that takes a model file or the "
                "whole text that `lukas learn` prints, or `lukas refit` to fit its probabilities"
            )
        return self.known

    @property
    def is_as_learned(self) -> bool:
        """Whether not even its cut-off was edited."""
        return any(point.rule == self.rule for point in self.front)

    @property
    def knows_true_risks(self) -> bool:
        """A class that had no weight leaves nothing to work back from."""
        return self.probabilities is not None and 0 not in self.class_factors

    @property
    def known(self) -> Alternative | None:
        """The same as `chosen`, or None for a rule that was edited in more than its cut-off."""
        for point in self.front:
            if point.rule == self.rule:
                return point
            if point.cut_offs and differ_in_cut_off_alone(point.rule, self.rule):
                return point.at_cut_off(gate_of(self.rule).k, self.observations)
        return None

    @property
    def probabilities(self) -> Probabilities | Risks | None:
        if known := self.known:
            return known.probabilities
        if (stated := self.stated) is None:
            return None
        is_same = stated.rule == self.rule or differ_in_cut_off_alone(stated.rule, self.rule)
        return stated.probabilities if is_same else None

    @property
    def own_stability(self) -> Stability | None:
        """Another size was not chosen as the bootstrap fits were, and nor was an edited rule."""
        found = self.stability
        return found if found and self.known and found.size == self.rule.size else None

    @property
    def layout(self) -> list[str]:
        """The columns of the training file in order, by which a file without names is read."""
        return [column.name for column in self.columns] if self.front else []

    @property
    def risks(self) -> Risks | None:
        """The table of risks, if the rule is a points score that has one."""
        return shares if isinstance(shares := self.probabilities, Risks) else None

    @property
    def operating_point_remark(self) -> str:
        """Whether this rule meets the operating point, which may have been set for another size."""
        chosen, wanted = self.chosen, self.operating_point
        if not self.is_as_learned:
            return f"the cut-off was edited since it was set for {wanted}"
        if wanted and wanted.miss_cost is None and len(self.front) > 1:
            if chosen.catch is None:
                return f"this rule may not have {wanted}, which another size was learned for"
            if chosen.catch.surplus(wanted) < 0:
                return f"this rule falls short of {wanted}; a longer one may not"
        return f"{'the cut-off is set' if chosen.cut_offs else 'learned'} for {wanted}"

    def pick(self, size: int) -> "Model":
        """The model with the largest rule of the front that has at most `size` tests."""
        if not isinstance(size, Integral):
            raise InputError(f"the size must be a whole number, not {size!r}")
        if not (fitting := [point for point in self.front if point.size <= size]):
            sizes = ", ".join(str(point.size) for point in self.front)
            listed = f"its sizes are {sizes}" if sizes else "it is empty"
            raise InputError(f"the front has no rule of size {size} or less; {listed}")
        return replace(self, rule=max(fitting, key=lambda point: point.size).rule)

    def about(self, positive: Any) -> "Model":
        """The same rules, with recall and precision said of this class."""
        self.outcome.require_classes("positive class")
        classes = self.classes or tuple(dict.fromkeys(self.rule.labels))
        require_two_classes(classes, "a positive class")
        named = classes[class_place(positive, classes)]
        if named == self.positive:
            return self
        if self.horizon:
            raise InputError(
                "with a horizon the positive class is the event, and cannot be changed"
            )
        front = tuple(point.mirrored() for point in self.front)
        # What never lowers the risk of one class never raises that of the other.
        own = self.constraints
        turned = replace(own, increasing=own.decreasing, decreasing=own.increasing)
        return replace(self, positive=named, front=front, operating_point=None, constraints=turned)

    def meeting(self, wanted: OperatingPoint) -> "Model":
        """The model in which each points score has the cut-off that meets the operating point."""
        if not self.chosen.cut_offs:
            raise InputError(
                "this rule is no points score, so it has no cut-off to move; "
                f"learn it again for {wanted}"
            )
        if self.class_factors:
            raise InputError(f"the class weights have set the cut-off; learn again for {wanted}")

        def moved(point: Alternative, insists: bool) -> Alternative:
            if not point.cut_offs:
                return point
            return point.at_cut_off(self._cut_off(point, wanted, insists), self.observations)

        front = tuple(moved(point, insists=False) for point in self.front)
        return replace(
            self, rule=moved(self.chosen, insists=True).rule, front=front, operating_point=wanted
        )

    def predict_proba(self, table: Any) -> Floats:
        """Rows × `classes`."""
        self.outcome.require_classes("probabilities")
        shares = self.probabilities or self.chosen.probabilities
        assert shares
        return shares.of(self.rule, self.classes, Evaluator.of(table))

    def unweighted(self, shares: Floats) -> Floats:
        """Probabilities, as rows × `classes`, with the class weights taken out again."""
        if not self.class_factors:
            return shares
        shares = shares / self.class_factors
        return shares / shares.sum(axis=1, keepdims=True)

    @property
    def true_risks(self) -> list[float]:
        """Of a score that was learned with class weights, its table of risks without them."""
        if not (self.class_factors and self.knows_true_risks and (risks := self.risks)):
            return []
        own = self.classes.index(self.rule.labels[0])
        return self.unweighted(risks.table(self.rule, self.classes))[:, own].tolist()

    def _cut_off(self, point: Alternative, wanted: OperatingPoint, insists: bool) -> int:
        if wanted.miss_cost is None:
            catches = [(each.catch, each.total) for each in point.cut_offs if each.catch]
            if not catches:
                raise InputError(f"this score was not cross-validated; learn it again for {wanted}")
            if wanted.precision:
                least = min(LEAST_FLAGGED / self.observations, max(c.flagged for c, _ in catches))
                catches = [(catch, total) for catch, total in catches if catch.flagged >= least]
            return best_for(wanted, catches, insists, LEAST_FLAGGED * bool(wanted.precision))
        risks, odds = point.probabilities, wanted.miss_cost
        assert isinstance(risks, Risks)
        least = (1 if point.rule.labels[0] == self.positive else odds) / (1 + odds)
        lowest, highest = total_range(gate_of(point.rule).points)
        return next((at for at in range(lowest, highest + 1) if risks.at(at) > least), highest + 1)


def class_words(model: Model, label: Value) -> str:
    """A class such as 1 or yes says nothing without its column."""
    text = cell_text(label)
    is_bare = not isinstance(label, str) or truth(text) is not None
    return f"{model.target} = {text}" if model.target and is_bare else text


def require_two_classes(classes: Sequence[Value], what: str) -> None:
    if len(classes) != 2:
        raise InputError(f"{what} needs a target of two classes, and this has {len(classes)}")
