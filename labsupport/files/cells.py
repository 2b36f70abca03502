"""A text file or a workbook, cut into cells."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import islice

from .numbers import is_missing, is_number
from .text import MAX_BYTES, decode

MAX_ROWS = 1_000_000
MAX_COLUMNS = 16_384
MAX_CELLS = 10_000_000
SPACES = " "

Row = list[str]

_SAMPLE_LINES = 200
_WORD = re.compile(r'"([^"]*)"|([^ \t]+)')
_DECLARED = re.compile(r'"?sep=(.)"?\n', re.IGNORECASE)
_OLD_WORKBOOK = b"\xd0\xcf\x11\xe0"


@dataclass(frozen=True)
class Sheet:
    """Rows of stripped cells, one for each line. A workbook has no ``delimiter``."""

    rows: list[Row]
    delimiter: str | None


def is_comment(row: Row) -> bool:
    """Whether a row starts with ``#`` or Matlab's ``%``. ``#N/A`` is a value."""
    return bool(row) and row[0].startswith(("#", "%")) and not is_missing(row[0])


def cut(
    data: bytes,
    *,
    delimiter: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> Sheet:
    """Cut the content of a file into cells. Its form is told from the content, not the name."""
    if data.startswith(b"PK\x03\x04"):
        return Sheet(_workbook_rows(data, sheet), None)
    if data.startswith(_OLD_WORKBOOK):
        raise ValueError("this is an .xls or password-protected workbook: save it as .xlsx or CSV")
    if delimiter is not None and len(delimiter) != 1:
        raise ValueError(f"the delimiter must be one character, not {delimiter!r}")
    if data.count(b"\n") > MAX_ROWS + _SAMPLE_LINES:
        raise _past(MAX_ROWS, "rows")
    text = decode(data, encoding)
    if declared := _DECLARED.match(text):
        delimiter, text = delimiter or declared[1], text[declared.end() - 1 :]
    lines = text.removesuffix("\n").split("\n")
    del text
    delimiter = delimiter or _delimiter(lines)
    if delimiter != SPACES:
        _check_size(lines, delimiter)
    return Sheet(_collect(_split(lines, delimiter)), delimiter)


def _past(limit: int, what: str) -> ValueError:
    return ValueError(f"the table has more than {limit:,} {what}, which is the limit")


def _check_size(lines: list[str], delimiter: str) -> None:
    if sum(line.count(delimiter) + 1 for line in lines) > MAX_CELLS:
        raise _past(MAX_CELLS, "cells")


def _collect(rows: Iterable[Row]) -> list[Row]:
    """Strip the cells and drop the empty ones that end a row, within the limits."""
    kept, cells = [], 0
    for raw in rows:
        cells += len(raw)
        row = [cell.strip() for cell in raw]
        while row and not row[-1]:
            row.pop()
        kept.append(row)
        if len(row) > MAX_COLUMNS:
            raise _past(MAX_COLUMNS, "columns")
        if cells > MAX_CELLS:
            raise _past(MAX_CELLS, "cells")
        if row and len(kept) > MAX_ROWS + _SAMPLE_LINES:
            raise _past(MAX_ROWS, "rows")
    return kept


def _split(lines: list[str], delimiter: str) -> Iterator[Row]:
    if delimiter == SPACES:
        for line in lines:
            yield [a or b for a, b in _WORD.findall(line)] if '"' in line else line.split()
        return
    reader = csv.reader((line + "\n" for line in lines), delimiter=delimiter, skipinitialspace=True)
    done = 0
    try:
        for row in reader:
            spanned = reader.line_num - done
            if spanned > 1 and sum(line.count('"') for line in lines[done : reader.line_num]) % 2:
                raise csv.Error
            yield row
            yield from ([] for _ in range(spanned - 1))  # keeps rows level with lines
            done = reader.line_num
    except csv.Error:
        raise ValueError(
            f"line {done + 1} has a quotation mark that is never closed, or an overlong cell"
        ) from None


def _delimiter(lines: list[str]) -> str:
    """The delimiter that cuts the most lines, and into the most numbers."""
    content = (line[:20_000] for line in lines if line.strip() and not is_comment([line.strip()]))
    sample = list(islice(content, _SAMPLE_LINES))
    if _is_one_column(sample):
        return "\t"
    # Spaces also occur inside cells, so they must do clearly better than a true delimiter.
    handicaps = {"\t": 0.0, ";": 0.0, ",": 0.01, "|": 0.01, SPACES: 0.2}
    scores = {mark: _score(sample, mark) - handicap for mark, handicap in handicaps.items()}
    return max(scores, key=lambda mark: scores[mark])


def _is_one_column(sample: list[str]) -> bool:
    """Whether lines such as ``1,5`` under a one-word header are numbers rather than pairs."""
    if len(sample) < 2 or re.search(r"[,;\t]", sample[0]):
        return False
    body = [line.strip() for line in sample[1:]]
    lone = re.compile(r"[+-]?\d+(,\d+)?([eE][+-]?\d+)?")
    return all(lone.fullmatch(line) or is_missing(line) for line in body)


def _score(sample: list[str], delimiter: str) -> float:
    rows = [next(_split([line], delimiter)) for line in sample]
    rows = [row for row in rows if len(row) > 1]
    cells = [cell for row in rows for cell in row[:50] if not is_missing(cell)]
    if not cells:
        return 0.0
    numbers = sum(is_number(c) and (delimiter != "," or " " not in c.strip()) for c in cells)
    if delimiter == SPACES and not numbers:
        return 0.0
    return len(rows) / len(sample) + numbers / len(cells)


def _workbook_rows(data: bytes, sheet: str | None) -> list[Row]:
    """The named sheet, or else the visible sheet with the most numbers near its top."""
    from openpyxl import load_workbook
    from openpyxl.utils.exceptions import InvalidFileException

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(part.file_size for part in archive.infolist()) > 2 * MAX_BYTES:
                raise _past(2 * MAX_BYTES, "bytes once unpacked")
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, never values
            book = load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            pages = {page.title: page for page in book.worksheets}
            for page in pages.values():
                page.reset_dimensions()  # some programs write wrong ones
            if sheet is None:
                visible = [name for name in pages if pages[name].sheet_state == "visible"]
                sheet = max(visible or pages, key=lambda name: _count_numbers(pages[name].values))
            if sheet not in pages:
                raise ValueError(f"there is no sheet {sheet!r}; the sheets are {', '.join(pages)}")
            return _collect([_cell_text(value) for value in row] for row in pages[sheet].values)
    except (zipfile.BadZipFile, InvalidFileException, KeyError, OSError, SyntaxError):
        raise ValueError(
            "this is not an .xlsx workbook, or it is damaged: save it again as .xlsx or CSV"
        ) from None


def _count_numbers(rows: Iterable[tuple[object, ...]]) -> int:
    top = islice(rows, _SAMPLE_LINES)
    return sum(is_number(_cell_text(value)) for row in top for value in row)


def _cell_text(value: object) -> str:
    if isinstance(value, float):
        text = repr(value)
        # A fourth decimal keeps 1.234 from being taken for a thousand and more.
        return text + "0" if text[-4:-3] == "." and text[-3:].isdigit() else text
    return "" if value is None else str(value).removesuffix(" 00:00:00")
