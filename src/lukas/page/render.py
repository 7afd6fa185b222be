"""Putting the page together from the template, style sheet and scripts in `assets`."""

from base64 import b64encode
from hashlib import sha256
from importlib.resources import files
from typing import Any, NamedTuple

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from lukas import __version__
from lukas.exports.svg import rule_svg
from lukas.logic.escapes import visible
from lukas.logic.formula import Ramp, Variable, leaves
from lukas.page.confusion import Confusion
from lukas.page.form import form_data
from lukas.page.front_plot import front_plot
from lukas.page.tally import WRONG_ROWS_OF_A_KIND, Tally
from lukas.tables.load import Account
from lukas.tables.readings import ReadOptions
from lukas.tables.write import cell_text

# Each script uses those before it.
SCRIPTS = ("numbers.js", "dates.js", "cells.js", "degrees.js", "form.js")
# Rounding must not show a share with exceptions as 100%.
NEARLY_ALL = 0.9999


class Sources(NamedTuple):
    """The names of the two inputs, and how the table was read."""

    model: str
    table: str
    options: ReadOptions
    account: Account


def report_page(tally: Tally, sources: Sources) -> str:
    """The whole page. Its policy lets the browser run its own script and style, and no more."""
    model, rule = tally.model, tally.model.rule
    style, script = _asset("page.css"), "\n".join(map(_asset, SCRIPTS))
    tests = (leaf for formula in rule.formulas for leaf in leaves(formula))
    template = _environment().get_template("page.html")
    return template.render(
        version=__version__,
        sources=sources,
        rule=rule,
        labels=[cell_text(label) for label in rule.labels],
        is_graded=any(isinstance(leaf, Ramp | Variable) for leaf in tests),
        has_points=any(line.points is not None for top in tally.checklist for line in top.walk()),
        chosen=next((point for point in model.front if point.rule == rule), None),
        tally=tally,
        of_a_kind=WRONG_ROWS_OF_A_KIND,
        confusion=Confusion(tally),
        front=front_plot(model),
        form=form_data(model, sources.options, tally.wrong_rows),
        # As an image, the diagram can neither style the page nor run anything in it.
        diagram=b64encode(rule_svg(rule).encode()).decode(),
        style=Markup(style),
        script=Markup(script),
        style_hash=_hash(style),
        script_hash=_hash(script),
    )


def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader(__package__, "assets"),
        autoescape=True,
        undefined=StrictUndefined,
        finalize=_shown,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(grouped="{:,}".format, percent=_percent)
    return environment


def _shown(value: Any) -> Any:
    """Escaping for HTML lets through the characters that hide or reorder text."""
    return visible(value) if isinstance(value, str) and not isinstance(value, Markup) else value


def _percent(share: float) -> str:
    return f"{share if share == 1 else min(share, NEARLY_ALL):.2%}"


def _asset(name: str) -> str:
    return (files(__package__) / "assets" / name).read_text(encoding="utf-8")


def _hash(text: str) -> str:
    return b64encode(sha256(text.encode()).digest()).decode()
