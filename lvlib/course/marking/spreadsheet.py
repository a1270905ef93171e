"""CSV files that pass through a spreadsheet, which may change their encoding and punctuation."""

import codecs
import csv
import io
import re
from dataclasses import dataclass
from pathlib import Path

from lvlib.course import CourseError
from lvlib.course.material import replace_file

Row = dict[str, str]


@dataclass(frozen=True)
class Table:
    columns: list[str]
    rows: list[Row]
    delimiter: str = ","


def read_table(path: Path) -> Table:
    content = path.read_bytes()
    if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise CourseError(f"{path} is a workbook. Save it as CSV.")
    wide = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        text = content.decode("utf-16" if wide else "utf-8-sig")
    except UnicodeDecodeError:
        text = content.decode("cp1252", errors="replace")  # Excel's plain "CSV" on Windows
    text = re.sub(r"\Asep=.\s*\n", "", text).lstrip("\r\n")
    delimiter = max(",;\t", key=text.partition("\n")[0].count)
    try:
        lines = list(csv.reader(io.StringIO(text, newline=""), delimiter=delimiter))
        # A cell may span lines, but not by a stray quote that swallows the rows below it.
        if any("\n" in cell for line in lines for cell in line):
            list(csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, strict=True))
    except csv.Error as error:
        problem = f"{path} cannot be read as CSV ({error})."
        raise CourseError(f"{problem} Look for a quotation mark that is not closed.") from None
    lines = [line for line in lines if "".join(line).strip()]
    if not lines:
        return Table([], [])
    # Every filled column needs a name of its own, or what it holds would be lost.
    columns: list[str] = []
    for index in range(max(map(len, lines))):
        name = lines[0][index].strip() if index < len(lines[0]) else ""
        columns.append(
            name if name and name not in columns else f"{name} column {index + 1}".strip()
        )
    rows = [dict(zip(columns, line + [""] * len(columns), strict=False)) for line in lines[1:]]
    return Table(columns, rows, delimiter)


def write_table(path: Path, table: Table) -> None:
    text = io.StringIO()
    writer = csv.DictWriter(text, table.columns, delimiter=table.delimiter)
    writer.writeheader()
    writer.writerows(table.rows)
    replace_file(path, text.getvalue().encode("utf-8-sig", errors="replace"))  # Excel needs the BOM


def as_text(text: str) -> str:
    """One line that a spreadsheet will not take for a formula, even if it splits at semicolons."""
    return re.sub(r"""(^|;)(?=[\s"]*[=+@-])""", r"\1'", " ".join(text.split()))


def same_text(one: str, other: str) -> bool:
    """Whether two cells agree, but for the apostrophes that spreadsheets add and remove."""
    return one.replace("'", "").split() == other.replace("'", "").split()


def number_in(cell: str) -> float | None:
    """The number in a cell, with a decimal point or comma."""
    text = cell.strip().replace(",", ".").replace("−", "-")
    return float(text) if re.fullmatch(r"[-+]?(\d+\.?\d*|\.\d+)", text) else None
