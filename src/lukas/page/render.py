"""Putting the page together from the template, style sheet and scripts in `assets`."""

from base64 import b64encode
from hashlib import sha256
from importlib.resources import files
from typing import Any, NamedTuple

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from lukas import __version__
from lukas.exports.cards.scorecard import Scorecard
from lukas.exports.cards.wording import worded
from lukas.exports.cards.writers import html
from lukas.logic.escapes import visible
from lukas.logic.formula import Ramp, Variable, leaves
from lukas.model import measure_words as words
from lukas.model.against import Against
from lukas.model.amount_measures import AmountScoring
from lukas.model.class_measures import ClassScoring
from lukas.model.measures import FEWEST_OF_A_CLASS, FEWEST_ROWS
from lukas.model.model_text import model_text
from lukas.model.phrases import percent
from lukas.model.risks import is_score
from lukas.model.time_measures import TimeScoring
from lukas.page.amount_tally import AmountTally
from lukas.page.card import print_zoom
from lukas.page.checklist import checklist, written
from lukas.page.decision_curve import decision_curve
from lukas.page.findings import findings
from lukas.page.form import form_data
from lukas.page.plots import front_plot
from lukas.page.tally import Tally
from lukas.page.time_tally import TimeTally
from lukas.tables.load import Account
from lukas.tables.readings import ReadOptions

# Each script uses those before it.
SCRIPTS = ("data.js", "cells.js", "degrees.js", "answers.js", "form.js")
# The measures of a smaller group would give its rows away.
FEWEST_SHOWN = 5
TALLIES: dict[type, Any] = {ClassScoring: Tally, AmountScoring: AmountTally, TimeScoring: TimeTally}


class Sources(NamedTuple):
    """The names of the two inputs, and how the table was read."""

    model: str | None
    table: str
    options: ReadOptions
    account: Account


def tally_for(scoring: Any, show_rows: bool) -> Tally | AmountTally:
    """What counts the rows for the page, and knows which template shows them."""
    kind = next(kind for kind in type(scoring).__mro__ if kind in TALLIES)
    return TALLIES[kind](scoring, show_rows)


def report_page(
    tally: Tally | AmountTally,
    sources: Sources,
    against: Against | None = None,
    title: str | None = None,
) -> str:
    """The whole page. Its policy lets the browser run its own script and style, and no more."""
    scoring, model, rule = tally.scoring, tally.scoring.model, tally.scoring.model.rule
    lines = checklist(rule)
    scorecard = Scorecard.of(model) if model.outcome.has_card else None
    card = scorecard and worded(scorecard)
    # The card starts each item from 0, so its totals may be higher than the rule's.
    offset = scorecard.offset if scorecard and is_score(rule) else 0
    form = form_data(model, sources.options, tally.shown_rows, tally.ranges.seen())
    zoom = f"@media print {{ .card {{ zoom: {print_zoom(card) if card else 1}; }} }}"
    style, script = _asset("page.css") + zoom, "\n".join(map(_asset, SCRIPTS))
    tests = (leaf for formula in rule.formulas for leaf in leaves(formula))
    shared = {
        "version": __version__,
        "sources": sources,
        "model": model,
        "rule": rule,
        "model_text": model_text(model),
        "checklist": lines,
        "card": card and Markup(html(card, has_blanks=True)),
        "is_graded": any(isinstance(leaf, Ramp | Variable) for leaf in tests),
        "tally": tally,
        "scoring": scoring,
        "figures": scoring.overall,
        "estimates": scoring.estimates(),
        "promises": model.outcome.promises(),
        "title": title or tally.title,
        "against": against,
        "findings": findings(scoring, against),
        "decision": decision_curve(scoring.overall, against),
        "segments": scoring.segments(),
        "offset": offset,
        "stability": model.own_stability,
        "front": front_plot(model),
        "form": form | tally.answers() | {"offset": offset},
        "fewest": {"class": FEWEST_OF_A_CLASS, "rows": FEWEST_ROWS, "shown": FEWEST_SHOWN},
        "style": Markup(style),
        "script": Markup(script),
        "style_hash": _hash(style),
        "script_hash": _hash(script),
    }
    return _environment().get_template(tally.template).render(shared | tally.context())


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
        grouped="{:,}".format, percent=percent, amount=words.amount_text, written=written
    )
    environment.globals.update(
        words=words,
        titles=words.TITLES,
        meanings=words.MEANINGS,
        figure_text=words.figure_text,
        interval_text=words.interval_text,
    )
    return environment


def _shown(value: Any) -> Any:
    """Escaping for HTML lets through the characters that hide or reorder text."""
    return visible(value) if isinstance(value, str) and not isinstance(value, Markup) else value


def _asset(name: str) -> str:
    return (files(__package__) / "assets" / name).read_text(encoding="utf-8")


def _hash(text: str) -> str:
    return b64encode(sha256(text.encode()).digest()).decode()
