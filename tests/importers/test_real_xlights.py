"""Real xLights shows: numbered data through the bridge lights what each controller would light."""

from xml.etree import ElementTree

import pytest

from tests.importers.importing import (
    assert_shows,
    by_ddp,
    by_universes,
    channels_of,
    left_out,
    levels,
    real,
    refusal,
    run_import,
    wire_bytes,
)

SHOWS = [
    "big-yard",
    "bus-16-ports",
    "canopy-3-wled",
    "espixelsticks",
    "falcon-ddp",
    "helmet-pihat",
    "house-receivers",
    "new-format-2026",
    "wallstrips-wled",
]
MOST_PORTS = 28


def numbered(controller):
    first = controller["start_channel"]
    if controller["protocol"] == "DDP":
        return by_ddp(first, controller["channels"], controller["ddp_first_offset"])
    universes = []
    for number, slots in controller["universes"]:
        universes.append((number, first, slots))
        first += slots
    return by_universes(universes)


def wanted_on(models, default_brightness):
    wanted = []
    for model in models:
        group, run = model.get("group") or 1, model.get("zigzag") or 1
        pixels = [node for node in range(model["nodes"]) for _ in range(group)]
        runs = [pixels[start : start + run] for start in range(0, len(pixels), run)]
        pixels = [
            p for index, each in enumerate(runs) for p in (each[::-1] if index % 2 and len(each) == run else each)
        ]
        pixels = [-1] * model.get("skip", 0) + pixels[:: -1 if model.get("reverse") else 1]
        channels = channels_of(
            pixels + [-1] * model.get("end_nulls", 0), model["start_channel"], model.get("order", "rgb")
        )
        wanted += levels(channels, model.get("brightness", default_brightness) / 100)
    return wanted


def default_brightness(folder, name):
    controller = ElementTree.parse(folder / "xlights_networks.xml").find(f"Controller[@Name='{name}']")
    return int(controller.get("DefaultBrightnessUnderFullControl", 100))


@pytest.mark.parametrize("name", SHOWS)
def test_each_pixel_of_each_controller_comes_from_its_channel(name):
    folder, expected = real(f"xlights/{name}")
    for controller in expected["controllers"]:
        incomplete = any(each["controller"] == controller["name"] for each in expected["incomplete_ports"])
        ports = {int(port): models for port, models in controller["ports"].items()}
        if behind := [model for models in ports.values() for model in models if model.get("receiver")]:
            assert f'"{behind[0]["model"]}' in refusal("xlights", folder, controller=controller["name"])
            ports = {port: models for port, models in ports.items() if models[0] not in behind}
        if len(ports) > MOST_PORTS:
            assert "--ports" in refusal("xlights", folder, controller=controller["name"])
        if not ports and not incomplete:
            assert "No model is on a pixel port" in refusal("xlights", folder, controller=controller["name"])
        brightness = default_brightness(folder, controller["name"])
        for start in range(0, len(ports), MOST_PORTS):
            some = sorted(ports)[start : start + MOST_PORTS]
            chosen = ",".join(map(str, some)) if behind or incomplete or len(ports) > MOST_PORTS else None
            imported = run_import("xlights", folder, controller=controller["name"], ports=chosen)
            wanted = {port: wanted_on(without_overlaps(ports[port]), brightness) for port in some}
            wires = wire_bytes(imported, numbered(controller))
            if incomplete:  # the models that are known of such a port come after those that are not
                wires = {port: wire[-len(wanted[port]) :] for port, wire in wires.items()}
            assert_shows(wires, wanted)


def without_overlaps(models):
    """Of two models on the same channels, an upload keeps the first by name."""
    by_channel = {}
    for model in sorted(models, key=lambda model: (model["start_channel"], model["model"])):
        by_channel.setdefault(model["start_channel"], model)
    return by_channel.values()


def test_several_controllers_are_listed():
    folder, expected = real("xlights/big-yard")
    message = refusal("xlights", folder)

    assert "--controller" in message
    assert all(f'"{controller["name"]}"' in message for controller in expected["controllers"])


def test_every_model_that_is_left_out_is_named():
    folder, expected = real("xlights/falcon-ddp")
    names = [model["model"] for model in expected["models_on_no_pixel_port"]] + list(expected["not_worked_out"])
    notes = left_out(run_import("xlights", folder, "pi4"))

    assert [name for name in names if f'"{name}"' not in notes] == []


def test_a_show_with_no_ports_is_refused_unless_they_may_be_assumed():
    folder, expected = real("xlights/legacy-no-ports")
    assert "--assume-ports" in refusal("xlights", folder)
    wanted = []
    for model in expected["models_on_no_pixel_port"]:
        # The file starts each of a pole's three strings on a universe of its own.
        strings = 3 if model["model"].startswith("PixelPole") else 1
        for string in range(strings):
            wanted.append(channels_of(range(model["nodes"] // strings), model["start_channel"] + 510 * string))
    sent = numbered({"protocol": "E131", "start_channel": 1, "universes": expected["universes"]})

    halves = [
        wire_bytes(run_import("xlights", folder, assume_ports=True, ports=each), sent) for each in ("1-20", "21-40")
    ]

    assert_shows(halves[0] | halves[1], dict(enumerate(map(levels, sorted(wanted)), 1)))


def test_a_poly_line_of_several_strings_fills_its_controller():
    folder, expected = real("xlights/new-format-2026")
    size = next(each["channels"] for each in expected["controllers"] if each["name"] == "FPP-KULP16-01")

    pixels = [plan.pixels for plan in run_import("xlights", folder, controller="FPP-KULP16-01").rig.outputs.values()]

    assert pixels == [800, 800, 1000, 1001]
    assert 3 * sum(pixels) == size


@pytest.mark.parametrize("name", ["xmodel-panel", "xmodel-snowflake"])
def test_each_node_of_a_model_shows_its_cell(name):
    folder, expected = real(f"xlights/{name}")
    cells = [row * expected["width"] + column for _, row, column in sorted(expected["node_row_column"])]
    sent = by_universes((1 + index, 1 + 510 * index, 510) for index in range(4))

    imported = run_import("xlights", folder)

    assert_shows(wire_bytes(imported, sent), {1: levels(channels_of(cells))})
    assert ("map =" in imported.rig.text) == (name == "xmodel-snowflake")
