"""xLights' rules that no real file shows. Expected values follow its models/ and ControllerUploadData.cpp."""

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
from tests.importers.made import controller, element, model, show


def strings(files, **choices):
    """The channel and length of each segment, by output."""
    outputs = tables(run_import("xlights", files, **choices))["output"]
    return {each["name"]: [(segment["channel"], segment["pixels"]) for segment in each["segment"]] for each in outputs}


@pytest.mark.parametrize(
    ("start", "channel"),
    [
        ("301", 301),
        ("!Yard:4", 14),
        ("#7:4", 4),
        ("#10.0.0.5:7:4", 14),
        (">Far:1", 112),
        ("<Far:3", 114),
        ("@Far:2", 101),
    ],
)
def test_each_form_of_start_channel(start, channel):
    controllers = [
        controller("Shed", universes=[(7, 10)], ActiveState="Inactive"),
        controller(universes=[(7, 510)], IP="10.0.0.5"),
    ]
    files = show(model("A", start), model("Far", "100", port=2), controllers=controllers)
    assert strings(files, controller="Shed" if channel < 11 else "yard")["port-1"][0][0] == channel


def test_an_old_file_counts_networks_and_repeats_universes():
    networks = [
        element("network", NetworkType="DMX", ComPort="/dev/ttyUSB0", BaudRate="n/a", MaxChannels=16),
        element("network", NetworkType="ArtNet", ComPort="10.0.0.2", BaudRate=4, MaxChannels=512, NumUniverses=2),
    ]
    imported = run_import("xlights", show(model("A", "2:508"), controllers=networks))

    wires = wire_bytes(imported, by_universes([(4, 17, 512), (5, 529, 512)], "artnet"))
    assert_shows(wires, {1: levels(channels_of(range(4), 524))})
    assert '("ttyUSB0")' in left_out(imported)


@pytest.mark.parametrize(("keep", "offset"), [(0, 0), (1, 90)])
def test_ddp_starts_at_zero_unless_it_keeps_channel_numbers(keep, offset):
    files = show(model("A", "!Yard:4"), controllers=[controller("Shed", 90), controller(keep=keep)])
    wires = wire_bytes(run_import("xlights", files), by_ddp(91, 30, offset))
    assert_shows(wires, {1: levels(channels_of(range(4), 94))})


@pytest.mark.parametrize(
    ("attributes", "ports"),
    [
        ({"DisplayAs": "Vert Matrix", "parm1": 2, "parm2": 11, "parm3": 3}, [(1, 9), (34, 9)]),
        ({"DisplayAs": "Tree", "NumStrings": 2, "NodesPerString": 5}, [(1, 5), (16, 5)]),
        ({"DisplayAs": "Arches", "parm1": 3, "parm2": 5, "parm3": 9}, [(1, 15)]),
        ({"DisplayAs": "Arches", "parm1": 3, "parm2": 5, "LayerSizes": "2,3"}, [(1, 5)]),
        ({"DisplayAs": "Candy Canes", "parm1": 2}, [(1, 8)]),
        ({"DisplayAs": "Spinner", "parm3": 3}, [(1, 12)]),
        ({"DisplayAs": "Window Frame", "parm1": 3, "parm3": 2}, [(1, 13)]),
        ({"DisplayAs": "Cube", "parm1": 2, "parm3": 3, "Strings": 2}, [(1, 12), (37, 12)]),
        ({"DisplayAs": "Poly Line", "parm2": 8, "DropPattern": "3,-4"}, [(1, 10)]),
        ({"DisplayAs": "Poly Line", "NumPoints": 3, "Seg1": 2, "Seg2": 1, "DropPattern": "1,2"}, [(1, 4)]),
        ({"DisplayAs": "MultiPoint", "NumPoints": 7}, [(1, 7)]),
        ({"DisplayAs": "Custom", "CustomModel": "1,,9;,2,|2,,"}, [(1, 9)]),
        ({"DisplayAs": "Custom", "CustomModel": "1", "CustomModelCompressed": "1,0,50;6,70,0"}, [(1, 6)]),
        (
            {"DisplayAs": "Custom", "CustomModel": "1,9", "CustomStrings": 2, "String1": 7, "String2": 1},
            [(19, 3), (1, 6)],
        ),
        ({"parm1": 2, "Advanced": 1, "String1": "!Yard:1", "String2": "@A:100"}, [(1, 4), (100, 4)]),
        ({"parm1": 4, "connection": {"ts": 2}}, [(1, 8), (25, 8)]),
    ],
)
def test_each_kind_of_model_has_its_nodes_and_ports(attributes, ports):
    assert list(strings(show(model("A", **attributes))).values()) == [[port] for port in ports]


@pytest.mark.parametrize(
    ("attributes", "channels"),
    [
        ({"StringType": "Single Color Red", "parm1": 2, "parm2": 50}, 2),
        ({"StringType": "3 Channel RGB", "parm2": 50}, 3),
        ({"StringType": "Node Single Color"}, 4),
        ({"StringType": "RGBWW Nodes"}, 20),
        ({"DisplayAs": "DmxMovingHead", "parm1": 14}, 14),
        ({"DisplayAs": "Channel Block", "StringType": "Single Color White", "parm1": 16}, 16),
    ],
)
def test_lamps_and_fixtures_take_their_channels_in_a_chain(attributes, channels):
    files = show(model("Lamp", port=0, **attributes), model("A", ">Lamp:1"))
    assert strings(files) == {"port-1": [(channels + 1, 4)]}


@pytest.mark.parametrize(
    ("kind", "order", "places"),
    [
        ("GRB", None, "012"),
        ("RGB", "GRB", "102"),
        ("GRB", "BRG", "201"),
        ("WRGB", None, "0123"),
        ("RGBW", "WRGB", "3012"),
    ],
)
def test_the_order_that_xlights_applies_is_not_applied_again(kind, order, places):
    files = show(model("A", StringType=f"{kind} Nodes", parm2=1, connection={"colorOrder": order} if order else {}))
    wires = wire_bytes(run_import("xlights", files), by_ddp(1, 4))
    assert_shows(wires, {1: levels(1 + int(place) for place in places)})


def test_a_chip_that_is_given_brings_its_own_order_where_the_file_has_none():
    imported = run_import("xlights", show(model("A")), chip="ws2812b")

    assert tables(imported)["output"][0]["order"] == "grb"
    assert "no colour order" in assumed(imported)


@pytest.mark.parametrize(("vendor", "second"), [("Falcon", (0.3, 2, 8)), ("FPP", (0.8, None, 4))])
def test_settings_carry_over_only_where_an_upload_joins_models(vendor, second):
    files = show(
        model("A", connection={"Brightness": 30, "groupCount": 2}),
        model("B", ">A:1"),
        controllers=[controller(Vendor=vendor, DefaultBrightnessUnderFullControl=80)],
    )
    imported = run_import("xlights", files)

    keys = tables(imported)["output"][0] | segments(imported)[1]
    assert (keys["brightness"], keys.get("group"), keys["pixels"]) == second


@pytest.mark.parametrize(
    ("cape", "gpios"),
    [({"Model": "Pi Hat"}, [18, 19]), ({"Model": "Pi Hat", "Variant": "24 Output DPI"}, [14, 23]), ({}, [18, 13])],
)
def test_a_controller_that_is_a_known_cape_keeps_its_pins(cape, gpios):
    imported = run_import("xlights", show(model("A", parm1=2), controllers=[controller(**cape)]), "pi4")
    assert [output["gpio"] for output in tables(imported)["output"]] == gpios


def test_a_long_chain_that_points_forwards_is_followed():
    chain = [model(f"M{index}", f">M{index + 1}:1", port=0, parm2=1) for index in range(1, 3000)]
    files = show(model("A", ">M1:1"), *chain, model("M3000", port=0, parm2=1), controllers=[controller(channels=9012)])
    assert strings(files) == {"port-1": [(9001, 4)]}


@pytest.mark.parametrize(
    ("models", "words"),
    [
        ([model("A", ">B:1"), model("B", ">A:1")], '"A", "B" point in a circle. In xLights, give one'),
        ([model("A", ">A:1")], '"A" point in a circle'),
        ([model("A", ">Gone:1")], '"A", ">Gone:1", points at nothing. Set its start channel'),
        ([model("A", "#9:1")], "points at nothing"),
        ([model("A", DisplayAs="Hologram")], 'model "A": DisplayAs should be a kind of model'),
        ([model("A", parm2="many")], 'model "A": parm2 should be a number'),
        ([model("A", connection={"SmartRemote": 1})], '"A" on port 1. In xLights, give each a plain port'),
    ],
)
def test_a_refusal_names_the_model_and_the_mend(models, words):
    assert words in refusal("xlights", show(*models))


def test_a_fault_on_another_controller_is_only_listed():
    files = show(model("A"), model("B", ">B:1", Controller="Shed"), model("C", "!Gone:1"))
    notes = left_out(run_import("xlights", files))

    assert '"B" point in a circle' in notes
    assert '"!Gone:1", points at nothing' in notes


def test_strings_behind_receivers_stay_on_their_ports():
    cascade = {"SmartRemote": 1, "SRMaxCascade": 2, "SRCascadeOnPort": "TRUE"}
    files = show(model("A", parm1=2, connection=cascade), model("B", "100", port=2))
    assert strings(files, ports="2") == {"port-2": [(100, 4)]}


def test_a_show_with_no_controller_keeps_its_channels():
    files = show(model("A", "307")) | {"xlights_networks.xml": "<Networks/>"}
    assert strings(files) == {"port-1": [(307, 4)]}


def test_a_model_that_is_not_custom_is_its_strings():
    files = {"tree.xmodel": element("treemodel", name="Tree", parm1=2, parm2=50, parm3=1, DisplayAs="Tree 360")}
    assert strings(files) == {"port-1": [(1, 50)], "port-2": [(151, 50)]}
