"""Writing results: whole files or nothing, and students' text that stays text."""

import csv
import os
import re
import uuid
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.utils import get_column_letter

Value = str | float | None

_UNWRITABLE = re.compile(r"[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]")
_FORMULA_START = ("=", "+", "-", "@", "\t", "\n")
_LONGEST_CELL = 32_000
_BOLD = Font(bold=True)
_WRAPPED = Alignment(wrap_text=True, vertical="top")
_YELLOW = PatternFill("solid", start_color="FFF8DC")


def printable(text: str) -> str:
    """Text without the characters that UTF-8 or XML cannot hold."""
    return _UNWRITABLE.sub("\ufffd", text)


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A temporary path that takes the place of ``path`` once it is written."""
    temporary = path.with_name(f".{uuid.uuid4().hex}.part")
    try:
        yield temporary
        try:
            os.replace(temporary, path)
        except PermissionError:
            raise OSError(
                f"Cannot replace {path}. If it is open, close it and run again."
            ) from None
    finally:
        temporary.unlink(missing_ok=True)


def write_csv(path: Path, rows: Iterable[Sequence[Value]]) -> None:
    """UTF-8 with commas. An apostrophe disarms text that a spreadsheet would take for a formula."""
    with replacing(path) as temporary, temporary.open("w", encoding="utf-8", newline="") as stream:
        csv.writer(stream).writerows([_csv_text(value) for value in row] for row in rows)


def _csv_text(value: Value) -> str:
    if isinstance(value, str):
        # French Excel cuts a line at its semicolons, so a formula could also start after one.
        text = re.sub(r";(?=[\s\"]*[=+\-@])", ";'", printable(value))
        return "'" + text if text.startswith(_FORMULA_START) else text
    return "" if value is None else f"{value:g}"


def write_xlsx(
    path: Path,
    rows: Iterable[Sequence[Value]],
    *,
    widths: Mapping[str, float],
    title: str = "",
    editable: Sequence[str] = (),
) -> None:
    """One sheet whose columns are the keys of ``widths``. Text is typed as text, in any locale."""
    book = Workbook(write_only=True)
    page = book.create_sheet(path.stem)
    for number, width in enumerate(widths.values(), start=1):
        page.column_dimensions[get_column_letter(number)].width = width
    header = 2 if title else 1
    page.freeze_panes = f"B{header + 1}"
    if title:
        page.append([title])
    page.append([_cell(page, name, font=_BOLD) for name in widths])
    styles = [{"fill": _YELLOW} if name in editable else {} for name in widths]
    last = header
    for row in rows:
        page.append([_cell(page, v, **style) for v, style in zip(row, styles, strict=True)])
        last += 1
    page.auto_filter.ref = f"A{header}:{get_column_letter(len(widths))}{last}"
    with replacing(path) as temporary:
        book.save(temporary)


def _cell(page: Any, value: Value, **style: Any) -> Any:
    is_text = isinstance(value, str) and value
    cell = WriteOnlyCell(page, printable(str(value))[:_LONGEST_CELL] if is_text else value)
    if is_text:
        cell.data_type, cell.quotePrefix = "s", True
    for name, setting in {"alignment": _WRAPPED, **style}.items():
        setattr(cell, name, setting)
    return cell
