"""Where the names that old pickles hold are found today.

A pickle names the module of each class and function in it, so every module that ever held a public
one must go on importing.
"""

import sys
from collections.abc import Callable
from importlib import import_module
from importlib.machinery import ModuleSpec
from importlib.util import find_spec
from types import ModuleType
from typing import Any

# An old module, and the one that has its names. Where the old name is a package now, that package
# sets `__getattr__ = forwarding(__name__)`.
MOVED = {
    "lukas.changes": "lukas.explanation",
    "lukas.changes.moves": "lukas.explanation.moves",
    "lukas.estimator": "lukas.estimators.classifier",
    "lukas.explanation": "lukas.explanation.reasons",
    "lukas.extraction": "lukas.recovery.from_network",
    "lukas.logic.approximation": "lukas.logic.rule_r.approximation",
    "lukas.logic.parser": "lukas.logic.text.parser",
    "lukas.logic.proofs": "lukas.logic.proofs.claims",
    "lukas.logic.pure": "lukas.logic.rewrite.pure",
    "lukas.logic.shorten": "lukas.logic.proofs.shorten",
    "lukas.model": "lukas.model.model",
    "lukas.model.quantity_model": "lukas.model.model",
    "lukas.probabilities": "lukas.model.probabilities",
    "lukas.recover_call": "lukas.recovery.call",
    "lukas.recovery": "lukas.recovery.from_table",
    "lukas.selector": "lukas.estimators.selector",
}
# The classes of those modules that have another name today.
RENAMED = {"QuantityModel": "Model", "Sum": "Alternative"}


def forwarding(old: str) -> Callable[[str], Any]:
    """A module's `__getattr__` that looks for a name where `old` went."""

    def find(name: str) -> Any:
        # `from package import module` asks for an attribute first, and must not be sent away.
        if name.startswith("_") or find_spec(f"{old}.{name}"):
            raise AttributeError(f"module {old!r} has no attribute {name!r}")
        return getattr(import_module(MOVED[old]), RENAMED.get(name, name))

    return find


class _OldModules:
    """Python asks this finder last, so only for modules that are no longer there."""

    def find_spec(self, name: str, *_: Any) -> ModuleSpec | None:
        loader: Any = self
        return ModuleSpec(name, loader, is_package=True) if name in MOVED else None

    def create_module(self, _: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        vars(module)["__getattr__"] = forwarding(module.__name__)


def keep_old_modules() -> None:
    sys.meta_path.append(_OldModules())
