"""Everything public is documented as in scikit-learn. The examples run as doctests."""

import dataclasses
import inspect
import re
from operator import attrgetter

import pytest

import lukas

METHODS = {
    "Formula": ["evaluate"],
    "Network": ["evaluate", "load", "save"],
    "Quantity": ["predict"],
    "Rule": ["predict"],
    "RuleClassifier": ["explain", "fit", "pick", "predict", "predict_proba", "save"],
    "RuleSelector": ["fit"],
}
PUBLIC = [*lukas.__all__, *(f"{owner}.{name}" for owner in METHODS for name in METHODS[owner])]
# Users get instances of the other classes from functions.
BUILT_BY_USERS = {"Network", "RuleClassifier", "RuleSelector"}


def sections(subject):
    _, *parts = re.split(r"^(\w+)\n-+\n", inspect.cleandoc(subject.__doc__), flags=re.MULTILINE)
    return dict(zip(parts[::2], parts[1::2], strict=True))


def entries(section):
    heads = re.findall(r"^(\w[\w, ]*) : ", section, re.MULTILINE)
    return [name for head in heads for name in head.split(", ")]


@pytest.mark.parametrize("name", PUBLIC)
def test_a_docstring_has_parameters_a_result_and_an_example(name):
    subject = attrgetter(name)(lukas)
    found = sections(subject)
    if not inspect.isclass(subject) or name in BUILT_BY_USERS:
        parameters = [each for each in inspect.signature(subject).parameters if each != "self"]
        assert entries(found["Parameters"]) == parameters
    if inspect.isclass(subject):
        fields = dataclasses.fields(subject) if dataclasses.is_dataclass(subject) else ()
        assert {field.name for field in fields} <= set(entries(found["Attributes"]))
    elif subject.__annotations__["return"] not in (None, "None"):
        assert found["Returns"]
    assert ">>> import lukas\n" in found["Examples"]
