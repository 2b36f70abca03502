"""The list of a class, as an instructor exports it from Moodle or types it."""

import re
import unicodedata
from dataclasses import dataclass

from ..files.cells import is_comment
from ..files.tables import read_cells
from ..files.text import FilePath

MAX_STUDENTS = 5_000
_HEADERS = {  # folded, the most telling first
    "id": "id studentid idnumber numerodidentification numeroetudiant username nomdutilisateur "
    "login identifier identifiant student etudiant",
    "full": "fullname nomcomplet name",
    "first": "firstname givenname prenom",
    "last": "lastname surname familyname nomdefamille nom",
    "email": "email emailaddress mail courriel adressedecourriel adressemail adresseemail",
}


def fold(text: str) -> str:
    """Lower-case letters and digits without accents, for comparing names.

    Examples
    --------
    >>> fold("Zoé  O'Neil")
    'zoeoneil'
    """
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", text).casefold()))


@dataclass(frozen=True)
class Student:
    """One line of a roster. The variant is derived from ``id``."""

    id: str
    name: str = ""
    email: str = ""

    @property
    def stem(self) -> str:
        """The identifier as a file name that is safe on any system."""
        return re.sub(r"[^\w-]+", "_", self.id).strip("_-")[:80]


def read_roster(path: FilePath) -> list[Student]:
    """The students of a CSV or xlsx file with English or French headers, or of one name a line."""
    rows = [(n, row) for n, row in enumerate(read_cells(path), 1) if row and not is_comment(row)]
    header = [fold(cell) for cell in rows[0][1]] if rows else []
    columns = {
        kind: [header.index(word) for word in spellings.split() if word in header]
        for kind, spellings in _HEADERS.items()
    }
    has_header = any(columns.values())
    rows = rows[has_header:]
    if not 0 < len(rows) <= MAX_STUDENTS:
        raise ValueError(
            f"{path} lists {len(rows):,} students; a roster has 1 to {MAX_STUDENTS:,}."
        )
    students, lines = [], dict[str, int]()
    for line, row in rows:
        student = _by_header(row, columns) if has_header else _bare(row)
        if not (key := fold(student.stem)):
            raise ValueError(f"{path}, line {line}: no identifier, name or e-mail address.")
        if lines.setdefault(key, line) != line:
            raise ValueError(
                f"{path}, lines {lines[key]} and {line}: {student.id!r} appears twice. "
                "Add a column `id` that tells the students apart."
            )
        students.append(student)
    return students


def _by_header(row: list[str], columns: dict[str, list[int]]) -> Student:
    def cell(kind: str) -> str:
        return next((row[k] for k in columns[kind] if k < len(row) and row[k]), "")

    name = cell("full") or f"{cell('first')} {cell('last')}".strip()
    return Student(cell("id") or name or cell("email"), name, cell("email"))


def _bare(row: list[str]) -> Student:
    name = " ".join(cell for cell in row if cell and "@" not in cell)
    email = next((cell for cell in row if "@" in cell), "")
    return Student(name or email, name, email)
