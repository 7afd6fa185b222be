"""Turn a table into the shortest readable formula that explains it.

The names in `__all__` are the public interface. The modules behind them are not.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from lukas.data.binarize import binarize
    from lukas.data.enrich import enrich
    from lukas.errors import InputError
    from lukas.estimator import RuleClassifier
    from lukas.explanation import explain
    from lukas.exports.export import export
    from lukas.extraction import extract
    from lukas.logic.approximation import approximate
    from lukas.logic.formula import Formula
    from lukas.logic.parser import parse, parse_rule
    from lukas.logic.proofs import Satisfaction, Verdict, prove, satisfy
    from lukas.logic.pure import pure
    from lukas.logic.rule import Rule
    from lukas.logic.shorten import simplify
    from lukas.logic.similarity import similarity
    from lukas.logic.truth_table import truth_table
    from lukas.network.inject import inject
    from lukas.network.network import Network
    from lukas.recover_call import recover
    from lukas.recovery import Recovered
    from lukas.selector import RuleSelector

__version__ = "0.1.0"

# Each name is imported on first use, so that `import lukas` pays for no heavy library.
_HOMES = {
    "Formula": "lukas.logic.formula",
    "InputError": "lukas.errors",
    "Network": "lukas.network.network",
    "Recovered": "lukas.recovery",
    "Rule": "lukas.logic.rule",
    "RuleClassifier": "lukas.estimator",
    "RuleSelector": "lukas.selector",
    "Satisfaction": "lukas.logic.proofs",
    "Verdict": "lukas.logic.proofs",
    "approximate": "lukas.logic.approximation",
    "binarize": "lukas.data.binarize",
    "enrich": "lukas.data.enrich",
    "explain": "lukas.explanation",
    "export": "lukas.exports.export",
    "extract": "lukas.extraction",
    "inject": "lukas.network.inject",
    "parse": "lukas.logic.parser",
    "parse_rule": "lukas.logic.parser",
    "prove": "lukas.logic.proofs",
    "pure": "lukas.logic.pure",
    "recover": "lukas.recover_call",
    "satisfy": "lukas.logic.proofs",
    "similarity": "lukas.logic.similarity",
    "simplify": "lukas.logic.shorten",
    "truth_table": "lukas.logic.truth_table",
}

__all__ = [
    "Formula",
    "InputError",
    "Network",
    "Recovered",
    "Rule",
    "RuleClassifier",
    "RuleSelector",
    "Satisfaction",
    "Verdict",
    "approximate",
    "binarize",
    "enrich",
    "explain",
    "export",
    "extract",
    "inject",
    "parse",
    "parse_rule",
    "prove",
    "pure",
    "recover",
    "satisfy",
    "similarity",
    "simplify",
    "truth_table",
]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'lukas' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
