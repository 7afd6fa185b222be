"""CSV, TSV and space-separated text."""

import re
from collections.abc import Sequence

from lukas.tables.sources.body import Body, row_too_long
from lukas.tables.sources.footer import Footer
from lukas.tables.sources.head import find_head, sample_rows
from lukas.tables.sources.layout import Layout
from lukas.tables.sources.limits import MAX_ROW_LENGTH
from lukas.tables.sources.raw_table import Grid
from lukas.tables.sources.records import SPACES, Dialect
from lukas.tables.sources.separators import SEPARATOR_NAMES, guess_separator, named_separator
from lukas.tables.sources.streams import PIECE_BYTES, Text

_BLANK_LINES = re.compile(r"\s*\n")
_EXCEL_HINT = re.compile(r'"?sep=(.)"?[,;\t]*\n', re.IGNORECASE)
# The guesses need some rows, however long they are.
_SAMPLE_LINES = 30
# ASCII's own unit separator, which no cell holds.
_NO_SEPARATOR = "\x1f"


def read_delimited(text: Text, layout: Layout, known_names: Sequence[str]) -> Grid:
    separator = None if layout.separator is None else named_separator(layout.separator)
    text.skip_lines(layout.skip or 0)
    while blank := _BLANK_LINES.match(text.peek(PIECE_BYTES)):
        text.advance(blank.end())
    if hint := _EXCEL_HINT.match(text.peek(PIECE_BYTES)):
        separator = separator or named_separator(hint[1])
        text.advance(hint.end())
    sample = _sample(text)
    separator = separator or guess_separator(sample, known_names)
    dialect = Dialect(separator or _NO_SEPARATOR)
    rows = sample_rows(dialect.records(sample, text.line, final=text.ended))
    if not rows and len(sample) > MAX_ROW_LENGTH:
        raise row_too_long(text.line)
    head = find_head(rows, layout, known_names)
    if head.has_header:
        text.advance(head.header[-1].end)
    else:
        text.skip_lines(head.body[0].line - text.line)
    width = needed = len(head.labels)
    while head.has_header and needed > 1 and not head.labels[needed - 1].strip():
        needed -= 1
    footer = Footer(head.body, width, layout.footer, dialect.separator)
    model = "the header" if head.has_header else "the first row"
    body = Body(dialect, width, needed, model, footer)

    def notes() -> list[str]:
        kind = {"\t": "TSV", SPACES: "text"}.get(dialect.separator, "CSV")
        split = SEPARATOR_NAMES.get(separator, repr(separator)) if separator else "one column"
        comments = [f"{body.comments:,} comment line(s) skipped"] if body.comments else []
        return [kind, text.decoder.encoding, split, *head.notes("line"), *comments, *footer.notes]

    return Grid(
        head.labels,
        body.pieces(text),
        notes,
        head.has_header,
        separator,
        warnings=lambda: text.decoder.warnings,
        may_have_totals=layout.footer is None,
    )


def _sample(text: Text) -> str:
    sample = text.peek(PIECE_BYTES)
    while sample.count("\n") < _SAMPLE_LINES and not text.ended and len(sample) <= MAX_ROW_LENGTH:
        sample = text.peek(2 * len(sample))
    return sample
