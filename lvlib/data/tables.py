"""Tables: found among a sheet's titles, comments and footers, or made from Python columns."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import timedelta
from itertools import filterfalse
from operator import length_hint
from typing import Any

import numpy as np

from lvlib.data.cells import Cell, as_cell, is_gap, is_value
from lvlib.data.files import Row, Sheet, split
from lvlib.data.names import role_of
from lvlib.errors import DataError

_COMMENT = re.compile(r"\s*(#(?![A-Z/0]+[!?]|N/A)|%|//)[#%\s]*")  # But #REF! is a bad cell.
_MARKED_NUMBER = re.compile(r"[<>~≤≥] ?[\d.,]+|[\d.,]+[*?+]+")  # Such as <5 or 12*.


@dataclass(frozen=True)
class Table:
    """`numeric` lists the columns that hold mostly numbers or dates."""

    names: list[str]
    rows: list[Row]
    numeric: list[int]
    title: str = ""
    separator: str = ""

    def column(self, i: int) -> list[Cell]:
        return [cells[i] if i < len(cells) else "" for _, cells in self.rows]

    def label(self, i: int) -> str:
        return f"{self.names[i]!r} (column {i})" if self.names[i] else f"column {i}"

    def place(self, row: int) -> str:
        return f"{'Line' if self.separator else 'Row'} {self.rows[row][0]}"


def table_of_columns(source: Any) -> Table:
    """A dict of columns, or a DataFrame, whose index becomes a last column if it says anything."""
    items = source.items() if hasattr(source, "items") else [(n, source[n]) for n in source.columns]
    columns = list(items)
    if hasattr(source, "index"):
        index = source.index
        levels = [(name, index.get_level_values(i)) for i, name in enumerate(index.names)]
        if any(index.names) or list(index) != list(range(len(index))):
            columns += [(name or "index", level) for name, level in levels]
    lengths = {name: 0 if isinstance(c, str) else length_hint(c) for name, c in columns}
    if len(set(lengths.values())) != 1 or 0 in lengths.values():
        raise DataError(f"The columns must be lists of one length, but they hold {lengths} values.")
    names, cells = [], []
    for name, column in columns:
        values = list(column.values() if isinstance(column, dict) else column)
        duration = isinstance(values[0], timedelta | np.timedelta64)
        names.append("time (days)" if duration else "" if isinstance(name, int) else str(name))
        cells.append(map(as_cell, values))
    rows: list[Row] = list(enumerate(zip(*cells, strict=True)))
    return Table(names, rows, _numeric_columns(rows))


def find_tables(sheet: Sheet) -> Iterator[Table]:
    """Each run of rows of values. Only a new header ends one; an empty line does not."""
    above: list[Row] = []  # The lines of text since the last row of values.
    runs: list[tuple[list[Row], list[Row]]] = []
    for row in sheet.rows:
        if _is_comment(row) or not _holds_values(row[1]):
            if not all(map(is_gap, row[1])):
                above.append(row)
            continue
        if not runs or any(map(_starts_table, above)):
            runs.append((above, [row]))
        else:  # Stray text may be a damaged row, so it stays, to be reported.
            runs[-1][1].extend([*filterfalse(_is_comment, above), row])
        above = []
    for above, rows in runs:
        numeric = _numeric_columns(rows)
        if len(numeric) > 2 or (len(numeric) == 2 and len(rows) > 1):
            line, names = _header(sheet, above[-20:], rows, numeric)
            titles = [" ".join(map(str, cells)) for i, cells in above[-3:] if i < line]
            title = " ".join(" ".join([sheet.name, *titles]).split())
            yield Table(names, rows, [i for i in numeric if i < len(names)], title, sheet.separator)


def _is_comment(row: Row) -> bool:
    return bool(row[1] and _COMMENT.match(str(row[1][0])))


def _roles(cells: Sequence[Cell]) -> set[str]:
    return {role_of(str(cell)) for cell in cells} - {""}


def _starts_table(row: Row) -> bool:
    return len(_roles(row[1])) == 3 if _is_comment(row) else sum(c != "" for c in row[1]) > 1


def _holds_values(cells: Sequence[Cell]) -> bool:
    first = next((cell for cell in cells if cell != ""), "")
    if is_value(first) or re.fullmatch(r"\d[\W\d]*", str(first)):
        return True
    values = sum(map(is_value, cells))
    if values != 1:
        return values > 1
    # A row with one value may have lost the others to gaps, marks or a slip of the finger.
    marked = any(_MARKED_NUMBER.fullmatch(str(cell)) for cell in cells)
    return marked or str(first)[0].isdigit() or sum(map(is_gap, cells)) > 1


def _numeric_columns(rows: list[Row]) -> list[int]:
    votes: Counter[int] = Counter()
    for _, cells in rows[:: len(rows) // 1000 + 1]:
        votes.update({i: 1 if is_value(c) else -1 for i, c in enumerate(cells) if not is_gap(c)})
    return sorted(i for i in votes if votes[i] > 0)


def _header(
    sheet: Sheet, above: list[Row], rows: list[Row], numeric: list[int]
) -> tuple[int, list[str]]:
    """The header's line and names: of the last two lines that fit, the one that says more."""
    width = Counter(len(cells) for _, cells in rows).most_common(1)[0][0]
    # R and pandas write row numbers with no name over them.
    counted = enumerate(rows, 0 if rows[0][1][0] == "0" else 1)
    numbered = width > 3 and all(cells[0] == str(i) for i, (_, cells) in counted)
    fitting: list[tuple[Row, list[str]]] = []
    for row in above:
        strict = _is_comment(row) or sheet.separator == " "
        for names in _ways_to_split(sheet, row):
            if numbered and len(names) == width - 1:
                names = ["", *names]
            covers = sum(bool(names[i]) for i in numeric if i < len(names)) > 1
            fits = len(names) == width or (len(names) > 2 and not strict)
            if covers and fits and not {"the", "of", "and"} & {*names}:  # Prose is no header.
                # A comment above a real header is only a comment.
                fitting = [f for f in fitting if _is_comment(row) or not _is_comment(f[0])][-1:]
                fitting.append((row, names))
                break
    if not fitting:
        return rows[0][0], [""] * width
    fitting.sort(key=lambda f: (len(_roles(f[1])), not _is_comment(f[0]), len({*f[1]})))
    (row, best), other = fitting[-1], dict(enumerate(fitting[0][1]))
    return row[0], [" ".join((name or other.get(i, "")).split()) for i, name in enumerate(best)]


def _ways_to_split(sheet: Sheet, row: Row) -> Iterator[list[str]]:
    """A header typed by hand may be separated in another way than the values under it."""
    names = [str(cell) for cell in row[1]]
    if _is_comment(row):
        names[0] = _COMMENT.sub("", names[0], count=1)
    yield names[1:] if sheet.separator == " " and not names[0] else names
    if sheet.separator == " " or (sheet.lines and len(names) == 1):
        text = sheet.lines[row[0] - 1].strip().lstrip("#%/ ")
        ways = [re.split(r"[,;\t] *| {2,}", text), split(text, " ")]
        yield from (names for names in ways if "time" in _roles(names))
