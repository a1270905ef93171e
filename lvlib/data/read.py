"""`read_series`: from a user's file or columns to a `Series`."""

import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, Literal

import numpy as np

from lvlib.data import cells
from lvlib.data.files import open_sheets
from lvlib.data.roles import ROLES, assign_roles, find_column
from lvlib.data.tables import Table, find_tables, table_of_columns
from lvlib.data.times import to_times
from lvlib.errors import Array, DataError, warn
from lvlib.series import Series

_SUMMARY = re.compile(r"total|average|gesamt|(means?|sum(s|a|m[ae]|mary)?)\b", re.I)


def read_series(
    source: Any,
    *,
    time: str | int | None = None,
    prey: str | int | None = None,
    predator: str | int | None = None,
    table: str | int | None = None,
    where: dict[str | int, Any] | None = None,
    repeats: Literal["mean"] | None = None,
    decimal: Literal[".", ","] | None = None,
    dayfirst: bool | None = None,
    encoding: str | None = None,
) -> Series:
    """Read counts from a text table, an xlsx or xls workbook, a DataFrame or a dict of columns.

    Try it with the source alone. If that is ambiguous, a `DataError` says what to add:

    time, prey, predator: a column's name, or its position from 0. False: a species not counted.
    table: one of several tables, by its position from 0, its sheet or words from its title.
    where: keep one replicate's rows, as in `where={"site": "A"}`.
    repeats: "mean" averages the rows that share a time.
    decimal: "." or ",". dayfirst: whether 03/04/2020 is in April. encoding: such as "cp1250".

    Dates become days since the first, or years or months if they are whole ones apart.
    """
    if decimal not in (None, ".", ",") or repeats not in (None, "mean"):
        raise ValueError('decimal can only be "." or ",", and repeats only "mean".')
    if isinstance(source, str | os.PathLike):
        path = Path(source).expanduser()
    elif isinstance(source, Mapping) or hasattr(source, "columns"):
        path = None
    else:
        raise TypeError(
            "read_series needs a file's path, a DataFrame or a dict of columns, not "
            f"{type(source).__name__}. For three lists, use lv.Series(t, prey, predator)."
        )
    origin = path.name if path else f"the {type(source).__name__}"
    try:
        if path:
            sheets = open_sheets(path, encoding)
            found = _choose_table([t for sheet in sheets for t in find_tables(sheet)], table)
        else:
            found = table_of_columns(source)
        found = _select_rows(found, where or {})
        columns, guessed = assign_roles(found, {"time": time, "prey": prey, "predator": predator})
        series = _to_series(_data_rows(found, columns), columns, repeats, decimal, dayfirst)
    except DataError as error:
        raise DataError(f"Cannot read {origin}. {error}") from None
    taken = ", ".join(f"{role} = {found.label(columns[role])}" for role in ROLES if role in columns)
    note = f"Read from {origin}: {taken}."
    if guessed:
        note += " This is a guess from their order: confirm it with time=, prey= and predator=."
        warn(note, UserWarning)
    return replace(series, note=note + series.note)


def _choose_table(tables: list[Table], key: str | int | None) -> Table:
    if not tables:
        raise DataError("It has no table of counts: rows with a time, the prey and the predator.")
    if key is None:
        # Narrow tables are side notes, unless they carry on under a full table's header.
        headers = {tuple(table.names) for table in tables if len(table.numeric) > 2}
        found = [table for table in tables if tuple(table.names) in headers] or tables
    elif isinstance(key, str):
        found = [table for table in tables if table.title.casefold() == key.casefold()]
        found = found or [table for table in tables if key.casefold() in table.title.casefold()]
    else:
        found = [table for i, table in enumerate(tables) if key in (i, i - len(tables))]
    if len(found) == 1:
        return found[0]
    cause = "It has several tables" if key is None else f"table={key!r} fits {len(found)} tables"
    choices = "".join(
        f"\n  table={i}: {len(t.rows)} rows from {t.place(0).lower()}, {t.names[:8]} {t.title:.80}"
        for i, t in enumerate(tables[:30])
    )
    raise DataError(f"{cause}. Choose one:{choices}")


def _select_rows(table: Table, where: dict[str | int, Any]) -> Table:
    for key, value in where.items():
        column = [cells.as_text(cell) for cell in table.column(find_column(table, key, "where"))]
        wanted = cells.as_text(cells.as_cell(value))
        if wanted not in column:
            raise DataError(f"No row has {key} = {value!r}. It has {sorted(set(column))[:30]}.")
        rows = [row for row, cell in zip(table.rows, column, strict=True) if cell == wanted]
        table = replace(table, rows=rows)
    return table


def _data_rows(table: Table, columns: dict[str, int]) -> Table:
    """Drop footers such as a total, and refuse a line whose cells have slipped sideways."""
    rows, times, width = list(table.rows), table.column(columns["time"]), len(table.names)
    while len(rows) > 1 and _is_footer(rows[-1][1], times[len(rows) - 1]):
        rows.pop()
    numeric = {i for i in table.numeric if table.names[i] or not any(table.names)}
    for line, row in rows:
        short = table.separator == " " and len(row) <= max(numeric, default=0)
        spilled = len(row) != width and any(
            cells.is_value(cell) for i, cell in enumerate(row) if i not in numeric
        )
        if short or spilled:
            raise DataError(
                f"Line {line} has {len(row)} cells, but the table has {width} columns. "
                'Write NA for a missing count, and quote a number that holds a comma: "1,200".'
            )
    return replace(table, rows=[row for row in rows if not all(map(cells.is_gap, row[1]))])


def _is_footer(row: Sequence[cells.Cell], time: cells.Cell) -> bool:
    """A footer has a word for its time. A time that is mistyped or missing is no footer."""
    if cells.is_gap(time):
        return any(_SUMMARY.match(str(cell)) for cell in row)
    return not re.search(r"\d", str(time))


def _to_series(
    table: Table,
    columns: dict[str, int],
    repeats: str | None,
    decimal: str | None,
    dayfirst: bool | None,
) -> Series:
    raw = {role: table.column(i) for role, i in columns.items()}
    names = {role: (role in columns and table.names[columns[role]]) or role for role in ROLES}
    counts = {role: np.full(len(table.rows), np.nan) for role in ROLES[1:]}
    mark = decimal or cells.decimal_mark(list(raw.values()), table.separator)
    if mark is None:
        example = next(c for v in raw.values() for c in v if re.search(r"[.,]\d{3}$", str(c)))
        raise DataError(
            f"In numbers such as {example}, the mark could set off decimals or thousands. "
            'Say which the decimal mark is: decimal="." or decimal=",".'
        )
    try:
        for role, column in raw.items():
            if all(map(cells.is_gap, column)):
                advice = "" if role == "time" else f" To read one species alone, pass {role}=False."
                raise DataError(f"The {role}, {table.label(columns[role])}, is empty.{advice}")
            if role == "time":
                t, names[role] = to_times(column, names[role], mark, dayfirst)
            else:
                counts[role] = cells.to_counts(column, mark)
    except cells.BadCell as bad:
        row, problem = bad.args
        cell = cells.as_text(column[row])[:40]
        raise DataError(f"{table.place(row)}, {names[role]}: {cell!r} {problem}.") from None
    times, group = np.unique(t, return_inverse=True)
    if len(times) < len(t) and not repeats:
        raise DataError(_repeats_message(table, columns, group))
    note = " Rows were put in order of time." if (np.diff(t) < 0).any() else ""
    note += " Rows that share a time were averaged." if len(times) < len(t) else ""
    prey, predator = (_means(counts[role], group) for role in ROLES[1:])
    labels = (names["time"], names["prey"], names["predator"])
    return Series(times, prey, predator, names=labels, note=note)


def _means(counts: Array, group: np.ndarray) -> Array:
    """The mean of each group's counts, leaving gaps out."""
    with np.errstate(invalid="ignore"):
        return np.bincount(group, np.nan_to_num(counts)) / np.bincount(group, ~np.isnan(counts))


def _repeats_message(table: Table, columns: dict[str, int], group: np.ndarray) -> str:
    first, second = np.flatnonzero(group == np.bincount(group).argmax())[:2]
    message = (
        f"The time {cells.as_text(table.column(columns['time'])[first])} is repeated: see "
        f"{table.place(first).lower()} and {table.place(second).lower()}. Correct it, or "
        'pass repeats="mean" to average the rows that share a time.'
    )
    for i, name in enumerate(table.names[:30]):
        labels = [cells.as_text(cell) for cell in table.column(i)]
        splits = len(set(zip(labels, group, strict=True))) == len(labels) >= 2 * len(set(labels))
        if splits and i not in columns.values():
            return (
                f"{message} Or, if {table.label(i)} marks replicates, pick one of "
                f"{sorted(set(labels))[:30]}, as in where={ {name or i: labels[0]} }."
            )
    return message
