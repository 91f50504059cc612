"""WLED's rules that no real file shows. Expected values follow cfg.cpp, e131.cpp, bus_wrapper.h and FX_2Dfcn.cpp."""

import itertools

import pytest

from tests.importers.importing import (
    LEVEL,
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
from tests.importers.made import wled
from tests.support import packets

UNIVERSE_1 = by_universes([(1, 1, 510)])


def shows(files, *ports, sent=UNIVERSE_1, **choices):
    imported = run_import("wled", files, **choices)
    assert_shows(wire_bytes(imported, sent), {number: levels(channels) for number, channels in enumerate(ports, 1)})
    return imported


def matrix(*panels):
    return {"matrix": {"mpc": len(panels), "panels": [{"x": 0, "y": 0, **panel} for panel in panels]}}


@pytest.mark.parametrize(
    ("kind", "code", "order"),
    [
        *((22, code, order) for code, order in enumerate(["grb", "rgb", "brg", "rbg", "bgr", "gbr"])),
        *((31, code, order) for code, order in enumerate(["wrgb", "wgrb", "wrbg", "wbrg", "wgbr", "wbgr"])),
        (30, 0x10, "grwb"),
        (30, 0x20, "wrbg"),
        (30, 0x30, "gwbr"),
        (31, 0x10, "brgw"),
        (25, 0, "brg"),
        (25, 1, "bgr"),
    ],
)
def test_the_wire_order_depends_on_the_chip(kind, code, order):
    assert tables(run_import("wled", wled({"type": kind, "order": code})))["output"][0]["order"] == order


def test_skipped_leds_stay_first_on_a_reversed_bus():
    shows(wled({"skip": 2, "rev": True}), channels_of([-1, -1, 3, 2, 1, 0]))


def test_an_order_override_counts_along_the_wire():
    files = wled({"skip": 1}, com=[{"start": 2, "len": 2, "order": 0}])
    shows(files, channels_of([-1, 0]) + channels_of([1, 2], order="grb") + channels_of([3]))


def test_the_first_universe_holds_whole_pixels_from_the_address():
    files = wled({"len": 3}, {"len": 175}, dmx={"uni": 0, "addr": 500}, live={"port": 6454})
    sent = by_universes([(0, 1, 12, 500), (1, 13, 510), (2, 523, 510)], "artnet")
    shows(files, channels_of(range(3)), channels_of(range(3, 178)), sent=sent)


def test_the_address_shifts_ddp_by_whole_pixels():
    shows(wled(dmx={"addr": 7}), channels_of([-1, -1, 0, 1]), sent=by_ddp(1, 12))


@pytest.mark.parametrize(("offset", "pixels"), [(1, [-1, 0, 1, 2]), (-2, [2, 3, 4, 5])])
def test_the_offset_shifts_every_led(offset, pixels):
    shows(wled(live={"offset": offset}), channels_of(pixels))


def test_rgbw_input_has_128_pixels_a_universe():
    files = wled({"type": 30, "len": 130}, dmx={"mode": 6})
    shows(files, channels_of(range(130), order="rgbw", layout="rgbw"), sent=by_universes([(1, 1, 512), (2, 513, 512)]))


def test_a_dimmer_slot_comes_before_the_pixels():
    imported = run_import("wled", wled(dmx={"mode": 5, "addr": 3}))
    wires = wire_bytes(imported, [packets.sacn(1, b"\0\0\x33" + LEVEL[1:13])])
    assert_shows(wires, {1: levels(channels_of(range(4)), 0.2)})


def test_one_colour_for_all_is_a_group():
    imported = shows(wled({}, {}, dmx={"mode": 1}), channels_of([0] * 4), channels_of([0] * 4))
    assert segments(imported)[0]["group"] == 4


@pytest.mark.parametrize(("bottom", "right", "vertical", "snake"), list(itertools.product((False, True), repeat=4)))
def test_every_wiring_of_a_panel_is_one_segment(bottom, right, vertical, snake):
    runs = [[0, 3], [1, 4], [2, 5]] if vertical else [[0, 1, 2], [3, 4, 5]]
    runs = runs[::-1] if (right if vertical else bottom) else runs
    backwards = bottom if vertical else right
    cells = [
        cell for index, run in enumerate(runs) for cell in run[:: -1 if backwards != (snake and index == 1) else 1]
    ]

    panel = {"w": 3, "h": 2, "b": bottom, "r": right, "v": vertical, "s": snake}
    imported = shows(wled({"len": 6}, led=matrix(panel)), channels_of(cells))

    assert ["map" in segment for segment in segments(imported)] == [False]


def test_panels_run_across_buses_and_leds_past_the_picture_follow_it():
    files = wled({"len": 5}, {"len": 5}, led=matrix({"x": 2, "w": 2, "h": 2}, {"w": 2, "h": 2, "s": True}))
    imported = shows(files, channels_of([2, 3, 6, 7, 0]), channels_of([1, 5, 4, 8, 9]))
    assert "map =" not in imported.rig.text


def test_the_first_matrix_layout_orders_its_panels():
    old = {"matrix": {"pw": 2, "ph": 1, "mph": 2, "mpv": 2, "pb": True, "ps": True, "panels": [{"r": True}]}}
    shows(wled({"len": 8}, led=old), channels_of([5, 4, 6, 7, 2, 3, 0, 1]))


def test_gaps_skip_cells_or_keep_leds_dark():
    files = wled({"len": 3}, led=matrix({"w": 2, "h": 2})) | {"2d-gaps.json": [1, -1, 0, 1]}
    shows(files, channels_of([0, -1, 3]))


@pytest.mark.parametrize(
    ("live", "bus", "pixels"),
    [({}, {}, [-1, 0, 2, 3]), ({"rlm": True}, {"drv": 0}, [5, 0, 2, 3]), ({"rlm": False}, {}, [0, 1, 2, 3])],
    ids=["0.14 ignores the size", "16 makes a matrix of it", "maps are off for live data"],
)
def test_a_map_is_read_as_its_release_reads_it(live, bus, pixels):
    ledmap = {"width": 3, "height": 2, "map": [1, -1, 2, 3, -1, 0]}
    shows(wled(bus, live=live) | {"ledmap.json": ledmap}, channels_of(pixels))


def test_a_map_that_is_a_snake_is_written_as_one():
    imported = shows(wled({"len": 6}) | {"ledmap.json": {"map": [0, 1, 3, 2]}}, channels_of([0, 1, 3, 2, 4, 5]))
    assert [(each["row_length"], each["snake"]) for each in segments(imported)] == [(2, True)]


def test_other_kinds_of_output_keep_their_channels_and_are_listed():
    imported = run_import("wled", wled({"type": 41, "len": 1}, {}, {"type": 80}))

    assert_shows(wire_bytes(imported, UNIVERSE_1), {2: levels(channels_of([1, 2, 3, 4]))})
    assert "Relay and PWM outputs. Their channels stay unused. (port 1)" in left_out(imported)
    assert "another controller" in left_out(imported)
    assert "two whites" in refusal("wled", wled({"type": 32}))


def test_gamma_is_kept_only_where_live_data_had_it():
    light = {"gc": {"col": 2.8, "val": 2.2}}
    assert "gamma" not in tables(run_import("wled", wled(light=light)))["output"][0]
    assert tables(run_import("wled", wled(light=light, live={"no-gc": False})))["output"][0]["gamma"] == 2.2


@pytest.mark.parametrize("files", [wled({"len": 50}, led={"maxpwr": 500}), wled({"len": 50, "maxpwr": 500})])
def test_full_white_stays_under_wleds_current_limit(files):
    wire = wire_bytes(run_import("wled", files), [packets.sacn(1, b"\xff" * 150)], limited=True)[1]
    assert 400 < 50 + sum(wire) / 255 * 55 / 3 <= 500  # as WLED reckons: 55 mA a white LED, and 1 mA a dark one


@pytest.mark.parametrize(
    ("kind", "chip", "least_ma"), [(31, None, 6.5), (25, None, 10), (22, "tm1903", 10), (22, "tm1814", 6.5)]
)
def test_a_chip_that_sets_its_current_gets_the_least(kind, chip, least_ma):
    imported = run_import("wled", wled({"type": kind, "ledma": 90}, led={"maxpwr": 5000}), chip=chip)

    assert tables(imported)["output"][0]["current_ma"] == least_ma
    assert f"its least, {least_ma} mA" in assumed(imported)


def test_several_saved_controllers_are_listed():
    files = {"wled_cfg_a.json": wled()["cfg.json"], "wled_cfg_b.json": wled({"len": 9})["cfg.json"]}

    assert '"wled_cfg_a.json"' in refusal("wled", files)
    assert segments(run_import("wled", files, controller="wled_cfg_b.json"))[0]["pixels"] == 9


@pytest.mark.parametrize("version", [{"rev": [2, 0]}, {"vid": 9999999}])
def test_an_unknown_version_is_refused(version):
    assert "unknown version" in refusal("wled", wled(**version))


def test_a_brightness_factor_above_full_is_listed():
    assert "factor of 150%" in left_out(run_import("wled", wled(light={"scale-bri": 150})))
