"""Where the header, the units and the data stand among the rows of a sheet."""

import re
from collections import Counter
from dataclasses import dataclass, field

from .cells import SPACES, Row, Sheet, is_comment
from .numbers import is_missing, is_number

_SAMPLE_ROWS = 300
_SYMBOL = r"[kMGhcdmµμun]?(m|g|s|l|L|K|W|J|N|Pa|V|A|Hz|Bq|mol|bar)|h|d|j|t|min|days?|deg|rad|yr"
_UNIT = re.compile(rf"[\[(].*[\])]|[-–1]?|(?i:units?|unités?)|.*[/%°²³^€$].*|({_SYMBOL})-?\d?")
_BRACKETED = re.compile(r"[\[(].*[\])]")
_SUMMARY = re.compile(
    r"(grand |sub)?(totals?|sum|somme|mean|average|moyenne|min|max|std|écart.type)\s*:?",
    re.IGNORECASE,
)

Line = tuple[int, Row]


@dataclass
class Layout:
    """``names`` and ``units`` are empty if the file has none. ``body`` has line numbers."""

    body: list[Line]
    width: int
    names: Row = field(default_factory=list)
    units: Row = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def locate(sheet: Sheet) -> Layout:
    """Tell the title, header, units and footer from the data."""
    lines = _without_margin([(i, row) for i, row in enumerate(sheet.rows, 1) if row])
    content = [line for line in lines if not is_comment(line[1])]
    if not content:
        raise ValueError("the file is empty")
    sample = [row for _, row in content[:_SAMPLE_ROWS] if any(map(is_number, row))]
    if not sample:
        raise ValueError(f"no row of numbers was found; the first line is {content[0][1][:6]}")
    sample = sample[len(sample) // 3 :]  # the first rows may be a preamble
    width = max(Counter(map(len, sample)).items(), key=lambda item: item[::-1])[0]
    start = _first_data_row(content, _numeric_columns(sample, width))
    layout = Layout(content[start:], width)
    above = [row for number, row in lines if number < content[start][0]]
    if sheet.delimiter == "," and above and _cut_at_decimals(above[-1], sample, width):
        raise ValueError(
            f"the header has {len(above[-1])} names and the rows {width} whole numbers: decimal "
            "commas cannot be told from delimiters. Save the file with semicolons."
        )
    _refuse_other_delimiters(content, width)
    _read_header(layout, above, spaced=sheet.delimiter == SPACES)
    _drop_footer(layout)
    repeated = [row for row in above if len(row) > 1 or row == layout.names]
    layout.body = [line for line in layout.body if line[1] not in repeated]
    _square(layout, spaced=sheet.delimiter == SPACES)
    return layout


def _without_margin(lines: list[Line]) -> list[Line]:
    """Remove the empty columns to the left of a table."""
    margin = min(
        (next(i for i, cell in enumerate(row) if cell) for _, row in lines if not is_comment(row)),
        default=0,
    )
    if not margin:
        return lines
    return [(number, row if is_comment(row) else row[margin:]) for number, row in lines]


def _numeric_columns(sample: list[Row], width: int) -> list[int]:
    columns = [[row[j] for row in sample if j < len(row)] for j in range(width)]
    counts = [(sum(map(is_number, cells)), sum(map(_is_text, cells))) for cells in columns]
    return [j for j, (numbers, words) in enumerate(counts) if numbers > words]


def _is_text(cell: str) -> bool:
    return not (is_missing(cell) or is_number(cell))


def _first_data_row(content: list[Line], numeric: list[int]) -> int:
    for index, (_, row) in enumerate(content):
        cells = [row[j] for j in numeric if j < len(row) and row[j].strip("-–")]
        words = [cell for cell in cells if _is_text(cell)]
        if 2 * len(cells) <= len(numeric):
            continue
        # A run may hold a stray word, where a header starts with one and units are known.
        stray = 2 * len(words) < len(cells) and is_number(cells[0]) and not _are_units(row)
        if not words or stray:
            return index
    raise ValueError("no row of numbers was found")


def _cut_at_decimals(header: Row, sample: list[Row], width: int) -> bool:
    whole = all(cell.lstrip("-").isdigit() for row in sample for cell in row)
    return whole and not is_comment(header) and 1 < len(header) < width <= 2 * len(header)


def _refuse_other_delimiters(content: list[Line], width: int) -> None:
    """In files joined end to end, runs with another delimiter would pass for a title or footer."""
    for number, row in content:
        if len(row) == 1 and width > 1 and not is_number(row[0]):
            for delimiter in (";", "\t", ",", None):
                cells = row[0].split(delimiter)
                if len(cells) == width and all(map(is_number, cells)):
                    raise ValueError(
                        f"line {number} has another delimiter than the rest of the table: use "
                        "the same one throughout"
                    )


def _are_units(row: Row) -> bool:
    cells = [cell for cell in row if cell not in ("", "1")]
    return 2 * sum(bool(_UNIT.fullmatch(cell)) for cell in cells) > len(cells)


def _read_header(layout: Layout, above: list[Row], spaced: bool) -> None:
    """The header is the last row that names every column, unless that row holds units."""
    plain = [row for row in above if not is_comment(row)]
    # NumPy and gnuplot write the header as a comment.
    commented = [_uncomment(row, layout.width) for row in above[-2:] if is_comment(row)]
    for rows in (plain, commented):
        rows = [_join_units(row) for row in rows] if spaced else rows
        full = [i for i, row in enumerate(rows) if _names_all(row, layout.width, spaced)]
        if not full:
            continue
        at = full[-1]
        if at - 1 in full and (_are_units(rows[at]) or _heads(rows[at - 1], rows[at], spaced)):
            at -= 1
        layout.names = rows[at]
        layout.units = rows[at + 1] if at + 1 < len(rows) else []
        return
    if plain and not spaced and sum(map(bool, plain[-1])) > layout.width / 2:
        layout.names = plain[-1]
    elif plain:
        layout.notes.append(
            f"The line {' '.join(plain[-1])[:60]!r} does not name {layout.width} columns, "
            "so it was read as a title."
        )


def _heads(upper: Row, lower: Row, spaced: bool) -> bool:
    """Of two full rows the upper is the header, as a title seldom fills every column."""
    return not spaced and len(set(upper)) == len(upper) >= max(len(lower), 3)


def _names_all(row: Row, width: int, spaced: bool) -> bool:
    """R leaves out the name of its index column, and pandas leaves it blank."""
    if spaced and len(row) > width:
        return False
    return len(row) >= max(width - 1, min(width, 2)) and all(row[1:width])


def _uncomment(row: Row, width: int) -> Row:
    first = row[0].lstrip("#% ")
    cells = [first, *row[1:]] if first or len(row) == width else row[1:]
    return cells if len(cells) == width else []


def _join_units(row: Row) -> Row:
    """Spaces cut ``Q (m3/s)`` in two: put it together again."""
    joined: Row = []
    for cell in row:
        if joined and _BRACKETED.fullmatch(cell) and not _BRACKETED.fullmatch(row[0]):
            joined[-1] += f" {cell}"
        else:
            joined.append(cell)
    return joined


def _drop_footer(layout: Layout) -> None:
    while len(layout.body) > 1:
        number, row = layout.body[-1]
        label = next(cell for cell in row if cell)
        remark = layout.width > 1 and _is_text(label) and sum(map(is_number, row)) < len(row) / 2
        unlike_data = len(row) != layout.width or not any(map(is_number, row))
        if not (_SUMMARY.fullmatch(label) or (remark and unlike_data)):
            return
        layout.body.pop()
        layout.notes.append(f"Line {number} ({label[:40]!r}) was read as a footer and left out.")


def _square(layout: Layout, spaced: bool) -> None:
    """Give every row the same number of cells."""
    if len(layout.names) == layout.width - 1 and layout.names:
        _name_the_extra_column(layout)
    longest = max(len(row) for _, row in layout.body)
    width = max(layout.width, len(layout.names))
    if longest > width:
        number, row = next(line for line in layout.body if len(line[1]) > width)
        raise ValueError(
            f"line {number} has {len(row)} cells where the table has {width} columns; look for "
            "a stray delimiter, or a decimal comma in a comma-separated file"
        )
    for number, row in layout.body:
        if spaced and len(row) < width:
            layout.notes.append(
                f"Line {number} has {len(row)} of {width} values. Spaces do not show which is "
                "absent, so all were read as missing."
            )
            row.clear()
        row.extend([""] * (width - len(row)))
    layout.width = width
    if layout.names:
        layout.names = layout.names + [""] * (width - len(layout.names))


def _name_the_extra_column(layout: Layout) -> None:
    """With one name too few, the first column is R's row names if it holds distinct labels."""
    first = [row[0] for _, row in layout.body]
    labels = all(cell.isdigit() or _is_text(cell) for cell in first)
    if labels and layout.names[0] and len(set(first)) == len(first):
        layout.names = ["", *layout.names]
        layout.units = ["", *layout.units] if layout.units else []
