"""The order of imports, which docs/architecture.md draws."""

import ast
import re
from graphlib import TopologicalSorter
from pathlib import Path

import lukas

SOURCE = Path(lukas.__file__).parent
# Each may import only those before it.
ORDER = [
    *["arrays", "errors", "moved", "settings"],
    *["runtime", "files", "logic", "tables", "data", "network", "search", "model", "learner"],
    *[
        "distillation",
        "recovery",
        "explanation",
        "exports",
        "page",
        "estimators",
        "cli",
        "__main__",
    ],
]
# A formula and a rule print and evaluate themselves, and a model finds its outcome, through imports
# inside those methods.
SELF_SERVING = {"logic.formula", "logic.quantity", "logic.rule", "model.model"}


def imports():
    """For each module, the modules of lukas that it imports anywhere in its text."""
    paths = {".".join(p.relative_to(SOURCE).with_suffix("").parts): p for p in SOURCE.rglob("*.py")}
    graph = {}
    for module, path in paths.items():
        tree = ast.parse(path.read_text(encoding="utf-8"))
        names = set()
        for node in tree.body if module in SELF_SERVING else ast.walk(tree):
            if isinstance(node, ast.ImportFrom):
                names |= {node.module, *(f"{node.module}.{each.name}" for each in node.names)}
            elif isinstance(node, ast.Import):
                names |= {each.name for each in node.names}
        own = {name.removeprefix("lukas.") for name in names if name.startswith("lukas.")}
        graph[module] = {each for name in own for each in (name, f"{name}.__init__")} & set(paths)
    del graph["__init__"]
    return graph


def test_a_package_imports_only_those_before_it():
    def place(module):
        return ORDER.index(module.partition(".")[0])

    graph = imports()
    assert not [(a, b) for a, others in graph.items() for b in others if place(b) > place(a)]


def test_no_modules_import_each_other_in_a_circle():
    graph = {
        module: {other for other in others if not other.endswith("__init__")}
        for module, others in imports().items()
    }
    assert len(list(TopologicalSorter(graph).static_order())) == len(graph)


def test_the_picture_shows_the_packages_in_this_order():
    page = (SOURCE.parents[1] / "docs" / "architecture.md").read_text(encoding="utf-8")
    assert re.findall(r"^(\w+)/ ", page, re.M) == [n for n in ORDER if (SOURCE / n).is_dir()]
