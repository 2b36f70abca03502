"""Numbers as people, spreadsheets and Fortran programs write them."""

import math
import re
from collections.abc import Iterable

# What stands in a cell whose value is missing, in English and French spreadsheets and in C.
_MISSING = re.compile(
    r"|[-–—.?]|--+|\*+|[+-]?nan(\(\w*\))?|-?1[.,]#(ind|qnan|inf)0*|<?na>?|n/a|n\.a\.|null|none"
    r"|missing|error|fail(ed)?|err:\d+"
    r"|#(n/a|na|div/0!|value!|valeur!|num!|nombre!|ref!|name\?|nom\?|null?!)",
    re.IGNORECASE,
)
_SPELLINGS = str.maketrans("−–’\u00a0\u202f\u2009０１２３４５６７８９．－", "--'   0123456789.-")
_NUMBER = re.compile(
    r"(?P<sign>[+-]?) ?(?P<digits>[.,]?\d(?:[\d.,' ]*[\d.,])?)"
    r"(?:[ed](?P<exponent>[+-]?\d+)|(?P<bare>[+-]\d{3}))?(?P<percent> ?%)?",
    re.IGNORECASE | re.ASCII,
)
_INFINITY = re.compile(r"[+-]?inf(inity)?", re.IGNORECASE)
_UNGROUPED = re.compile(r"\d*[.,]?\d*")
_GROUPED = re.compile(r"[1-9]\d{0,2}(?P<group>[.,' ])\d{3}(?:(?P=group)\d{3})*(?P<rest>[.,]\d*)?")
_EITHER = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")


class AmbiguousNumber(ValueError):
    """A number such as ``1,234``, whose comma may mark decimals or thousands."""


def is_missing(text: str) -> bool:
    """Whether a cell is empty, or holds a mark such as ``NaN`` or ``#N/A``."""
    return _MISSING.fullmatch(text.strip()) is not None


def is_number(text: str) -> bool:
    """Whether a cell holds a number, with either decimal mark."""
    try:
        return not math.isnan(parse_number(text, decimal="."))
    except ValueError:
        return False


def parse_number(text: str, *, decimal: str | None = None) -> float:
    """Read one number. A missing value is NaN; any other text raises ``ValueError``.

    ``decimal``, ``"."`` or ``","``, only settles numbers that can be read in two ways. Without
    it ``1.234`` has a decimal point, and ``1,234`` raises :class:`AmbiguousNumber`.

    >>> [parse_number(text) for text in ("1.0D+03", "−0,5", "1 234,5", "12 %", "#N/A")]
    [1000.0, -0.5, 1234.5, 0.12, nan]
    """
    plain = text.strip().translate(_SPELLINGS).removeprefix("'")
    match = _NUMBER.fullmatch(plain)
    if match is None:
        if is_missing(plain):
            return math.nan
        if _INFINITY.fullmatch(plain):
            return float(plain)
        raise ValueError(f"{text!r} is not a number")
    digits = match["digits"]
    if _either_way(match):
        if decimal is None and "," in digits:
            raise AmbiguousNumber(f"the comma of {text!r} may mark decimals or thousands")
        if (decimal or ".") not in digits:
            digits = digits[:-4] + digits[-3:]
    elif not _UNGROUPED.fullmatch(digits):
        grouped = _GROUPED.fullmatch(digits)
        if grouped is None or (grouped["rest"] or "").startswith(grouped["group"]):
            raise ValueError(f"{text!r} is not a number")
        digits = digits.replace(grouped["group"], "")
    # Fortran drops the letter of a three-digit exponent: 0.5-100. A range such as 1-100 is text.
    if match["bare"] and "." not in digits:
        raise ValueError(f"{text!r} is not a number")
    exponent = int(match["exponent"] or match["bare"] or 0) - (2 if match["percent"] else 0)
    return float(f"{match['sign']}{digits.replace(',', '.')}e{exponent}")


def decimal_mark(cells: Iterable[str]) -> str | None:
    """The decimal mark shown by the first cell that can be read in one way only, if any.

    >>> decimal_mark(["12", "1,234", "0,5"])
    ','
    """
    for cell in cells:
        if "." not in cell and "," not in cell:
            continue
        match = _NUMBER.fullmatch(cell.strip().translate(_SPELLINGS))
        if match is None or _either_way(match) or not is_number(cell):
            continue
        marks = [mark for mark in match["digits"] if mark in ".,"]
        if marks.count(marks[-1]) == 1:
            return marks[-1]
        return "," if marks[-1] == "." else "."
    return None


def _either_way(match: re.Match[str]) -> bool:
    scaled = match["exponent"] or match["bare"] or match["percent"]
    return not scaled and _EITHER.fullmatch(match["digits"]) is not None
