"""Real WLED files: numbered data through the bridge lights what WLED would light."""

import json

import pytest

from tests.importers import made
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
    segments,
    tables,
    wire_bytes,
)

SETTINGS = [
    "014-cube-6-panels",
    "014-rgbw-swap-rev",
    "014-spiral-ledmap1",
    "014b1-old-matrix",
    "014b1-rgbw",
    "015-apa102",
    "16-four-buses",
    "16-sphere-ledmap",
]


def pixel_of_led(led_of_pixel):
    return {led: pixel for pixel, led in enumerate(led_of_pixel)}


def map_in(path, facts):
    """A map's entries, held against what is known of them."""
    cells = json.loads(path.read_text())["map"]
    assert (len(cells), cells[0], cells.index(0)) == (facts["cells"], facts["led_of_cell_0"], facts["cell_of_led_0"])
    return cells


def sacn(pixels, first_universe=1):
    return by_universes((first_universe + index, 1 + 510 * index, 510) for index in range(-(-pixels // 170)))


def extracted(rgb, order):
    """WLED's "accurate" white: what the three colours have in common moves to white."""
    colours = dict(zip("rgbw", [*(level - min(rgb) for level in rgb), min(rgb)], strict=True))
    return [colours[colour] for colour in order.lower()]


@pytest.mark.parametrize("protocol", ["sacn", "ddp"])
@pytest.mark.parametrize("name", SETTINGS)
def test_each_led_shows_its_pixel(name, protocol):
    folder, expected = real(f"wled/{name}")
    settings = json.loads((folder / "cfg.json").read_text())
    if expected.get("map_in_force") == "ledmap.json":
        cells = map_in(folder / "ledmap.json", expected["ledmap.json"])
    else:
        cells = expected["matrix"]["led_at_cell"] if "matrix" in expected else range(expected["leds"])
    shown, wanted = pixel_of_led(cells), {}
    for port, (output, bus) in enumerate(zip(expected["outputs"], settings["hw"]["led"]["ins"], strict=True), 1):
        leds = range(output["first_led"], output["first_led"] + output["count"])[:: -1 if output["reverse"] else 1]
        pixels = [-1] * output["skip"] + [shown.get(led, -1) for led in leds]
        # WLED's label for an APA102 is not its wire order: bus_wrapper.h hands the colours to DotStarBgrFeature.
        order = "bgr" if output["chip"] == "APA102" else output["order"]
        wanted[port] = levels(channels_of(pixels, order=order), settings["light"]["scale-bri"] / 100)
        if bus["rgbwm"] == 2:
            wanted[port] = [level for pixel in pixels for level in extracted(levels(channels_of([pixel])), order)]

    sent = sacn(len(cells), expected["input"]["universe"]) if protocol == "sacn" else by_ddp(1, 3 * len(cells))
    assert_shows(wire_bytes(run_import("wled", folder, "pi4"), sent), wanted)


@pytest.mark.parametrize(
    "file",
    ["map-ring/ledmap.json", "map-duplicates/ledmap.json", "map-star/ledmap.json", "014-spiral-ledmap1/ledmap1.json"],
)
def test_a_map_that_is_named_decides(file):
    name, file = file.split("/")
    folder, expected = real(f"wled/{name}")
    cells = map_in(folder / file, expected[file])
    shown = pixel_of_led(cells)
    pixels = [shown.get(led, -1) for led in range(expected[file]["highest_led"] + 1)]

    imported = run_import("wled", folder / file)

    assert_shows(wire_bytes(imported, sacn(len(cells))), {1: levels(channels_of(pixels, order="grb"))})
    assert all(f"LED {led}" in assumed(imported) for led in expected[file]["leds_listed_twice"])


def test_gaps_need_their_settings_and_then_leave_out_cells():
    folder, expected = real("wled/gaps-disc")
    assert "save the configuration" in refusal("wled", folder)

    files = made.wled({"len": expected["leds"]}, led={"matrix": {"mpc": 1, "panels": [expected["assumed_panel"]]}})
    imported = run_import("wled", files | {"2d-gaps.json": (folder / "2d-gaps.json").read_bytes()})

    shown = pixel_of_led(expected["matrix"]["led_at_cell"])
    pixels = [shown[led] for led in range(expected["leds"])]
    assert_shows(wire_bytes(imported, sacn(expected["cells"])), {1: levels(channels_of(pixels))})


def test_a_map_under_the_name_of_gaps_is_ignored_as_in_wled():
    folder, _ = real("wled/map-named-gaps")
    assert "rename it ledmap.json" in refusal("wled", folder)

    imported = run_import("wled", made.wled() | {"2d-gaps.json": (folder / "2d-gaps.json").read_bytes()})
    assert "name it ledmap.json" in left_out(imported)


def test_panels_are_written_with_the_readable_keys():
    imported = run_import("wled", real("wled/014b1-old-matrix")[0])

    assert [(canvas["width"], canvas["height"], canvas["universe"]) for canvas in tables(imported)["canvas"]] == [
        (12, 6, 4)
    ]
    assert segments(imported) == [
        {"canvas": "picture", "width": 12, "height": 6, "direction": "columns", "snake": True}
    ]


@pytest.mark.parametrize("name", SETTINGS)
def test_nothing_of_the_network_or_the_place_is_copied(name):
    folder, _ = real(f"wled/{name}")
    text = run_import("wled", folder, "pi3").rig.text

    assert [word for word in ("example-wifi", "WLED-AP", "wled-0", "pool.ntp", name, "/") if word in text] == []
