"""The PIO program and its buffers on an emulator written by others, judged by the datasheet decoder."""

import json
import os
import struct
import subprocess
from pathlib import Path

import pytest

from tests.outputs.pio_on_rp2040js.fetch import MODULES
from tests.support.datasheets import SHEETS, decode
from tests.support.needs import lacking, need_program
from tests.support.packets import artdmx, pattern
from tests.support.patches import output
from tests.support.stage import Stage

CYCLE_NS = 5  # the RP1 clocks its PIO at 200 MHz
AUTOPULL, SHIFT_RIGHT = 1 << 17, 1 << 19


def emulate(spec, buffers):
    """Plays the buffers back to back, which leaves the shortest reset that there can be."""
    node = need_program("node")
    if not (MODULES / "rp2040js").exists():
        lacking("needs rp2040js: python -m tests.outputs.pio_on_rp2040js.fetch")
    first_gpio, last_gpio = spec.pins[0][0], spec.pins[-1][0]
    job = {
        "program": spec.program,
        "pins": spec.pins,
        "execctrl": spec.wrap_top << 12,
        "shiftctrl": AUTOPULL | SHIFT_RIGHT,
        "pinctrl": (last_gpio - first_gpio + 1) << 20 | first_gpio,
        "words": [word for (word,) in struct.iter_unpack("<I", b"".join(buffers))],
    }
    command, env = [node, Path(__file__).with_name("run.cjs")], {**os.environ, "NODE_PATH": str(MODULES)}
    done = subprocess.run(command, input=json.dumps(job), capture_output=True, text=True, env=env, timeout=120)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def on_the_wire(chip, slots):
    if chip != "tm1814":
        return slots
    code = 27  # 6.5 mA and 27 steps of 0.5 make 20 mA
    colours = b"".join(slots[at + 3 : at + 4] + slots[at : at + 3] for at in range(0, len(slots), 4))
    return bytes([code] * 4 + [code ^ 0xFF] * 4) + colours


RIGS = {
    **{f"two {chip}": [(chip, 4, 5), (chip, 5, 5)] for chip in SHEETS},
    "24 alike": [("tm1804", gpio, 6) for gpio in range(4, 28)],
    "alike, of three lengths, on the outermost pins": [("tm1804", 0, 1), ("tm1804", 13, 9), ("tm1804", 27, 4)],
    "fast and slow": [("tm1804", 7, 8), ("tm1803", 8, 3)],
    "four kinds": [("tm1814", 2, 4), ("tm1903", 3, 7), ("tm1804", 4, 2), ("tm1804-slow", 6, 5)],
}


@pytest.mark.parametrize("strips", RIGS.values(), ids=RIGS)
def test_every_pin_carries_its_frames_within_the_datasheet(strips):
    outputs = [
        output(name=f"s{gpio}", chip=chip, gpio=gpio, pixels=pixels, universe=gpio, driver="pio")
        | ({"current_ma": 20} if chip in ("tm1814", "tm1903", "tm1903-slow") else {})
        for chip, gpio, pixels in strips
    ]
    slots = {
        gpio: bytes(min(slot, 254) for slot in pattern(gpio, pixels * (4 if chip == "tm1814" else 3)))
        for chip, gpio, pixels in strips
    }
    stage = Stage(*outputs, board="pi5", warm_up_ms=15)
    stage.send(*(artdmx(gpio, data) for gpio, data in slots.items()))
    stage.wait(15)
    (plan,) = stage.rig.ports
    tick_ns = CYCLE_NS * plan.device.divider

    result = emulate(plan.device, [buffer for _, _, buffer in stage.sent])

    assert (result["unsent"], result["stalled_at"]) == (0, 0)
    assert result["cycles"] * tick_ns == len(stage.sent) * plan.frame_ns
    for chip, gpio, pixels in strips:
        wire = result["wires"][str(gpio)]
        frames = [frame.data for frame in decode(chip, wire["level"], [tick_ns * cycle for cycle in wire["toggles"]])]
        assert on_the_wire(chip, bytes(len(slots[gpio]))) in frames
        assert frames[-1] == on_the_wire(chip, slots[gpio])
        if chip.startswith("tm1903"):
            assert frames[0] == bytes.fromhex("ff5294") * pixels  # code 10 three times, for 20 mA
