"""FPP's rules that no real file shows. Expected values follow PixelString.cpp and e131bridge.cpp."""

import json

import pytest

from tests.importers.importing import (
    assert_shows,
    assumed,
    by_ddp,
    by_universes,
    channels_of,
    left_out,
    levels,
    refusal,
    run_import,
    segments,
    tables,
    wire_bytes,
)
from tests.importers.made import fpp


def shows(files, channels, sent=None, **choices):
    imported = run_import("fpp", files, **choices)
    assert_shows(wire_bytes(imported, sent or by_ddp(1, 2000)), {1: levels(channels)})
    return imported


@pytest.mark.parametrize(
    ("keys", "pixels"),
    [
        ({"pixelCount": 8, "zigZag": 3}, [0, 1, 2, 5, 4, 3, 6, 7]),
        ({"pixelCount": 5, "zigZag": 3}, [0, 1, 2, 3, 4]),
        ({"pixelCount": 11, "zigZag": 3, "reverse": 1}, [10, 9, 8, 7, 6, 3, 4, 5, 2, 1, 0]),
        ({"pixelCount": 5, "groupCount": 2, "reverse": 1}, [2, 1, 1, 0, 0]),
        ({"pixelCount": 7, "groupCount": 2, "zigZag": 3}, [0, 0, 1, 2, 2, 1, 3]),
        ({"pixelCount": 2, "nullNodes": 1, "endNulls": 3, "reverse": 1}, [-1, 1, 0, -1, -1, -1]),
    ],
)
def test_group_then_zigzag_then_reverse(keys, pixels):
    shows(fpp([keys]), channels_of(pixels))


@pytest.mark.parametrize("slots", [512, 510, 100])
def test_pixels_may_be_split_between_universes(slots):
    universes = [(7 + index, 1 + slots * index, slots) for index in range(1200 // slots + 1)]
    files = fpp([{"startChannel": 1, "pixelCount": 390, "reverse": 1}], universes=universes)

    imported = shows(files, channels_of(range(390)[::-1], 2), by_universes(universes))

    assert len(segments(imported)) == 1


def test_a_string_is_cut_where_the_universes_jump():
    universes = [(5, 1, 9), (3, 10, 6), (4, 16, 30)]
    files = fpp([{"pixelCount": 10, "reverse": 1}], universes=universes)
    shows(files, channels_of(range(10)[::-1]), by_universes(universes))


def test_pixels_outside_the_universes_still_get_ddp():
    imported = shows(fpp([{"pixelCount": 8}], universes=[(1, 7, 7), (9, 14, 5)]), channels_of(range(8)))
    assert "universes from 60001" in assumed(imported)


def test_single_lamps_fill_the_pins_of_whole_chips():
    lamps = {"colorOrder": "W", "pixelCount": 3}
    files = fpp([lamps, {**lamps, "startChannel": 3}, {"startChannel": 30, "pixelCount": 1, "colorOrder": "GRB"}])
    shows(files, [1, 2, 3, 4, 5, 6, 32, 31, 33])


def test_no_lamp_takes_the_brightness_of_a_brighter_one_before_it():
    lamps = [(0, 4, 100, "bright"), (4, 5, 20, "dim")]
    keys = "startChannel", "pixelCount", "brightness", "description"
    imported = run_import("fpp", fpp([{"colorOrder": "W", **dict(zip(keys, each, strict=True))} for each in lamps]))

    assert_shows(wire_bytes(imported, by_ddp(1, 9)), {1: levels([1, 2, 3]) + levels(range(4, 10), 0.2)})
    assert 'as dim as that. ("bright")' in left_out(imported)


def test_a_start_channel_past_fpps_own_limit_is_refused_with_its_string():
    assert "virtualStrings 1: startChannel" in refusal("fpp", fpp([{"startChannel": 2 * 10**9}]))


def test_what_follows_a_part_of_a_chip_is_left_out_by_name():
    files = fpp([{}, {"colorOrder": "W", "startChannel": 12, "description": "lamps"}, {"description": "star"}])
    imported = shows(files, channels_of(range(4)))
    assert '"lamps" on port 1, "star" on port 1' in left_out(imported)


@pytest.mark.parametrize(
    ("port", "chip", "current_ma"),
    [
        ({"tm1814MilliAmps": 12}, None, 12),
        ({"tm1814MilliAmps": 99}, None, 38),
        ({}, None, 6.5),
        ({"tm1814MilliAmps": 30}, "tm1903", 10),
    ],
)
def test_a_current_is_taken_only_from_the_file_and_for_its_chip(port, chip, current_ma):
    files = fpp({"protocol": "tm1814", "virtualStrings": [{"colorOrder": "WRGB"}], **port})
    assert tables(run_import("fpp", files, chip=chip))["output"][0]["current_ma"] == current_ma


def test_the_chip_that_is_given_goes_to_ports_with_as_many_colours():
    outputs = tables(run_import("fpp", fpp([{"colorOrder": "GRB"}], [{"colorOrder": "RGBW"}]), chip="tm1804"))["output"]
    assert [(each["chip"], each["order"]) for each in outputs] == [("tm1804", "grb"), ("sk6812-rgbw", "rgbw")]


def test_many_chips_that_idle_high_need_an_inverting_buffer_on_dpi():
    imported = run_import("fpp", fpp(*[{"protocol": "tm1814", "virtualStrings": [{"colorOrder": "WRGB"}]}] * 5), "pi4")

    assert [each["inverting_buffer"] for each in tables(imported)["output"]] == [True] * 5
    assert "Fit an inverting buffer" in assumed(imported)


@pytest.mark.parametrize(
    ("ports", "board", "pins"), [(1, "pi3", [18]), (4, "pi4", [18, 13, 21, 10]), (5, "pi4", [4, 5, 6, 7, 8])]
)
def test_an_unknown_cape_gets_pins_that_suit_the_board(ports, board, pins):
    imported = run_import("fpp", fpp(*[[{}]] * ports, subType="K8-Pi"), board)

    assert [each["gpio"] for each in tables(imported)["output"]] == pins
    assert '"K8-Pi", which are unknown' in left_out(imported)


def test_a_capes_own_file_gives_its_pins():
    cape = {"outputs": [{"pin": "P1-40"}, {"pin": "P1-7", "inverted": True}]}
    outputs = tables(run_import("fpp", fpp([{}], [{}], subType="Mine") | {"Mine.json": cape}))["output"]
    assert [(each["gpio"], each.get("inverting_buffer")) for each in outputs] == [(21, None), (4, True)]


@pytest.mark.parametrize("receiver", [{"differentialType": 1}, {"virtualStringsB": [{"pixelCount": 5}]}])
def test_a_smart_receiver_is_refused_by_name_unless_its_port_is_left_out(receiver):
    files = fpp([{}], {"virtualStrings": [{"description": "Arch"}], **receiver})

    assert '"Arch" on port 2' in refusal("fpp", files)
    assert "port 2" in left_out(run_import("fpp", files, ports="1"))


def test_a_backup_holds_strings_inputs_and_processors(tmp_path):
    files = fpp([{}], universes=[(3, 1, 510)])
    backup = {
        "channelInputs": {"universe_inputs": [files["ci-universes.json"]]},
        "channelOutputs": {"pixel_strings": [files["co-pixelStrings.json"]]},
        "outputProcessors": [{"outputProcessors": [{"type": "Remap", "active": 1}]}],
    }
    (tmp_path / "backup.json").write_text(json.dumps(backup))

    imported = shows(tmp_path / "backup.json", channels_of(range(4)), by_universes([(3, 1, 510)]))

    assert '"Remap"' in left_out(imported)


def test_other_settings_that_are_empty_or_broken_do_not_stop_an_import():
    imported = run_import("fpp", fpp([{}]) | {"ci-universes.json": "\n", "co-other.json": "{"})
    assert '"co-other.json"' in left_out(imported)


def test_an_unknown_type_of_output_is_refused():
    assert 'unknown type "Laser"' in refusal("fpp", fpp([{}], type="Laser"))
