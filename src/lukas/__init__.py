"""Turn a table into the shortest readable formula that explains it.

The names in `__all__` are the public interface. The modules behind them are not.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from lukas.moved import keep_old_modules

if TYPE_CHECKING:
    from lukas.data.binarize import binarize
    from lukas.data.enrich import enrich
    from lukas.errors import InputError
    from lukas.estimators.classifier import RuleClassifier
    from lukas.estimators.distilling import distill
    from lukas.estimators.loading import load
    from lukas.estimators.owning import card, refit
    from lukas.estimators.regressor import RuleRegressor
    from lukas.estimators.reporting import report
    from lukas.estimators.selector import RuleSelector
    from lukas.explanation.reasons import explain
    from lukas.exports.export import export
    from lukas.logic.formula import Formula
    from lukas.logic.proofs.claims import Satisfaction, Verdict, satisfy
    from lukas.logic.proofs.shorten import simplify
    from lukas.logic.quantity import Quantity
    from lukas.logic.rewrite.pure import pure
    from lukas.logic.rule import Rule
    from lukas.logic.rule_r.approximation import approximate
    from lukas.logic.similarity import similarity
    from lukas.logic.text.parser import parse, parse_rule
    from lukas.logic.truth_table import truth_table
    from lukas.network.bounds.call import Bounds, bound
    from lukas.network.bounds.claims import prove
    from lukas.network.inject import inject
    from lukas.network.network import Network
    from lukas.network.training.train import train
    from lukas.recovery.call import recover
    from lukas.recovery.from_network import extract
    from lukas.recovery.from_table import Recovered

__version__ = "0.1.0"

keep_old_modules()

# Each name is imported on first use, so that `import lukas` pays for no heavy library.
_HOMES = {
    "Bounds": "lukas.network.bounds.call",
    "Formula": "lukas.logic.formula",
    "InputError": "lukas.errors",
    "Network": "lukas.network.network",
    "Quantity": "lukas.logic.quantity",
    "Recovered": "lukas.recovery.from_table",
    "Rule": "lukas.logic.rule",
    "RuleClassifier": "lukas.estimators.classifier",
    "RuleRegressor": "lukas.estimators.regressor",
    "RuleSelector": "lukas.estimators.selector",
    "Satisfaction": "lukas.logic.proofs.claims",
    "Verdict": "lukas.logic.proofs.claims",
    "approximate": "lukas.logic.rule_r.approximation",
    "binarize": "lukas.data.binarize",
    "bound": "lukas.network.bounds.call",
    "card": "lukas.estimators.owning",
    "distill": "lukas.estimators.distilling",
    "enrich": "lukas.data.enrich",
    "explain": "lukas.explanation.reasons",
    "export": "lukas.exports.export",
    "extract": "lukas.recovery.from_network",
    "inject": "lukas.network.inject",
    "load": "lukas.estimators.loading",
    "parse": "lukas.logic.text.parser",
    "parse_rule": "lukas.logic.text.parser",
    "prove": "lukas.network.bounds.claims",
    "pure": "lukas.logic.rewrite.pure",
    "recover": "lukas.recovery.call",
    "refit": "lukas.estimators.owning",
    "report": "lukas.estimators.reporting",
    "satisfy": "lukas.logic.proofs.claims",
    "similarity": "lukas.logic.similarity",
    "simplify": "lukas.logic.proofs.shorten",
    "train": "lukas.network.training.train",
    "truth_table": "lukas.logic.truth_table",
}

__all__ = [
    "Bounds",
    "Formula",
    "InputError",
    "Network",
    "Quantity",
    "Recovered",
    "Rule",
    "RuleClassifier",
    "RuleRegressor",
    "RuleSelector",
    "Satisfaction",
    "Verdict",
    "approximate",
    "binarize",
    "bound",
    "card",
    "distill",
    "enrich",
    "explain",
    "export",
    "extract",
    "inject",
    "load",
    "parse",
    "parse_rule",
    "prove",
    "pure",
    "recover",
    "refit",
    "report",
    "satisfy",
    "similarity",
    "simplify",
    "train",
    "truth_table",
]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'lukas' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
