"""A text file or a workbook, cut into cells."""

import csv
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import islice

from . import limits
from .numbers import is_missing, is_number
from .text import decode
from .workbooks import workbook_rows

SPACES = " "

Row = list[str]

_SAMPLE_LINES = 200
_WORD = re.compile(r'"([^"]*)"|([^ \t]+)')
# In Fortran's fixed widths a minus sign may take the only space: 1.0E+00-2.0E+00.
_GLUED = re.compile(r"([ED][+-]\d\d)(?=-\d?\.\d+[ED])")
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
        return Sheet(_collect(workbook_rows(data, sheet)), None)
    if data.startswith(_OLD_WORKBOOK):
        raise ValueError("this is an .xls or password-protected workbook: save it as .xlsx or CSV")
    if delimiter is not None and len(delimiter) != 1:
        raise ValueError(f"the delimiter must be one character, not {delimiter!r}")
    if data.count(b"\n") > limits.MAX_ROWS + _SAMPLE_LINES:
        raise limits.past(limits.MAX_ROWS, "rows")
    text = decode(data, encoding)
    if declared := _DECLARED.match(text):
        delimiter, text = delimiter or declared[1], text[declared.end() - 1 :]
    lines = text.removesuffix("\n").split("\n")
    del text
    delimiter = delimiter or _delimiter(lines)
    if delimiter != SPACES:
        _check_size(lines, delimiter)
    return Sheet(_collect(_split(lines, delimiter)), delimiter)


def _check_size(lines: list[str], delimiter: str) -> None:
    if sum(line.count(delimiter) + 1 for line in lines) > limits.MAX_CELLS:
        raise limits.past(limits.MAX_CELLS, "cells")


def _collect(rows: Iterable[Row]) -> list[Row]:
    """Strip the cells and drop the empty ones that end a row, within the limits."""
    kept, cells = [], 0
    for raw in rows:
        cells += len(raw)
        row = [cell.strip() for cell in raw]
        while row and not row[-1]:
            row.pop()
        kept.append(row)
        if len(row) > limits.MAX_COLUMNS:
            raise limits.past(limits.MAX_COLUMNS, "columns")
        if cells > limits.MAX_CELLS:
            raise limits.past(limits.MAX_CELLS, "cells")
        if row and len(kept) > limits.MAX_ROWS + _SAMPLE_LINES:
            raise limits.past(limits.MAX_ROWS, "rows")
    return kept


def _split(lines: list[str], delimiter: str) -> Iterator[Row]:
    if delimiter == SPACES:
        for line in lines:
            if '"' in line:
                yield [a or b for a, b in _WORD.findall(line)]
            else:
                yield _GLUED.sub(r"\1 ", line).split()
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
