"""The address sheet as CSV."""

import csv

import pytest

from pixelbridge.patch import sheet
from tests.support.patches import output, rig_of


def csv_of(name):
    rig = rig_of(output({"universe": 1, "pixels": 1, "name": name}, {"pixels": 1, "name": name}, name=name))
    return sheet.as_csv(sheet.rows(list(rig.outputs.values())))


@pytest.mark.parametrize("delimiter", ",;\t")
@pytest.mark.parametrize("name", ["=1+1", "a;=1+1;", "a,=1+1,", 'a;"=1+1', "a; @SUM(1);-2;+3", '";=1', "\uff1d1"])
def test_no_cell_is_a_formula_whatever_a_spreadsheet_splits_at(name, delimiter):
    cells = [cell for row in csv.reader(csv_of(name).splitlines(), delimiter=delimiter) for cell in row]

    assert [cell for cell in cells if cell.lstrip().startswith(tuple("=+-@\uff1d"))] == []


@pytest.mark.parametrize(
    ("name", "written"),
    [("left-1", "left-1"), ("a;b", '"a;b"'), ("a;=1+1;", '"a;\'=1+1;"'), ('6" tube, b', '"6"" tube, b"')],
)
def test_a_name_is_quoted_where_it_holds_a_separator(name, written):
    assert csv_of(name).splitlines()[1].startswith(f"{written},{written},pixels,")
