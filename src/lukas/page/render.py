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
from lukas.logic.rule import Rule
from lukas.model.class_measures import ClassScoring
from lukas.model.measures import FEWEST_OF_A_CLASS, FEWEST_ROWS
from lukas.model.quantity_model import COVERED
from lukas.model.risks import is_score
from lukas.model.scoring import (
    MEANINGS,
    NAMES,
    AnyScoring,
    amount_text,
    figure_text,
    interval_text,
    why_unknown,
)
from lukas.page.amount_tally import AmountTally
from lukas.page.card import print_zoom
from lukas.page.checklist import checklist, written
from lukas.page.confusion import Confusion
from lukas.page.form import form_data
from lukas.page.plots import calibration_plot, front_plot, roc_plot
from lukas.page.record import estimates, promises, risk_steps
from lukas.page.tally import WRONG_ROWS_OF_A_KIND, Tally
from lukas.tables.load import Account
from lukas.tables.readings import ReadOptions
from lukas.tables.write import cell_text

# Each script uses those before it.
SCRIPTS = ("numbers.js", "dates.js", "cells.js", "degrees.js", "form.js")
# Rounding must not show a share with exceptions as 100%.
NEARLY_ALL = 0.9999
# The measures of a smaller group would give its rows away.
FEWEST_SHOWN = 5


class Sources(NamedTuple):
    """The names of the two inputs, and how the table was read."""

    model: str | None
    table: str
    options: ReadOptions
    account: Account


def tally_for(scoring: AnyScoring, show_rows: bool) -> Tally | AmountTally:
    if isinstance(scoring, ClassScoring):
        return Tally(scoring, show_rows)
    return AmountTally(scoring, show_rows)


def report_page(tally: Tally | AmountTally, sources: Sources) -> str:
    """The whole page. Its policy lets the browser run its own script and style, and no more."""
    scoring, model, rule = tally.scoring, tally.scoring.model, tally.scoring.model.rule
    lines, steps = checklist(rule), risk_steps(model)
    terms = lines[0].under if isinstance(rule, Rule) and lines else lines
    zoom = f"@media print {{ .card {{ zoom: {print_zoom(terms, steps)}; }} }}"
    style, script = _asset("page.css") + zoom, "\n".join(map(_asset, SCRIPTS))
    tests = (leaf for formula in rule.formulas for leaf in leaves(formula))
    shared = {
        "version": __version__,
        "sources": sources,
        "model": model,
        "rule": rule,
        "checklist": lines,
        "terms": terms,
        "is_graded": any(isinstance(leaf, Ramp | Variable) for leaf in tests),
        "tally": tally,
        "scoring": scoring,
        "figures": scoring.overall,
        "estimates": estimates(scoring),
        "promises": promises(model),
        "steps": steps,
        "front": front_plot(model),
        "form": form_data(model, sources.options, tally.shown_rows),
        "fewest": {"class": FEWEST_OF_A_CLASS, "rows": FEWEST_ROWS, "shown": FEWEST_SHOWN},
        "style": Markup(style),
        "script": Markup(script),
        "style_hash": _hash(style),
        "script_hash": _hash(script),
    }
    if isinstance(scoring, ClassScoring):
        return _environment().get_template("classes.html").render(shared | _of_classes(scoring))
    return _environment().get_template("amounts.html").render(shared, covered=COVERED)


def _of_classes(scoring: ClassScoring) -> dict[str, Any]:
    model, rule, figures = scoring.model, scoring.model.rule, scoring.overall
    return {
        "labels": [cell_text(label) for label in rule.labels],
        "is_score": is_score(rule),
        "has_points": any(
            line.points is not None for top in checklist(rule) for line in top.walk()
        ),
        "chosen": model.chosen if model.knows_its_rule else None,
        "of_a_kind": WRONG_ROWS_OF_A_KIND,
        "confusion": Confusion(figures),
        "roc": roc_plot(figures),
        "calibration": calibration_plot(figures),
        # As an image, the diagram can neither style the page nor run anything in it.
        "diagram": None if is_score(rule) else b64encode(rule_svg(rule).encode()).decode(),
    }


def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader(__package__, "assets"),
        autoescape=True,
        undefined=StrictUndefined,
        finalize=_shown,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(
        grouped="{:,}".format, percent=_percent, amount=amount_text, written=written
    )
    environment.globals.update(
        names=NAMES,
        meanings=MEANINGS,
        figure_text=figure_text,
        interval_text=interval_text,
        why_unknown=why_unknown,
    )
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
