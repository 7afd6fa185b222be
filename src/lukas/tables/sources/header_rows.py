"""A header of several rows: headings over names, or names over questions, units and types."""

import re
from collections import Counter
from collections.abc import Collection, Sequence

from lukas.tables.sources.header import CLEAR_EVIDENCE, Row, is_value, looks_numeric
from lukas.tables.sources.usual_cells import UsualRows, is_excuse
from lukas.tables.words import folded

# A header has no more rows than this.
MOST_HEADER_ROWS = 4
# More columns than this add time and no certainty.
_VOTING_COLUMNS = 100
_FEW_ROWS = 10
# A new value tells something if about one cell in eight would be new, or fewer.
_TELLING_SURPRISE = 2.0
# So many different words over numbers outweigh one cell that fits, such as the unit 1.
_WORDS_PER_FIT = 2
_YEAR = re.compile(r"(?:19|20)\d\d")


def further_header_rows(top: Row, below: Sequence[Row]) -> int:
    """How many of the first rows `below` belong to the header. In doubt none."""
    if len(top) < 2 or not below or _is_plainly_a_case(below[0], top, below[MOST_HEADER_ROWS:]):
        return 0
    for count in range(min(MOST_HEADER_ROWS, len(below)) - 1, 0, -1):
        usual = UsualRows(below[count:])
        if all(_is_header_row(below[at], top, usual, is_second=not at) for at in range(count)):
            return count
    return 0


def _is_plainly_a_case(row: Row, top: Row, later: Sequence[Row]) -> bool:
    """A quick look, which is all that nearly any table needs."""
    spanned, filled, usual = _spanned(top), 0, 0
    for place, cell in enumerate(row[:_VOTING_COLUMNS]):
        filled += is_value(cell)
        if is_value(cell) and place not in spanned:
            recurs = any(each[place : place + 1] == [cell] for each in later[:_FEW_ROWS])
            usual += recurs or (looks_numeric(cell) and "(" not in cell)
    return (_WORDS_PER_FIT + 1) * usual > filled


def _is_header_row(row: Row, top: Row, usual: UsualRows, *, is_second: bool) -> bool:
    cells = {at: cell.strip() for at, cell in enumerate(row[:_VOTING_COLUMNS]) if is_value(cell)}
    spanned = _spanned(top)
    words: list[str] = []
    surprises: list[float] = []
    fits = free = 0
    for place, cell in cells.items():
        column = usual[place]
        # Under a question, each answer that can be ticked heads a column that holds only itself.
        if not column.counts or (place in spanned and set(column.counts) == {cell}):
            continue
        if place in spanned and _YEAR.fullmatch(cell) and not any(map(_YEAR.match, column.counts)):
            words.append(cell)
        elif column.fit(cell) or (column.are_numbers and is_excuse(cell)):
            fits += 1
            if (_WORDS_PER_FIT + 1) * fits > len(cells):
                return False
        elif column.are_numbers:
            words.append(cell)
        elif len(column.counts) > 1 and column.surprise >= _TELLING_SURPRISE:
            surprises.append(column.surprise)
        else:
            free += 1
    # In a few rows, a category such as 5more easily stands over nothing but numbers.
    if len(usual.rows) < _FEW_ROWS and any(word[0].isdigit() and word.isalnum() for word in words):
        return False
    if fits or len(usual.rows) < 2:
        return len(set(words)) >= _WORDS_PER_FIT * max(fits, 1)
    if words:
        is_unit = words[0][0] in "([" or " " in words[0]
        return len(words) > 1 or bool(surprises) or not free or is_unit
    # A case would have had its number, as every other has.
    is_numbered = usual[0].are_numbers and len(usual[0].counts) == len(usual.rows)
    if surprises and not free and is_numbered and not row[0].strip():
        return True
    names_the_spanned = bool(spanned) and spanned <= set(cells)
    if names_the_spanned and (surprises or len(cells) < len(top)):
        return True
    # Questions stand over every column. Below those, a row of roles may have gaps.
    is_full = len(cells) >= sum(map(is_value, top[:_VOTING_COLUMNS]))
    return (
        (is_full or not is_second)
        and len(surprises) > 1
        and sum(surprises) >= CLEAR_EVIDENCE + free
    )


def _spanned(top: Row) -> set[int]:
    """The columns under a heading that stands over several."""
    cells = [cell.strip() for cell in top[:_VOTING_COLUMNS]]
    first = next((place for place, cell in enumerate(cells) if cell), len(cells))
    later = [at for at in range(first + 1, len(cells)) if cells[at] in ("", cells[at - 1])]
    return {*later, *(place - 1 for place in later)}


def is_row_of_headings(row: Row, names: Row) -> bool:
    """Whether the row just above the `names` heads groups of them, and is no title or note."""
    if len(row) > len(names):
        return False
    places = [place for place, cell in enumerate(row) if cell.strip()]
    if row[places[0]].rstrip().endswith(":") or all(looks_numeric(row[at]) for at in places[1:]):
        has_repeats = len({name.strip() for name in names} - {""}) < sum(map(is_value, names))
        return has_repeats and len(places) > 1
    fills_a_blank = any(not names[place].strip() for place in places)
    return len(places) > 1 and (fills_a_blank or places != list(range(len(places))))


def column_names(rows: Sequence[Row], wanted: Collection[str]) -> tuple[list[str], int]:
    """The names that the rows give, and how many of the rows those take.

    A lower row joins in only where the upper ones leave a name blank or shared: Blood over sys and
    dia gives `Blood sys`. But a column goes by any of its cells that the user or a model `wanted`.
    """
    width = max(map(len, rows))
    grid = [[cell.strip() for cell in row] + [""] * (width - len(row)) for row in rows]
    names, used = [""] * width, 1
    for level, row in enumerate(grid):
        for place in range(1, width):
            goes_on = names[place] == names[place - 1] and any(r[place] for r in grid[level + 1 :])
            if goes_on and not row[place]:
                row[place] = row[place - 1]
        shared = Counter(names)
        longer = [
            joined([name, cell]) if not name or shared[name] > 1 else name
            for name, cell in zip(names, row, strict=True)
        ]
        if longer != names and (level == 0 or len(set(longer)) > len(shared)):
            names, used = longer, level + 1
    open_names = set(map(folded, wanted)) - set(map(folded, names))
    for place, cells in enumerate(zip(*grid, strict=True)):
        others = [name for name in (joined(cells), *cells[1:]) if folded(name) in open_names]
        if others and folded(names[place]) not in map(folded, wanted):
            names[place] = others[0]
            open_names.remove(folded(others[0]))
    return names, used


def joined(cells: Sequence[str]) -> str:
    return " ".join(dict.fromkeys(filter(None, cells)))
