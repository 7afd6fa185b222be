"""A workbook of live formulas: a card for one case, and a sheet for many."""

import io
import re
from collections.abc import Sequence
from datetime import datetime
from typing import Any

from lukas.errors import InputError
from lukas.exports.cards.wording import Wording
from lukas.exports.chances import Chances
from lukas.exports.diagram import CLASS, LINE, one_line
from lukas.exports.spellings import Spellings
from lukas.exports.workbook_card import CARD_SHEET, Card
from lukas.exports.workbook_steps import LARGEST, VALUES_SHEET
from lukas.logic.formula import Value
from lukas.logic.quantity import Quantity
from lukas.logic.rule import Rule
from lukas.tables.readings import Kind, Reading

MANY_SHEET = "Many cases"
# Rows that come with their formulas. Users fill down for more.
READY_ROWS = 1_000
# The card's working stands to the right of what is printed.
WORKING_COLUMN = 5
INPUT_FILL = "#fef9c3"
CARD_WIDTHS, BAND_WIDTHS = (58, 18, 14), (26, 38, 44)
LINE_POINTS = 15

_STEP = re.compile(r"\[(\d+)\]")


def workbook(
    subject: Rule | Quantity,
    chances: Sequence[Chances],
    spellings: Spellings,
    text: str,
    bands: Wording | None,
) -> bytes:
    """Each of the `chances` gives a probability. `text` and `bands` show the whole model."""
    import xlsxwriter

    card, stream = Card(subject, chances, spellings), io.BytesIO()
    try:
        with xlsxwriter.Workbook(stream, {"in_memory": True}) as book:
            # A fixed date, so that one model always gives the same bytes.
            book.set_properties({"created": datetime(2000, 1, 1)})
            writer = _Writer(book, card)
            writer.one_case()
            writer.many_cases()
            if bands:
                writer.bands(bands)
            writer.notes([*text.split("\n"), "", *spellings.warnings()])
            writer.values()
    except UnicodeEncodeError as error:
        sign = error.object[error.start]
        raise InputError(f"a name or value holds {sign!r}, which a workbook cannot spell") from None
    return stream.getvalue()


class _Writer:
    def __init__(self, book: Any, card: Card) -> None:
        self.book, self.card, self.steps = book, card, card.steps.steps
        self.faint = self.style(font_color=LINE)
        shown = {*card.inputs, *(line.step for line in card.lines)}
        self.working = [place for place in range(len(self.steps)) if place not in shown]

    def style(self, **properties: Any) -> Any:
        return self.book.add_format({"valign": "top", **properties})

    def one_case(self) -> None:
        from xlsxwriter.utility import xl_rowcol_to_cell

        sheet, card = self.book.add_worksheet(CARD_SHEET), self.card
        places = {step: (row, 1) for row, step in enumerate(card.inputs, card.FIRST_INPUT)}
        rows = list(enumerate(card.lines, card.first_line))
        places |= {line.step: (row, 2) for row, line in rows if line.step is not None}
        for row, step in enumerate(self.working, card.FIRST_INPUT):
            places[step] = row, WORKING_COLUMN + 1
        cells = {step: xl_rowcol_to_cell(*place) for step, place in places.items()}

        sheet.write_string(0, 0, card.title, self.style(bold=True, font_size=14))
        sheet.write_string(1, 0, "Fill in the shaded cells. A blank one is missing.", self.faint)
        self._header(sheet, card.FIRST_INPUT - 1, 0, ["Column", "Value", ""])
        for step in card.inputs:
            sheet.write_string(places[step][0], 0, self.steps[step].heading)
            sheet.write_blank(*places[step], None, self._input_style(step))
            self._offer_values(sheet, step, (*places[step], *places[step]))
        self._header(sheet, card.first_line - 1, 0, card.headings)
        for row, line in rows:
            look = {"bold": line.key is not None, "top": int(line.key is not None)}
            sheet.write_string(row, 0, line.text, self.style(text_wrap=True, **look))
            sheet.set_row(row, LINE_POINTS * (1 + len(line.text) // CARD_WIDTHS[0]))
            sheet.write(row, 1, line.worth, self.style(**look))
            if line.step is not None:
                style = self.style(num_format=line.form, align="right", **look)
                sheet.write_formula(row, 2, self._formula(line.step, cells), style, "")
        sheet.write_string(card.first_line + len(card.lines) + 1, 0, card.footnote, self.faint)
        self._header(sheet, card.FIRST_INPUT - 1, WORKING_COLUMN, ["Working", ""])
        for step in self.working:
            sheet.write_string(
                places[step][0], WORKING_COLUMN, self.steps[step].heading, self.faint
            )
            sheet.write_formula(*places[step], self._formula(step, cells), self.faint, "")
        for column, width in [*enumerate(CARD_WIDTHS), (WORKING_COLUMN, 36)]:
            sheet.set_column(column, column, width)
        sheet.hide_gridlines(2)
        sheet.print_area(0, 0, card.first_line + len(card.lines) + 1, 2)
        sheet.fit_to_pages(1, 0)

    def many_cases(self) -> None:
        from xlsxwriter.utility import xl_col_to_name

        sheet, card = self.book.add_worksheet(MANY_SHEET), self.card
        lines = {line.step: line for line in card.lines if line.step is not None}
        results = [step for step, line in reversed(lines.items()) if line.key]
        computed = [*results, *(step for step in lines if step not in results), *self.working]
        order = [*card.inputs, *computed]
        keys = {step: lines[step].key for step in results}
        self._header(sheet, 0, 0, ["case", *(keys.get(s) or self.steps[s].heading for s in order)])
        sheet.set_column(0, len(order), 16)
        sheet.set_row(0, 3 * LINE_POINTS)
        sheet.freeze_panes(1, 1)
        if self.working:
            first = len(order) - len(self.working) + 1
            sheet.set_column(first, len(order), 16, None, {"level": 1, "hidden": True})
        for column, step in enumerate(card.inputs, 1):
            sheet.set_column(column, column, 16, self._input_style(step))
            self._offer_values(sheet, step, (1, column, READY_ROWS, column))

        cells = {step: f"{xl_col_to_name(column)}{{0}}" for column, step in enumerate(order, 1)}
        is_empty = f"COUNTA($A{{0}}:${xl_col_to_name(len(card.inputs))}{{0}})=0"
        for column, step in enumerate(computed, len(card.inputs) + 1):
            formula = f'IF({is_empty},"",{self._formula(step, cells)})'
            form = lines[step].form if step in lines else "General"
            style = self.style(num_format=form, bold=step in results)
            for row in range(1, READY_ROWS + 1):
                sheet.write_formula(row, column, formula.format(row + 1), style, "")

    def bands(self, card: Wording) -> None:
        """The card of `lukas card`, to print and add up by hand."""
        sheet, row = self.book.add_worksheet("Card"), 2
        sheet.write_string(0, 0, one_line(card.title), self.style(bold=True, font_size=14))
        for table in filter(None, (card.items, card.risks)):
            self._header(sheet, row, 0, list(map(one_line, table.heads)), "left")
            for group in table.groups:
                for place, cells in enumerate(group):
                    row, style = row + 1, self.style(top=int(not place), text_wrap=True)
                    for column, cell in enumerate(["" if place else cells[0], *cells[1:]]):
                        sheet.write_string(row, column, one_line(cell), style)
            for note in card.notes if table is card.items else ():
                sheet.write_string((row := row + 1) + 1, 0, one_line(note))
            row += 3
        for column, width in enumerate(BAND_WIDTHS):
            sheet.set_column(column, column, width)
        sheet.hide_gridlines(2)
        sheet.fit_to_pages(1, 0)

    def notes(self, lines: Sequence[str]) -> None:
        sheet, style = self.book.add_worksheet("Rule"), self.style(font_name="Courier New")
        for row, line in enumerate(lines):
            sheet.write_string(row, 0, one_line(line), style)
        sheet.hide_gridlines(2)

    def values(self) -> None:
        sheet = self.book.add_worksheet(VALUES_SHEET)
        lists = self.card.steps.lists
        self._header(sheet, 0, 0, [heading for heading, _ in lists])
        sheet.set_column(0, len(lists), 16)
        for column, (_, values) in enumerate(lists):
            for row, value in enumerate(values, 1):
                _write_value(sheet, row, column, value)

    def _formula(self, step: int, cells: dict[int, str]) -> str:
        return _STEP.sub(lambda found: cells[int(found[1])], self.steps[step].formula or "")

    def _header(
        self, sheet: Any, row: int, first: int, headings: Sequence[str], align: str = "right"
    ) -> None:
        look = {"bold": True, "bg_color": CLASS.fill, "font_color": CLASS.ink, "text_wrap": True}
        for column, heading in enumerate(headings, first):
            style = self.style(align="left" if column == first else align, **look)
            sheet.write_string(row, column, heading, style)

    def _reading(self, step: int) -> Reading:
        return self.card.steps.spellings.readings[self.steps[step].heading]

    def _input_style(self, step: int) -> Any:
        form = _entry_form(self._reading(step))
        frame = {"border": 1, "border_color": "#d4d4d8"}
        return self.style(bg_color=INPUT_FILL, num_format=form, align="right", **frame)

    def _offer_values(self, sheet: Any, step: int, area: tuple[int, ...]) -> None:
        """A list to choose from, which does not forbid other values."""
        reading = self._reading(step)
        if reading.values:
            source = "=" + self.card.steps.listed(reading.name, reading.values)
            sheet.data_validation(
                *area, {"validate": "list", "source": source, "show_error": False}
            )


def _entry_form(reading: Reading) -> str:
    if reading.kind is Kind.DATE:
        return "yyyy-mm-dd"
    if reading.kind is Kind.DURATION:
        return "[h]:mm:ss"
    # Unless the cell is formatted as text, Excel takes 007 for 7, and 1-2 for a date.
    has_digits = any(isinstance(each, str) and re.search(r"\d", each) for each in reading.values)
    return "@" if has_digits else "General"


def _write_value(sheet: Any, row: int, column: int, value: Value) -> None:
    if isinstance(value, str):
        sheet.write_string(row, column, value)
    else:
        sheet.write_number(row, column, max(-LARGEST, min(value, LARGEST)))
