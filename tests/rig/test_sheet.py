"""The address sheet."""

import csv

import pytest

from pixelbridge.rig import sheet
from pixelbridge.rig.header import HEADER_PIN_OF_GPIO
from tests.support.patches import output, rig_of


def csv_of(name):
    rig = rig_of(output({"universe": 1, "pixels": 1, "name": name}, {"pixels": 1, "name": name}, name=name))
    return sheet.as_csv(rig)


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


def table_of(*outputs, **tables):
    return list(csv.DictReader(sheet.as_csv(rig_of(*outputs, **tables)).splitlines()))


def test_the_released_columns_come_first():
    released = "output,segment,use,layout,pixels,first_universe,first_slot,last_universe,last_slot,"

    assert csv_of("a").startswith(released)


def test_a_row_gives_each_protocols_numbers_and_the_pin():
    inputs = {"protocols": ["artnet", "sacn", "ddp"], "artnet_offset": -1, "ddp_first_channel": 101}
    [row] = table_of(output({"universe": 4672, "pixels": 171, "channel": 104}, gpio=21), input=inputs)

    def ends(key):
        return row[f"first_{key}"], row[f"last_{key}"]

    assert ends("sacn_universe") == ("4672", "4673")
    assert ends("artnet_universe") == ("4671", "4672")  # 0x123F and 0x1240
    assert ends("artnet_address") == ("18:3:15", "18:4:0")
    assert (ends("channel"), row["ddp_offset"]) == (("104", "616"), "3")
    assert (row["gpio"], row["header_pin"]) == ("21", "40")


def test_a_protocol_that_is_off_or_cannot_reach_has_no_number():
    [row] = table_of(output(universe=40000))

    assert [row[key] for key in ("first_sacn_universe", "first_artnet_address", "ddp_offset")] == ["40000", "", ""]


def test_header_pins_are_those_of_the_pis_pinout():
    odd = [None, 2, 3, 4, None, 17, 27, 22, None, 10, 9, 11, None, 0, 5, 6, 13, 19, 26, None]
    even = [None, None, None, 14, 15, 18, None, 23, 24, None, 25, 8, 7, 1, None, 12, None, 16, 20, 21]
    header = [gpio for pair in zip(odd, even, strict=True) for gpio in pair]

    assert list(HEADER_PIN_OF_GPIO) == [header.index(gpio) + 1 for gpio in range(28)]


def test_a_canvas_has_a_row_and_each_panel_one_for_its_part():
    panel = {"canvas": "wall", "x": 16, "y": 8, "width": 4, "height": 8}
    rows = table_of(output(panel), canvas=[{"name": "wall", "width": 20, "height": 20, "universe": 1}])

    assert [",".join(list(row.values())[:11]) for row in rows] == [
        ",,canvas,rgb,400,1,1,3,180,1,1200",
        "strip,1,pixels,rgb,32,2,19,2,450,529,960",  # cells 176 to 319
    ]
    assert [[row[key] for key in ("gpio", "canvas", "x", "y", "width", "height")] for row in rows] == [
        ["", "wall", "", "", "20", "20"],
        ["18", "wall", "16", "8", "4", "8"],
    ]
