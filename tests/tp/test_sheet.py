"""The answer sheet. The filled one is synthetic, from the test models as the sheet prints them."""

from pathlib import Path

import pytest
from openpyxl import load_workbook

from labsupport.files.tables import read_cells
from labsupport.tp import sheet
from labsupport.tp.marking import mark

FILLED = Path(__file__).parent / "fixtures" / "answer-sheet-1.csv"


def marks(cells):
    return mark(sheet.read_answers(cells), seed=sheet.SEED)


def test_a_sheet_of_format_1_gets_full_marks_in_any_order_and_as_a_workbook(tmp_path):
    cells = read_cells(FILLED)
    (tmp_path / "a.xlsx").write_bytes(sheet.as_xlsx([row + [""] * (7 - len(row)) for row in cells]))
    for version in (cells, cells[:3:-1], read_cells(tmp_path / "a.xlsx")):
        assert {each.fraction for each in marks(version).values()} == {1}
    assert sheet.declared_student(cells) == "Zoé Martin"
    assert marks(cells)["4.3"].comment == "L'émissivité est la moins bien connue."


def test_todays_sheet_asks_what_format_1_asked():
    asked = [row[:3] for row in read_cells(FILLED)[4:]]
    assert [row[:3] for row in sheet.rows()[4:]] == asked


@pytest.mark.parametrize(("name", "write"), [("a.csv", sheet.as_csv), ("a.xlsx", sheet.as_xlsx)])
def test_a_blank_sheet_is_unanswered(tmp_path, name, write):
    (tmp_path / name).write_bytes(write(sheet.rows()))
    assert {each.status for each in marks(read_cells(tmp_path / name)).values()} == {"unanswered"}


def test_a_missing_row_costs_its_own_question():
    cells = [row for row in read_cells(FILLED) if "Q4.1/results/0/1" not in row]
    assert [key for key, each in marks(cells).items() if each.fraction < 1] == ["4.1"]


def test_a_name_stays_text(tmp_path):
    cells = sheet.rows(student="=1+1")
    (tmp_path / "a.xlsx").write_bytes(sheet.as_xlsx(cells))
    assert load_workbook(tmp_path / "a.xlsx").active["D2"].data_type == "s"
    assert b";'=1+1;" in sheet.as_csv(cells)


def test_other_tables_and_newer_formats_are_refused():
    with pytest.raises(ValueError, match="not an answer sheet"):
        sheet.read_answers([["x", "y"], ["1", "2"]])
    with pytest.raises(ValueError, match="format 2"):
        sheet.read_answers([["labsupport answer sheet", "format 2"]])
