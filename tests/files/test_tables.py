import math

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from labsupport.files import limits
from labsupport.files.numbers import AmbiguousNumber, parse_number
from labsupport.files.tables import find_column, numeric_columns, read_cells, read_table

NAMES = ["débit", "Ks", "y"]
VALUES = [[1013.5, 30, -0.5], [640.125, 25.25, 0.002], [2200, 41, 12]]
BODY = "1013.5,30,-0.5\n640.125,25.25,0.002\n2200,41,12\n"
CSV = "débit,Ks,y\n" + BODY
FRENCH = CSV.replace(",", ";").replace(".", ",")
SPACED = CSV.replace(",", "   ")


def prefixed(labels, text, delimiter=","):
    return "".join(f"{a}{delimiter}{b}\n" for a, b in zip(labels, text.splitlines(), strict=True))


@pytest.fixture
def write(tmp_path):
    def write(content):
        path = tmp_path / "runs.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write


FORMS = {
    "plain": CSV,
    "tabs": CSV.replace(",", "\t"),
    "spaces": SPACED,
    "comma and space": CSV.replace(",", ", "),
    "semicolons": FRENCH,
    "spaces and decimal commas": FRENCH.replace(";", " "),
    "quoted commas": 'débit,Ks,y\n"1013,5",30,"-0,5"\n"640,125","25,25","0,002"\n2200,41,12',
    "declared delimiter": "sep=;\n" + FRENCH,
    "thousands": FRENCH.replace("1013", "1\u202f013").replace("2200", "2 200"),
    "Windows": CSV.replace("\n", "\r\n"),
    "old Mac": CSV.replace("\n", "\r"),
    **{code: CSV.encode(code) for code in ("utf-8-sig", "utf-16", "utf-16-be", "cp1252")},
    "decomposed accent": CSV.replace("é", "e\u0301"),
    "two encodings": CSV.encode() + "# terminé".encode("cp1252"),
    "title": "Flood study, March\n\n" + CSV,
    "title over semicolons": "Flood study, second try, March\n" + FRENCH,
    "title as wide as the table": "Flood study 2026\n" + SPACED,
    "preamble": "runs,3\ncode,flood\n" + CSV,
    "comments": "# a, b, c\n" + CSV + "# end\n",
    "NumPy's header": "# " + SPACED,
    "units": "débit,Ks,y\nm3/s,-,m\n" + BODY,
    "units in words": "débit,Ks,y\ncumecs,stricklers,metres\n" + BODY,
    "units after spaces": "débit Ks y\n[m3/s] [-] [m]\n" + BODY.replace(",", " "),
    "pandas index": prefixed(["", 0, 1, 2], CSV),
    "R index": "débit Ks y\n" + prefixed(['"1"', '"2"', '"3"'], BODY.replace(",", " "), " "),
    "blank rows": CSV.replace("\n", "\n,,\n\n"),
    "margins": prefixed([""] * 4, CSV.replace("\n", ",\n")),
    "two files end to end": CSV.replace("2200", "débit,Ks,y\n2200"),
    "Fortran": SPACED.replace("2200", "2.2D+03").replace("0.002", ".2d-2"),
    "footer": CSV + "Exported on Monday\n",
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_table(write, form):
    table = read_table(write(FORMS[form]))
    assert list(table) == NAMES
    assert table.to_numpy().tolist() == VALUES


def test_without_a_header_no_row_is_lost(write):
    table = read_table(write(BODY))
    assert list(table) == ["x1", "x2", "x3"] and not table.attrs["header"]
    assert table.to_numpy().tolist() == VALUES


def test_rows_are_labelled_by_line_and_units_are_kept(write):
    table = read_table(write("Title\ndébit,Ks,y\n[m3/s],-,m\n\n" + BODY))
    assert list(table.index) == [5, 6, 7]
    assert table.attrs["units"] == {"débit": "m3/s", "y": "m"}


def test_a_row_of_totals_is_not_a_run(write):
    table = read_table(write(prefixed(["run", 1, 2, 3], CSV) + "Total,3853,96,11\n"))
    assert len(table) == 3 and "Line 5" in table.attrs["notes"][0]


@pytest.mark.parametrize("mark", ["", "NaN", "#N/A", "#DIV/0!", "#VALEUR!", "*****", "-nan(ind)"])
@pytest.mark.parametrize("row", [0, 2])
def test_failed_runs_are_kept_as_nan(write, mark, row):
    lines = ["1.5,2,3", "2.5,3,4", "3.5,4,5"]
    lines[row] = mark + lines[row][3:]
    table = read_table(write("a,b,y\n" + "\n".join(lines)))
    assert list(np.flatnonzero(table["a"].isna())) == [row]


def test_a_short_row_of_spaced_text_never_shifts_values(write):
    table = read_table(write("a b y\n1 2 3\n4 6\n7 8 9\n"))
    assert table.loc[3].isna().all() and "Line 3" in table.attrs["notes"][0]


def test_fortran_numbers_that_touch(write):
    table = read_table(write(" a b\n 0.10E+01-0.20E+01\n-0.30D-01-4.00D+00\n 0.50E+00 0.60E+00\n"))
    assert table.to_numpy().tolist() == [[1, -2], [-0.03, -4], [0.5, 0.6]]


def test_a_workbook_keeps_its_errors_and_its_positions(tmp_path):
    book = openpyxl.Workbook()
    for row in [[], [None, "a", "y"], [None, 1, 1.234], [None, "#N/A", "#DIV/0!"], [None, 3, 4]]:
        book.active.append(row)
    book.create_sheet("Empty")
    book.save(path := tmp_path / "runs.xlsx")
    assert read_cells(path)[3:] == [["", "#N/A", "#DIV/0!"], ["", "3", "4"]]
    table = read_table(path)
    assert table.loc[4].isna().all() and table.loc[3, "y"] == 1.234


def test_a_far_cell_is_refused_but_a_far_style_is_not(tmp_path):
    book = openpyxl.Workbook()
    for row in [NAMES, *VALUES]:
        book.active.append(row)
    book.active["AB900000"].number_format = "0.00"
    book.save(path := tmp_path / "runs.xlsx")
    assert read_table(path).to_numpy().tolist() == VALUES
    book.active["AB900000"] = 1
    book.save(path)
    with pytest.raises(ValueError, match="10,000,000 cells, from A1 to AB900000"):
        read_table(path)


def test_a_workbook_is_read_from_its_sheet_of_numbers(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Read me"])
    sheet = book.create_sheet("Runs")
    for row in [["Title"], [], NAMES, *VALUES]:
        sheet.append([None, *row])
    book.save(path := tmp_path / "runs.xlsx")
    assert read_table(path).to_numpy().tolist() == VALUES
    with pytest.raises(ValueError, match="the sheets are Sheet, Runs"):
        read_table(path, sheet="Results")


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "empty"),
        ("a,b\n", "no row of numbers"),
        ("a,a\n1,2\n3,4\n", "several columns are called 'a'"),
        ("a,b\n1,2\n3,4,5\n6,7\n8,9\n", "line 3 has 3 cells"),
        ("a,b\n1.5,2\n" + "3.5;4\n" * 9, "line 2 has another delimiter"),
        ("a,b\n" + "3.5,4\n" * 9 + "1.5;2\n", "line 11 has another delimiter"),
        ("a,b\n1,5,2,5\n3,5,4,5\n", "decimal comma"),
        ('a,b\n1,2\n"3,4\n5,6\n', "line 3 has a quotation mark"),
        ("a\tb\n1,234\t1\n2,345\t2\n", "line 2, column a.*decimals or thousands"),
        ("a;b\n1.234;1,5\n2.345;2,5\n", "line 2, column a.*decimals or thousands"),
        (b"\x89PNG\r\n\x1a\n\x00\x00\x01", "binary"),
        (b"\xd0\xcf\x11\xe0", "save it as .xlsx"),
        (b"PK\x03\x04 cut short", "damaged"),
    ],
)
def test_errors_name_their_cause(write, content, cause):
    with pytest.raises(ValueError, match=f"runs.csv: .*{cause}"):
        read_table(write(content))


@pytest.mark.parametrize(("decimal", "value"), [(",", 1.234), (".", 1234)])
def test_the_decimal_option_settles_an_ambiguity(write, decimal, value):
    assert read_table(write("a\tb\n1,234\t1\n2,345\t2\n"), decimal=decimal).iloc[0, 0] == value


def test_a_typing_slip_is_shown(write):
    table = read_table(write(CSV.replace("25.25", "25.2S")))
    with pytest.raises(ValueError, match="line 3, column Ks: '25.2S'"):
        numeric_columns(table, NAMES)


def test_limits(write, monkeypatch):
    with pytest.raises(ValueError, match="larger than the limit"):
        read_cells(write(CSV), max_bytes=10)
    with pytest.raises(ValueError, match="more than 1,000,000 rows"):
        read_table(write("1\n" * 1_100_000))
    monkeypatch.setattr(limits, "MAX_CELLS", 10)
    with pytest.raises(ValueError, match="more than 10 cells"):
        read_table(write(CSV))


def test_raw_cells_stay_level_with_lines(write):
    rows = read_cells(write('name;answer;\n\n"Zoé\nM";0,5\nLéa; 007\n'))
    assert rows == [["name", "answer"], [], ["Zoé\nM", "0,5"], [], ["Léa", "007"]]


def test_columns_are_found_despite_case_and_units(write):
    table = read_table(write("Flow (m3/s),T,t\n1,2,3\n4,5,6\n"))
    assert [find_column(table, name) for name in ("flow", "t", "u")] == ["Flow (m3/s)", "t", None]


@given(st.floats(allow_nan=False))
def test_any_float_comes_back_in_any_spelling(value):
    assert parse_number(repr(value)) == value
    assert parse_number(repr(value).replace(".", ","), decimal=",") == value
    assert parse_number(f"{value:.17E}".replace("E", "D")) == value


def test_numbers():
    assert parse_number("1.234.567,5") == parse_number("1,234,567.5") == 1234567.5
    assert parse_number("0.5-100") == 0.5e-100
    assert math.isnan(parse_number(" n/a "))
    with pytest.raises(AmbiguousNumber):
        parse_number("1,234")
    for text in ("1-100", "1.2.3", "1_000", "12 5", "2026-03-01"):
        with pytest.raises(ValueError, match="not a number"):
            parse_number(text)
