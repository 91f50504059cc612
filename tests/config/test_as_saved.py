"""Patch files as people and their editors save them."""

import codecs
import re
from pathlib import Path

import pytest

from pixelbridge.outputs.boards import BOARDS
from pixelbridge.rig.compile import load_rig
from tests.support.patches import output, rig_of

EXAMPLES = sorted((Path(__file__).parents[2] / "examples").glob("*.toml"))
TM1814 = EXAMPLES[0].with_name("tm1814.toml")
WORDS = r'^((?:chip|driver|order|layout|packing|white|on_loss) = )"(.*?)"'
VARIATIONS = {
    "byte-order mark": lambda text: codecs.BOM_UTF8 + text.encode(),
    "UTF-16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "UTF-16 big-endian with no mark": lambda text: text.encode("utf-16-be"),
    "UTF-32": lambda text: text.encode("utf-32"),
    "CRLF": lambda text: text.replace("\n", "\r\n").encode(),
    "CR": lambda text: text.replace("\n", "\r").encode(),
    "code page in a comment": lambda text: f"# B\u00fchne \u2013 links\n{text}".encode("cp1252"),
    "Shift JIS in a comment": lambda text: f"# \u821e\u53f0\n{text}".encode("shift_jis"),
    "no-break spaces": lambda text: text.replace(" = ", "\u00a0=\u00a0").encode(),
    "capitals": lambda text: re.sub(WORDS, lambda m: f'{m[1]}"{m[2].upper()}"', text, flags=re.M).encode(),
    "spaces around values": lambda text: re.sub(r'"([^"\n]*)"', r'" \1 "', text).encode(),
    "numbers in quotes": lambda text: re.sub(r"= (-?[\d.]+)", r'= " \1"', text).encode(),
    "flags in quotes": lambda text: text.replace("= true", '= "TRUE"').encode(),
    "no version": lambda text: text.replace("version = 1", "").encode(),
}


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda path: path.stem)
@pytest.mark.parametrize("variation", VARIATIONS)
def test_it_gives_the_same_rig_as_the_clean_file(tmp_path, example, variation):
    (tmp_path / "patch.toml").write_bytes(VARIATIONS[variation](example.read_text()))
    clean, varied = (load_rig(path, BOARDS["pi4"]) for path in (example, tmp_path / "patch.toml"))

    assert (varied.patch, varied.outputs, varied.ports) == (clean.patch, clean.outputs, clean.ports)


def test_a_name_in_a_legacy_code_page_keeps_its_letters(tmp_path):
    text = EXAMPLES[0].read_text().replace('"truss"', '"B\u00fchne"')
    (tmp_path / "patch.toml").write_bytes(text.encode("cp1252"))

    assert "B\u00fchne" in load_rig(tmp_path / "patch.toml", BOARDS["pi4"]).outputs


@pytest.mark.parametrize(
    ("name", "encoding"),
    [("\u8868\u30bd", "shift_jis"), ("\u0421\u0446\u0435\u043d\u0430", "cp1251"), ("\u821e\u53f0\u5de6", "gbk")],
)
def test_a_name_in_another_code_page_changes_no_light_and_is_warned_of(tmp_path, caplog, name, encoding):
    (tmp_path / "patch.toml").write_bytes(TM1814.read_text().replace("Stage left", name).encode(encoding))

    assert load_rig(tmp_path / "patch.toml", BOARDS["pi4"]).outputs == load_rig(TM1814, BOARDS["pi4"]).outputs
    assert "patch.toml:5 is not UTF-8" in caplog.text


def test_a_name_may_hold_joined_emoji_and_a_supply_may_be_named_in_capitals():
    name = "Desk \U0001f469\u200d\U0001f3a8"
    rig = rig_of(output(name=name, supply="PSU"), supply=[{"name": "psu", "max_current_a": 1}])

    assert rig.outputs[name].power.supply == "psu"
