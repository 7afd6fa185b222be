"""The words of a card as plain text, Markdown, CSV, LaTeX and HTML."""

import io
import re
import textwrap
from collections.abc import Iterable, Iterator
from html import escape
from itertools import zip_longest
from typing import Any

import numpy as np

from lukas.exports.cards.wording import Table, Wording
from lukas.exports.diagram import one_line
from lukas.exports.latex_text import escaped
from lukas.tables.write import write_csv

LINE_WIDTH = 80
# No column is wrapped to fewer letters than this.
LEAST_WRAPPED = 24
# The first column of counts, in the table of items and in that of risks.
_FIRST_COUNT = {"Item": 3, "Total": 2}
_MARKDOWN_SIGNS = re.compile(r"[\\`*\[\]<>|&~$#!]|(?<![^\W_])_|_(?![^\W_])")


def text(card: Wording) -> str:
    parts = [one_line(card.title), _aligned(card.items)]
    parts.append(textwrap.fill(one_line(" ".join(card.notes)), LINE_WIDTH, break_on_hyphens=False))
    return "\n\n".join([*parts, *([_aligned(card.risks)] if card.risks else [])]) + "\n"


def markdown(card: Wording) -> str:
    def plain(cell: str) -> str:
        return _MARKDOWN_SIGNS.sub(r"\\\g<0>", one_line(cell))

    def table(own: Table) -> str:
        head, *rows = (f"| {' | '.join(map(plain, row))} |" for row in _rows(own))
        rule = "".join("|--:" if right else "|---" for right in _are_counts(own)) + "|"
        return "\n".join([head, rule, *rows])

    parts = [f"**{plain(card.title)}**", table(card.items), plain(" ".join(card.notes))]
    return "\n\n".join([*parts, *([table(card.risks)] if card.risks else [])]) + "\n"


def csv(card: Wording) -> str:
    """One table, in which the bands of the total are the last item and have a column of risks."""
    heads = [head.lower() for head in card.items.heads]
    rows = [(*row[:3], "", *row[3:]) for group in card.items.groups for row in group]
    for [(totals, *figures)] in card.risks.groups if card.risks else ():
        rows.append(("Total", totals, "", *figures))
    names = [*heads[:3], "risk", *(["rows", "rate"][: len(heads) - 3])]
    cells = np.array(rows, dtype=object).reshape(-1, len(names)).T
    columns = dict(zip(names, cells, strict=True))
    if "rows" in columns:
        columns["rows"] = np.array([cell.replace(",", "") for cell in columns["rows"]], object)
    if not card.risks:
        del columns["risk"]
    write_csv(columns, stream := io.StringIO())
    return stream.getvalue()


def latex(card: Wording) -> str:
    """Tables that need no package, to stand in a `table` environment."""

    def plain(cell: str) -> str:
        # A row must not begin with a sign that the line break before it would take as its own.
        shown = escaped(cell).replace("\\ ", " ").replace(",{}", ",")
        for sign, name in (("<{}", "less"), (">{}", "greater"), ("|", "bar")):
            shown = shown.replace(sign, rf"\text{name}{{}}")
        return "{}" * shown.startswith(("[", "*")) + shown

    def table(own: Table) -> str:
        widths = [max(map(len, column)) for column in zip(*_rows(own), strict=True)]
        kinds = (
            "r" if right else "l" if width < 25 else r"p{0.27\linewidth}"
            for right, width in zip(_are_counts(own), widths, strict=True)
        )
        head, *rows = (" & ".join(map(plain, row)) + r" \\" for row in _rows(own))
        lines = [rf"\begin{{tabular}}{{{''.join(kinds)}}}", r"\hline", head, r"\hline", *rows]
        return "\n".join([*lines, r"\hline", r"\end{tabular}"])

    parts = [rf"\textbf{{{plain(card.title)}}}", table(card.items), plain(" ".join(card.notes))]
    parts += [table(card.risks)] if card.risks else []
    return "\n\n\\medskip\n".join(f"\\noindent {part}" for part in parts) + "\n"


def html(card: Wording, has_blanks: bool = False) -> str:
    """A row for each item, or with counts for each band. `has_blanks` adds cells to write in."""

    def plain(cell: str) -> str:
        return f"<bdi>{escape(one_line(cell))}</bdi>"

    def row(cells: Iterable[str], mark: str = "") -> str:
        first, *others = cells
        return f'<tr{mark}><th scope="row">{first}</th><td>{"</td><td>".join(others)}</td></tr>'

    def table(name: str, heads: Iterable[str], rows: Iterable[str], foot: str = "") -> list[str]:
        head = "".join(f'<th scope="col">{plain(each)}</th>' for each in heads)
        body = ["<tbody>", *rows, f"</tbody>{foot}</table>"]
        return [f'<table class="{name}"><thead><tr>{head}</tr></thead>', *body]

    def bands(group: list[tuple[str, ...]]) -> str:
        labelled = (
            f"{plain(label)}: " * bool(label) + f"<b>{plain(p)}</b>" for _, label, p in group
        )
        return f"<ul><li>{'</li><li>'.join(labelled)}</li></ul>"

    heads, *rows = _rows(card.items)
    if len(heads) > _FIRST_COUNT[heads[0]]:
        lines = table("items", heads, (row(map(plain, each)) for each in rows))
    else:
        blank, foot = [""] * has_blanks, f"<tfoot>{row(['Total', '', ''])}</tfoot>" * has_blanks
        items = (row([plain(group[0][0]), bands(group), *blank]) for group in card.items.groups)
        lines = table("items", [heads[0], heads[2], *["Earned"] * has_blanks], items, foot)
    lines.append(f'<div><p class="verdict">{escape(one_line(" ".join(card.notes)))}</p>')
    if card.risks:
        both = zip(card.risks.groups, card.flagged, strict=True)
        risks = (row(map(plain, own), ' class="flagged"' * flagged) for [own], flagged in both)
        lines += table("risks", card.risks.heads, risks)
    return "\n".join([*lines, "</div>"]) + "\n"


def _rows(table: Table) -> Iterator[tuple[str, ...]]:
    """The heads, then each row. Only the first of a group has the group's name."""
    yield table.heads
    for first, *others in table.groups:
        yield first
        yield from (("", *row[1:]) for row in others)


def _are_counts(table: Table) -> list[bool]:
    return [place >= _FIRST_COUNT[table.heads[0]] for place in range(len(table.heads))]


def _aligned(table: Table) -> str:
    """Where the table is too wide, its widest column of words goes on over more lines."""
    rows, are_counts = [list(map(one_line, row)) for row in _rows(table)], _are_counts(table)
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    while sum(widths) + 2 * (len(widths) - 1) > LINE_WIDTH and max(widths) > LEAST_WRAPPED:
        widths[widths.index(max(widths))] -= 1
    lines = []
    for row in rows:
        cells = map(_wrapped, row, widths)
        for line in zip_longest(*cells, fillvalue=""):
            parts = zip(line, widths, are_counts, strict=True)
            lines.append("  ".join(t.rjust(w) if right else t.ljust(w) for t, w, right in parts))
    return "\n".join(line.rstrip() for line in lines)


def _wrapped(cell: str, width: int) -> list[str]:
    """After a comma, where that is enough."""
    head, comma, tail = cell.rpartition(", ")
    if len(cell) > width and comma and max(len(head), len(tail) + 1) < width:
        return [f"{head},", f"  {tail}"]
    options: dict[str, Any] = {"break_on_hyphens": False, "break_long_words": False}
    return textwrap.wrap(cell, width, subsequent_indent="  ", **options)
