"""Real FPP files: numbered data through the bridge lights what FPP would light, on the cape's pins."""

import pytest

from tests.importers.importing import (
    assert_shows,
    assumed,
    by_ddp,
    by_universes,
    channels_of,
    left_out,
    levels,
    real,
    refusal,
    run_import,
    tables,
    wire_bytes,
)


def wanted_on(output):
    strings = output["strings"]
    channels = output.get("channel_of_wire_byte") or [
        channel
        for each in strings
        for channel in channels_of(range(each["count"]), each["start_channel"], each["order"])
    ]
    wanted = []
    for string in strings:
        size = (string["skip"] + string["count"] + string["end_nulls"]) * len(string["order"])
        wanted += levels(channels[len(wanted) : len(wanted) + size], string["brightness"] / 100, string["gamma"])
    return wanted


def used(expected):
    return [output for output in expected["outputs"] if any(string["count"] for string in output["strings"])]


def pins(imported):
    return [output["gpio"] for output in tables(imported)["output"]]


@pytest.mark.parametrize("name", ["dpi-24", "pihat", "sample-pi", "zero-16", "pb16-bbb", "sample-bbb", "made-features"])
def test_each_byte_comes_from_its_channel_over_ddp(name):
    folder, expected = real(f"fpp/{name}")
    outputs = used(expected)

    imported = run_import("fpp", folder)

    assert_shows(wire_bytes(imported, by_ddp(1, 3000)), {output["port"]: wanted_on(output) for output in outputs})
    if outputs[0]["gpio"] is not None:
        assert pins(imported) == [output["gpio"] for output in outputs]


@pytest.mark.parametrize("board", ["pi4", "pi5"])
def test_each_byte_comes_from_its_slot_over_sacn_and_artnet(board):
    folder, expected = real("fpp/made-features")
    sent = [
        packet
        for row in expected["inputs"]
        for packet in by_universes([(row["universe"], row["start_channel"], row["size"])], row["protocol"])
    ]

    imported = run_import("fpp", folder, board)

    assert_shows(wire_bytes(imported, sent), {output["port"]: wanted_on(output) for output in used(expected)})
    assert tables(imported)["output"][2]["current_ma"] == 6.5
    assert "map" not in imported.rig.text


@pytest.mark.parametrize("name", ["dpi-24", "pihat", "sample-pi", "zero-16"])
def test_a_pi4_keeps_the_capes_pins(name):
    folder, expected = real(f"fpp/{name}")
    assert pins(run_import("fpp", folder, "pi4")) == [output["gpio"] for output in used(expected)]


def test_pins_that_cannot_drive_their_chips_are_moved_and_listed():
    imported = run_import("fpp", real("fpp/made-features")[0], "pi4")

    assert pins(imported) == [13, 21, 18]
    assert "port-1 from GPIO 14 to 13, port-2 from GPIO 23 to 21" in left_out(imported)


def test_a_disabled_output_is_imported_and_said_to_be():
    assert "not enabled" in assumed(run_import("fpp", real("fpp/sample-bbb")[0]))


def test_a_clocked_cape_needs_its_chip_and_gives_one_port():
    folder, expected = real("fpp/spixels")
    assert "--chip" in refusal("fpp", folder)
    assert "--ports" in refusal("fpp", folder, chip="apa102")

    imported = run_import("fpp", folder, chip="apa102", ports="2")

    assert_shows(wire_bytes(imported, by_ddp(1, 150)), {2: wanted_on(expected["outputs"][1])})


@pytest.mark.parametrize("name", ["out-ddp", "out-universes"])
def test_a_player_with_no_strings_is_refused(name):
    assert "lists only what it sends" in refusal("fpp", real(f"fpp/{name}")[0])
